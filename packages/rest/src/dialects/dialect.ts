import { BadRequestError } from '../core.js';
import type { Spelling } from '../query/comparisons.js';
import type { Draft } from '../query/draft.js';
import { namesOf, onlyValue, type Parameter, splitOnce } from '../query/parameters.js';
import { reading, unknownName } from '../query/refusals.js';
import type { Scope } from '../query/scope.js';
import { countOf } from '../query/values.js';

/** One syntax for queries. It only takes text apart; what the parts mean is the same for all. */
export interface Dialect extends Spelling {
  /** `Name` and `NAME` find the field `name`. */
  readonly anyCase?: boolean;
  /** The page size where the client names none. */
  readonly pageSize?: number;
  /** The parameter that leads to another page. */
  readonly turnsPagesBy: 'page' | 'offset';
  /** Its parameters with fixed names. */
  readonly settings: Settings;
  /** Those of its settings that choose the fields and the relations of the answer. */
  readonly shapedBy: readonly string[];
  /** Whether each filter is a parameter of its own, named after its field. */
  readonly hasFilterParameters: boolean;
  /** How filters are written, for the API's documentation. */
  readonly syntax: string;
  read(parameters: readonly Parameter[], draft: Draft): void;
}

export interface Setting {
  /** For the API's documentation. */
  readonly description: string;
  readonly type: 'string' | 'integer' | 'boolean';
  read(parameter: Parameter, draft: Draft): void;
}

export type Settings = Readonly<Record<string, Setting>>;

/** Reads the settings, and hands every other parameter to `readOther`. */
export function readEach(
  parameters: readonly Parameter[],
  draft: Draft,
  settings: Settings,
  readOther: (parameter: Parameter) => void,
): void {
  for (const parameter of parameters) {
    const { name } = parameter;
    reading(name, () => (Object.hasOwn(settings, name) ? settings[name].read(parameter, draft) : readOther(parameter)));
  }
}

export const setting = (description: string, read: Setting['read'], type: Setting['type'] = 'string'): Setting => ({
  description,
  type,
  read,
});

/** A setting that takes names, separated by commas or repeated. */
export const forEachName = (description: string, read: (name: string, draft: Draft) => void): Setting =>
  setting(description, (parameter, draft) => namesOf(parameter).forEach((name) => read(name, draft)));

const count = (description: string, key: 'page' | 'offset' | 'limit', least: number): Setting =>
  setting(
    description,
    (parameter, draft) =>
      (draft.paging[key] = { parameter: parameter.name, value: countOf('It', onlyValue(parameter), least) }),
    'integer',
  );

export const PAGE = count('The number of the page, from 1.', 'page', 1);
export const LIMIT = count('The number of rows on a page.', 'limit', 0);
export const OFFSET = count('The number of rows to skip.', 'offset', 0);
export const INCLUDE = forEachName('Relations to include, as in `a,b.c`.', (name, draft) => draft.include(name));
export const SELECT = forEachName('The fields to answer with, as in `a,b`.', (name, draft) => draft.select(name));
export const SORT = forEachName('The order, as in `a:desc,b`.', (term, draft) => draft.sortBy(...splitOnce(term, ':')));

/** A bare name that is no field may as well be a misspelt setting. */
export function requireField(name: string, scope: Scope, settings: Settings): void {
  if (name.includes('.') || scope.find(name)) return;
  throw unknownName('field or parameter', name, [...scope.names('filter by'), ...Object.keys(settings)]);
}

/** For dialects that have settings only. */
export function refuseOther(name: string, settings: Settings): never {
  if (name.includes('[')) throw new BadRequestError('Brackets are not read here. Send the value as JSON.');
  throw unknownName('parameter', name, Object.keys(settings));
}
