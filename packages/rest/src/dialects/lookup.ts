import type { AnyFilter } from '../core.js';
import { opposite, type Test } from '../query/comparisons.js';
import { testNamed } from '../query/custom-operators.js';
import { all, any } from '../query/filters.js';
import { onlyValue, type Sent, sent, splitOnce, textOf } from '../query/parameters.js';
import type { Scope } from '../query/scope.js';
import { flagOf } from '../query/values.js';
import {
  type Dialect,
  forEachName,
  INCLUDE,
  LIMIT,
  PAGE,
  readEach,
  requireField,
  SELECT,
  setting,
  type Settings,
} from './dialect.js';

const LOOKUPS: Record<string, Test> = {
  exact: 'eq',
  iexact: 'iEq',
  contains: 'contains',
  icontains: 'iContains',
  startswith: 'startsWith',
  istartswith: 'iStartsWith',
  endswith: 'endsWith',
  iendswith: 'iEndsWith',
  isnull: 'isNull',
  lt: 'lt',
  lte: 'lte',
  gt: 'gt',
  gte: 'gte',
  in: 'in',
  between: 'between',
  overlap: 'hasSome',
};

const SETTINGS: Settings = {
  $or: setting('One alternative, as in `a:1|b__gte:2`. Repeat it for each.', ({ values }, draft) =>
    draft.where(any(values.map((value) => alternativeOf(textOf('It', value), draft.scope)))),
  ),
  order: forEachName('The order: `^a` ascends and `-b` descends.', (term, draft) =>
    draft.sortBy(term.replace(/^[\^+-]/, ''), term.startsWith('-') ? 'desc' : 'asc'),
  ),
  page: PAGE,
  limit: LIMIT,
  pagination: setting(
    'False asks for all rows at once.',
    (parameter, draft) =>
      (draft.paging.all = flagOf('It', onlyValue(parameter))
        ? undefined
        : { parameter: parameter.name, value: Infinity }),
    'boolean',
  ),
  join: INCLUDE,
  select: SELECT,
};

/** `name__not__contains=x&$or=a:1|b__gte:2&order=^a,-b&join=posts&select=name` */
export const lookup: Dialect = {
  pageSize: 25,
  turnsPagesBy: 'page',
  settings: SETTINGS,
  shapedBy: ['join', 'select'],
  hasFilterParameters: true,
  syntax: `Filter with \`field__lookup=value\` or \`field__not__lookup=value\`. Lookups: ${Object.keys(LOOKUPS).join(', ')}.`,

  read(parameters, draft) {
    readEach(parameters, draft, SETTINGS, (parameter) => {
      if (!parameter.name.includes('__')) requireField(parameter.name, draft.scope, SETTINGS);
      draft.where(filterOf(parameter.name, parameter, draft.scope));
    });
  },
};

/** The conditions between the bars of one `$or` must all hold. */
function alternativeOf(text: string, scope: Scope): AnyFilter {
  const filters = text.split('|').map((condition) => {
    const [key, value = ''] = splitOnce(condition, ':');
    return filterOf(key.trim(), sent(value), scope);
  });
  return all(filters);
}

function filterOf(key: string, values: Sent, scope: Scope): AnyFilter {
  const parts = scope.find(key) ? [key] : key.split('__');
  const endsInNot = (): boolean => parts.length > 1 && parts.at(-1)?.toLowerCase() === 'not';
  const test = parts.length === 1 || endsInNot() ? 'eq' : testNamed(LOOKUPS, 'lookup', parts.pop() as string);
  const negated = endsInNot();
  if (negated) parts.pop();
  return scope.compare(parts.join('__'), negated ? opposite(test) : test, values);
}
