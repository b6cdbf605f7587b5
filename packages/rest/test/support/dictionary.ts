import type { Dictionary } from 'quernel/rest';

export const DICTIONARY: Dictionary = {
  USER_NAME: 'name',
  USER_EMAIL: 'email',
  AGE: 'age',
  STATUS: 'status',
  BORN: 'born',
  JOINED: 'joinedAt',
  ANY_NAME: { field: ['name', 'surname'] },
  IS_ACTIVE: { field: 'active', value: (word) => (word === 'YES' ? true : word === 'NO' ? false : undefined) },
  OF_AGE: { filter: (years) => (Number.isInteger(years) ? { age: { gte: years } } : undefined) },
  EMPLOYER: { include: 'company' },
  EMPLOYER_FOUNDED: { field: 'company.founded', dependsOn: 'EMPLOYER' },
  SOLVENT: { where: { balance: { gt: 60 } } },
  SOLVENT_AGE: { field: 'age', dependsOn: 'SOLVENT' },
  RICHEST: { order: { balance: 'desc' } },
  NEWEST_EMPLOYER: { order: { 'company.founded': 'desc', name: 'desc' }, dependsOn: 'EMPLOYER' },
};
