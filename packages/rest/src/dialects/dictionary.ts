/* eslint-disable @typescript-eslint/no-explicit-any -- the app knows what its functions take and give */
import { type AnyFilter, BadRequestError, didYouMean, type Filter, isRecord, type Row, SetupError } from '../core.js';
import type { Test } from '../query/comparisons.js';
import type { Draft } from '../query/draft.js';
import { all, any } from '../query/filters.js';
import { namesOf, objectOf, onlyValue, type Sent, sent, structuresOf, textOf } from '../query/parameters.js';
import { entryOf, requireKnownKeys, wrongValue } from '../query/refusals.js';
import type { Scope } from '../query/scope.js';
import { countOf } from '../query/values.js';
import { type Dialect, LIMIT, OFFSET, readEach, refuseOther, setting, type Settings } from './dialect.js';

/** What one alias stands for. */
export interface DictionaryEntry<T = any> {
  /** The field that the alias compares, with dots for relations. Of several fields, one must match. */
  field?: string | readonly string[];
  /** Turns each value that the client sent into one for the field. Undefined refuses the value. */
  value?(sent: any): unknown;
  /** Builds the whole filter from the client's unchecked value and condition. Undefined refuses them. */
  filter?(sent: any, condition: string): Filter<T> | undefined;
  /** Makes the alias a named order. */
  order?: Readonly<Record<string, 'asc' | 'desc'>>;
  /** A relation to include whenever the alias is used. */
  include?: string;
  /** A filter that must hold too wherever the alias is used. */
  where?: Filter<T>;
  /** Aliases whose `include` and `where` come along with this one. */
  dependsOn?: string | readonly string[];
  /** Its `include` and `where` apply to every read. */
  always?: boolean;
}

/**
 * The aliases that clients of the `dictionary` dialect may use. Text is short for `{ field }`.
 *
 * @example
 * const dictionary: Dictionary = {
 *   USER_NAME: 'name',
 *   IS_ACTIVE: { field: 'active', value: (word) => word === 'YES' },
 *   AGE_DESC: { order: { age: 'desc' } },
 * };
 */
export type Dictionary<T = any> = Readonly<Record<string, string | DictionaryEntry<T>>>;

type Entries = Record<string, DictionaryEntry>;
type Comparer = (path: string, values: Sent, scope: Scope) => AnyFilter;

const by =
  (test: Test): Comparer =>
  (path, values, scope) =>
    scope.compare(path, test, values);

const MOST_LENGTH = 1_000;

const CONDITIONS: Record<string, Comparer> = {
  EQUAL: (path, values, scope) => scope.compare(path, values.values.length === 1 ? 'eq' : 'in', values),
  IN_LIST: by('in'),
  IN: by('in'),
  OR: by('in'),
  BETWEEN: by('between'),
  GREATER_THAN: by('gt'),
  GREATER_OR_EQUAL: by('gte'),
  // Existing clients spell these two so.
  GRATER_THAN: by('gt'),
  GRATER_OR_EQUAL: by('gte'),
  LESS_THAN: by('lt'),
  LESS_OR_EQUAL: by('lte'),
  TEXT_SEARCH: by('iContains'),
  STR_LENGTH: (path, values, scope) =>
    scope.compare(path, 'like', sent('_'.repeat(countOf('A length', onlyValue(values), 0, MOST_LENGTH)))),
};

