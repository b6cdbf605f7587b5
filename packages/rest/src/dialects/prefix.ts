import { type AnyFilter, BadRequestError, isRecord, upperFirst } from '../core.js';
import type { Test } from '../query/comparisons.js';
import type { Draft } from '../query/draft.js';
import { all, any } from '../query/filters.js';
import {
  namesOf,
  objectOf,
  onlyValue,
  type Parameter,
  parametersOf,
  parseJson,
  type Sent,
  splitOnce,
  structuresOf,
  textOf,
} from '../query/parameters.js';
import { reading, unknownName } from '../query/refusals.js';
import { isBranch } from '../query/schema.js';
import { nested, type Scope } from '../query/scope.js';
import { flagOf } from '../query/values.js';
import { type Dialect, forEachName, INCLUDE, LIMIT, OFFSET, readEach, setting, type Settings } from './dialect.js';

const TESTS: Record<string, Test> = {
  where: 'eq',
  inarray: 'in',
  notinarray: '!in',
  between: 'between',
  isnull: 'isNull',
  isnotnull: '!isNull',
  like: 'like',
  ilike: 'iLike',
  greaterthan: 'gt',
  greaterthanorequalto: 'gte',
  lessthan: 'lt',
  lessthanorequalto: 'lte',
};

/** The longest first, since some begin with others. */
const PREFIXES = [...Object.keys(TESTS), 'orwhere', 'orderby'].sort((a, b) => b.length - a.length);

/** The part of TypeORM's find options that is safe to take from a client. */
const FIND_OPTIONS: Settings = {
  where: setting('JSON: values by field, or a list of such objects of which one must match.', (parameter, draft) =>
    draft.where(parameter.values.length === 0 ? {} : whereOf(structuresOf(parameter), draft.scope)),
  ),
  order: setting('JSON: directions by field.', (parameter, draft) => {
    for (const order of structuresOf(parameter))
      for (const [path, direction] of leavesOf(objectOf('It', order), draft.scope)) draft.sortBy(path, direction);
  }),
  relations: setting('JSON: the relations to include.', (parameter, draft) =>
    chosen(parameter, draft.scope).forEach((path) => draft.include(path)),
  ),
  select: setting('The fields to answer with, as in `a,b`.', (parameter, draft) =>
    chosen(parameter, draft.scope).forEach((path) => draft.select(path)),
  ),
  skip: OFFSET,
  take: LIMIT,
};

const SETTINGS: Settings = {
  orderby: forEachName('The order, as in `a|DESC,b|ASC`.', (term, draft) => draft.sortBy(...splitOnce(term, '|'))),
  with: INCLUDE,
  limit: LIMIT,
  offset: OFFSET,
  options: setting(`Base64 of a JSON object with ${Object.keys(FIND_OPTIONS).join(', ')}.`, readOptions),
  ...FIND_OPTIONS,
};

/** `whereName=Jon&betweenLevel[]=4&betweenLevel[]=10&with[]=Sponsors&orderbyName=DESC` */
export const prefix: Dialect = {
  pageSize: 10,
  turnsPagesBy: 'offset',
  anyCase: true,
  settings: SETTINGS,
  shapedBy: ['with', 'select'],
  hasFilterParameters: true,
  syntax: `Filter with a prefix before the field, as in \`whereName=Jon\`. Prefixes: ${PREFIXES.toSorted().join(', ')}.`,

  read(parameters, draft) {
    const alternatives: AnyFilter[] = [];
    // Find options are the starting point, which the other parameters add to or replace.
    const rank = ({ name }: Parameter): number => (name === 'options' || Object.hasOwn(FIND_OPTIONS, name) ? 0 : 1);
    const ordered = parameters.toSorted((a, b) => rank(a) - rank(b));
    readEach(ordered, draft, SETTINGS, (parameter) => {
      const [found, path] = splitPrefix(parameter.name, draft.scope);
      if (found === 'orderby') draft.sortBy(path, onlyValue(parameter));
      else if (found !== 'orwhere') draft.where(draft.scope.compare(path, TESTS[found], parameter));
      else alternatives.push(any(parameter.values.map((value) => equality(path, value, draft.scope))));
    });
    if (alternatives.length > 0) draft.where(any(alternatives));
  },
};

function splitPrefix(name: string, scope: Scope): [prefix: string, path: string] {
  const lowered = name.toLowerCase();
  const matching = PREFIXES.filter((candidate) => lowered.startsWith(candidate));
  const found = matching.find(({ length }) => scope.find(splitOnce(name.slice(length), '.')[0]));
  if (found) return [found, name.slice(found.length)];
  const fields = scope.names('filter by').map(upperFirst);
  const valid = [...Object.keys(SETTINGS), ...fields.flatMap((field) => PREFIXES.map((each) => each + field))];
  throw unknownName('parameter', splitOnce(name, '.')[0], valid);
}

const equality = (path: string, value: unknown, scope: Scope): AnyFilter =>
  scope.compare(path, 'eq', { values: [value], listed: true });

function readOptions(parameter: Parameter, draft: Draft): void {
  const value = onlyValue(parameter);
  for (const option of parametersOf(isRecord(value) ? value : decodeOptions(textOf('It', value)))) {
    if (!Object.hasOwn(FIND_OPTIONS, option.name)) throw unknownName('option', option.name, Object.keys(FIND_OPTIONS));
    reading(option.name, () => FIND_OPTIONS[option.name].read(option, draft));
  }
}

function decodeOptions(text: string): object {
  // The plus signs of base64 arrive as spaces unless the client encoded them.
  const base64 = text.replaceAll(' ', '+');
  if (!/^[\w+/-]+={0,2}$/.test(base64)) throw new BadRequestError('It needs a JSON object, encoded as base64.');
  return objectOf('It', parseJson(Buffer.from(base64, 'base64').toString()));
}

function whereOf(alternatives: readonly unknown[], scope: Scope): AnyFilter {
  const entryFilter = ([path, value]: [string, unknown]): AnyFilter => {
    const { branches, member, scope: owner } = scope.path(path, 'filter by');
    if (!isBranch(member) || typeof value !== 'object' || value === null) return equality(path, value, scope);
    return nested([...branches, member], whereOf([value].flat(), owner.enter(member)));
  };
  return any(alternatives.map((where) => all(Object.entries(objectOf('A where', where)).map(entryFilter))));
}

/** `{ a: { b: 1 } }` as `[['a.b', 1]]`. */
function leavesOf(tree: object, scope: Scope): [path: string, value: unknown][] {
  return Object.entries(tree).flatMap(([name, value]): [string, unknown][] => {
    if (!isRecord(value)) return [[name, value]];
    const { member, scope: owner } = scope.path(name, 'read');
    if (!isBranch(member)) return [[name, value]];
    return leavesOf(value, owner.enter(member)).map(([path, leaf]) => [`${name}.${path}`, leaf]);
  });
}

/** The names in `['a', 'b.c']` or in `{ a: true, b: { c: true } }`. */
function chosen(parameter: Sent, scope: Scope): string[] {
  return structuresOf(parameter).flatMap((item) =>
    isRecord(item)
      ? leavesOf(item, scope).flatMap(([path, wanted]) => (flagOf(path, wanted) ? [path] : []))
      : namesOf({ values: [item], listed: false }),
  );
}
