import { type DialectName, parseQuery, type ParseQueryOptions, type QueryInput } from 'quernel/rest';
import { DICTIONARY } from './dictionary.js';
import { FIELDS, type Person } from './people.js';

export const DIALECTS: DialectName[] = ['colon', 'lookup', 'prefix', 'typed', 'json', 'dictionary'];

export function parse(dialect: DialectName, input: QueryInput, more?: Partial<ParseQueryOptions>) {
  const dictionary = dialect === 'dictionary' ? DICTIONARY : undefined;
  return parseQuery<Person>(input, { dialect, fields: FIELDS, dictionary, ...more });
}