/** `{ filters: [{ field: 'USER_NAME', condition: 'IN_LIST', value }], order: 'AGE_DESC' }` */
export function dictionaryDialect(dictionary: Dictionary | undefined, scope: Scope): Dialect {
  const entries = checkedEntries(dictionary, scope);
  const having = (wanted: (entry: DictionaryEntry) => unknown): Entries =>
    Object.fromEntries(Object.entries(entries).filter(([, entry]) => wanted(entry)));
  const filtering = having(({ field, filter, where, include }) => field ?? filter ?? where ?? include);
  const sorting = having(({ field, order }) => order ?? field);

  /** Includes what an entry and those that it depends on include, and gives what they require. */
  function use(entry: DictionaryEntry, draft: Draft): AnyFilter {
    const used = new Set([entry]);
    for (const { dependsOn = [], include } of used) {
      for (const alias of [dependsOn].flat()) used.add(entries[alias]);
      if (include) draft.include(include);
    }
    return all(Array.from(used, ({ where = {} }) => where));
  }

  function filterOf(item: unknown, draft: Draft, within: Scope): AnyFilter {
    const operation = objectOf('Each filter', item);
    requireKnownKeys(
      operation,
      'filters' in operation ? ['name', 'condition', 'filters'] : ['name', 'condition', 'field', 'value'],
    );
    if (!('filters' in operation)) {
      const entry = entryOf(filtering, 'alias', textOf('The field of a filter', operation.field));
      return all([use(entry, draft), comparisonOf(entry, operation, within)]);
    }
    const join = entryOf({ AND: all, OR: any }, 'condition', textOf('The condition of a group', operation.condition));
    const inner = within.enter();
    return join(sent(operation.filters).values.map((member) => filterOf(member, draft, inner)));
  }

  function sortBy(alias: string, direction: unknown, draft: Draft): void {
    const entry = entryOf(sorting, 'order', alias);
    if (entry.order && direction !== undefined) throw new BadRequestError(`The order ${alias} has its own direction.`);
    draft.where(use(entry, draft));
    const terms = entry.order
      ? Object.entries(entry.order)
      : [entry.field ?? []].flat().map((path) => [path, direction] as const);
    for (const [path, way] of terms) draft.sortBy(path, way);
  }

  const settings: Settings = {
    filters: setting(
      'JSON: a list of `{ field, condition, value }`, or of `{ condition, filters }` for AND and OR.',
      (parameter, draft) => structuresOf(parameter).forEach((item) => draft.where(filterOf(item, draft, draft.scope))),
    ),
    order: setting(
      `One of ${Object.keys(sorting).join(', ')}, or JSON with directions by alias.`,
      (parameter, draft) => {
        for (const order of structuresOf(parameter)) {
          const terms = isRecord(order) ? Object.entries(order) : namesOf(sent(order)).map((alias) => [alias] as const);
          for (const [alias, direction] of terms) sortBy(alias, direction, draft);
        }
      },
    ),
    limit: LIMIT,
    offset: OFFSET,
  };

  return {
    turnsPagesBy: 'offset',
    dayFirst: true,
    settings,
    shapedBy: [],
    hasFilterParameters: false,
    syntax: `Filter with \`filters\`. Fields: ${Object.keys(filtering).join(', ')}. Conditions: ${Object.keys(CONDITIONS).join(', ')}.`,
    read(parameters, draft) {
      for (const entry of Object.values(entries)) if (entry.always) draft.where(use(entry, draft));
      readEach(parameters, draft, settings, ({ name }) => refuseOther(name, settings));
    },
  };
}

function comparisonOf(
  entry: DictionaryEntry,
  { field: alias, condition = 'EQUAL', value }: Row,
  scope: Scope,
): AnyFilter {
  const name = textOf('The condition of a filter', condition);
  const compare = entryOf(CONDITIONS, 'condition', name);
  const accepted = <T>(result: T | undefined, given: unknown): T => {
    if (result === undefined) throw wrongValue(String(alias), 'another value', given);
    return result;
  };
  if (entry.filter) {
    scope.rules.count();
    return accepted(entry.filter(value, name.trim().toUpperCase()), value);
  }
  if (entry.field === undefined) {
    if (value !== undefined) throw wrongValue(String(alias), 'no value', value);
    return {};
  }
  const { values, listed } = sent(value);
  const converted = values.map((item) => (entry.value ? accepted(entry.value(item), item) : item));
  return any([entry.field].flat().map((path) => compare(path, { values: converted, listed }, scope)));
}

/** A mistake in the dictionary is the app's, and must not reach clients as a fault of theirs. */
function checkedEntries(dictionary: Dictionary | undefined, scope: Scope): Entries {
  if (!isRecord(dictionary)) throw new SetupError(['The dialect "dictionary" needs the option dictionary.']);
  const entries: Entries = Object.fromEntries(
    Object.entries(dictionary).map(([alias, entry]) => [alias, typeof entry === 'string' ? { field: entry } : entry]),
  );
  const faults = Object.entries(entries).flatMap(([alias, entry]) => {
    try {
      requireKnownKeys(entry, ['field', 'value', 'filter', 'order', 'include', 'where', 'dependsOn', 'always']);
      for (const path of [entry.field ?? []].flat()) scope.field(path, 'filter by');
      for (const path of Object.keys(entry.order ?? {})) scope.field(path, 'sort by');
      if (entry.include) scope.path(entry.include, 'read');
    } catch (error) {
      return `dictionary.${alias}: ${(error as Error).message}`;
    }
    return [entry.dependsOn ?? []]
      .flat()
      .filter((other) => !Object.hasOwn(entries, other))
      .map(
        (other) =>
          `dictionary.${alias} depends on "${other}", which is no alias.${didYouMean(other, Object.keys(entries))}`,
      );
  });
  if (faults.length > 0) throw new SetupError(faults);
  return entries;
}
