import type { Fields } from 'quernel/rest';
import {
  Column,
  type DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
} from 'typeorm';

@Entity()
export class Company {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() founded!: number;
  @OneToMany('Person', 'company') staff?: object[];
}

@Entity()
export class Address {
  @PrimaryGeneratedColumn() id!: number;
  @Column() city!: string;
  @Column() street!: string;
}

@Entity()
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() surname!: string;
  @Column('varchar', { nullable: true, unique: true }) email!: string | null;
  @Column({ default: 'active' }) status!: string;
  @Column({ default: 'IT' }) country!: string;
  @Column('varchar', { nullable: true }) zip!: string | null;
  @Column('int', { nullable: true }) age!: number | null;
  @Column('double precision', { default: 0 }) balance!: number;
  @Column('boolean', { nullable: true }) active!: boolean | null;
  @Column('simple-json', { nullable: true }) skills!: string[] | null;
  @Column({ type: Date, nullable: true }) joinedAt!: Date | null;
  @Column('date', { nullable: true }) born!: string | null;
  @Column({ default: 'hunter2' }) password!: string;
  @Column('int', { nullable: true }) companyId!: number | null;
  @ManyToOne(() => Company, 'staff') company?: Company;
  @OneToMany('Post', 'author') posts?: object[];
  @OneToOne('Profile', 'person') profile?: object;
}

@Entity()
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: 0 }) likes!: number;
  @Column({ default: false }) draft!: boolean;
  @Column() authorId!: number;
  @ManyToOne(() => Person, 'posts') author?: Person;
}

@Entity()
export class Profile {
  @PrimaryGeneratedColumn() id!: number;
  @Column() verified!: boolean;
  @Column() personId!: number;
  @Column() addressId!: number;
  @OneToOne(() => Person, 'profile') @JoinColumn() person?: Person;
  @ManyToOne(() => Address) address?: Address;
}

export const ENTITIES = [Company, Address, Person, Post, Profile];

export const FIELDS: Fields = {
  id: 'integer',
  name: 'string',
  surname: 'string',
  email: 'string',
  status: ['active', 'pending', 'archived'],
  country: 'string',
  zip: 'string',
  age: 'integer',
  balance: 'number',
  active: 'boolean',
  skills: 'string[]',
  joinedAt: 'date',
  born: 'day',
  password: 'string',
  company: { id: 'integer', name: 'string', founded: 'integer' },
  posts: [{ id: 'integer', title: 'string', likes: 'integer' }],
  profile: { verified: 'boolean', address: { city: 'string', street: 'string' } },
};

const COLUMNS = 'name surname email status country zip age balance active skills joinedAt born companyId'.split(' ');

// prettier-ignore
const PEOPLE = [
  ['Ada', 'Rossi', 'ada@example.com', 'active', 'IT', '0171', 36, 120.5, true, ['go', 'sql'], '2024-01-01T00:00:00Z', '1988-12-10', 1],
  ['Bo', 'Berg', 'BO@EXAMPLE.COM', 'pending', 'DE', '171', 17, 99.99, false, ['sql'], '2024-12-31T18:30:00Z', '2007-07-13', 2],
  ['Connor', 'Smith, Jr', 'connor@mail.org', 'archived', 'it', null, 21, 50, true, [], '2023-06-15T08:00:00Z', '1994-07-13', 1],
  ['Dee O\'Connor', 'Rossi', null, 'pending', 'IT', '10_5', 30, 200, null, null, '2025-01-01T00:00:00Z', '1994-07-14', null],
  ['100% Eve', 'Adams', 'eve@example.com', 'active', 'DE', '1005', null, 10, false, ['rust'], null, null, 2],
];

/** Ids count from 1 in the order of the lists. */
export async function loadPeople(dataSource: DataSource): Promise<void> {
  const save = async (entity: new () => object, rows: object[]) => {
    for (const row of rows) await dataSource.getRepository(entity).insert(row);
  };
  await save(Company, [
    { name: 'Volcano Works', founded: 2009 },
    { name: 'Acme Corp', founded: 2015 },
  ]);
  await save(Address, [
    { city: 'Oslo', street: 'Kai 1' },
    { city: 'Rome', street: 'Via 2' },
  ]);
  const people = PEOPLE.map((values) => Object.fromEntries(COLUMNS.map((column, index) => [column, values[index]])));
  await save(
    Person,
    people.map((person) => ({ ...person, joinedAt: person.joinedAt && new Date(person.joinedAt as string) })),
  );
  await save(Post, [
    { title: 'Engines', likes: 300, authorId: 1 },
    { title: 'Notes', likes: 5, authorId: 1, draft: true },
    { title: 'Bridges', likes: 200, authorId: 2 },
    { title: 'Secrets', likes: 900, authorId: 3, draft: true },
  ]);
  await save(Profile, [
    { verified: true, personId: 1, addressId: 2 },
    { verified: false, personId: 2, addressId: 1 },
  ]);
}
