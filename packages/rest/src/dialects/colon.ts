import { type AnyFilter, BadRequestError, isRecord, quote } from '../core.js';
import type { Test } from '../query/comparisons.js';
import { testNamed } from '../query/custom-operators.js';
import type { Draft } from '../query/draft.js';
import { all } from '../query/filters.js';
import { type Parameter, sent, splitOnce, textOf } from '../query/parameters.js';
import { reading, unknownName } from '../query/refusals.js';
import type { Scope } from '../query/scope.js';
import { type Dialect, INCLUDE, LIMIT, PAGE, readEach, requireField, SELECT, setting, SORT } from './dialect.js';
import { parseLogic } from './logic.js';

const OPERATORS: Record<string, Test> = {
  eq: 'eq',
  neq: '!eq',
  gt: 'gt',
  ge: 'gte',
  gte: 'gte',
  lt: 'lt',
  le: 'lte',
  lte: 'lte',
  in: 'in',
  nin: '!in',
  overlap: 'hasSome',
  between: 'between',
  null: 'isNull',
  notNull: '!isNull',
  contains: 'contains',
  containsi: 'iContains',
  starts: 'startsWith',
  startsi: 'iStartsWith',
  ends: 'endsWith',
  endsi: 'iEndsWith',
  eqi: 'iEq',
};

const SETTINGS = {
  // It is read last, once all aliases are known.
  _logic: setting('Joins conditions by their aliases, as in `(a AND b) OR c`.', () => {}),
  sort: SORT,
  page: PAGE,
  pageSize: LIMIT,
  include: INCLUDE,
  select: SELECT,
};

/** Each use repeats the condition with its values, so without a bound a short URL could become a huge statement. */
const MOST_USES = 16;

interface Condition {
  parameter: string;
  filter: AnyFilter;
  /** The client gave it an alias. Otherwise it goes by its parameter's name. */
  aliased: boolean;
  uses: number;
}

/** `status:in[a]=x,y&company.name:eq[b]=Z&_logic=(a OR b)&sort=name:desc&page=2` */
export const colon: Dialect = {
  pageSize: 25,
  turnsPagesBy: 'page',
  colonRanges: true,
  settings: SETTINGS,
  shapedBy: ['include', 'select'],
  hasFilterParameters: true,
  syntax: `Filter with \`field:operator=value\`. Operators: ${Object.keys(OPERATORS).join(', ')}.`,

  read(parameters, draft) {
    const conditions = new Map<string, Condition>();
    readEach(parameters.flatMap(withAliasesInName), draft, SETTINGS, (parameter) => {
      const [, key = parameter.name, alias] = /^([^[]*)\[([^[\]]+)\]$/.exec(parameter.name) ?? [];
      const name = alias?.trim() ?? key;
      const known = conditions.get(name);
      if (known && known.parameter !== parameter.name)
        throw new BadRequestError(`The alias ${quote(name)} is taken by ${quote(known.parameter)}.`);
      const filter = all([known?.filter ?? {}, filterOf(key, parameter, draft.scope)]);
      conditions.set(name, { parameter: parameter.name, filter, aliased: alias !== undefined, uses: 0 });
    });

    const expressions = parameters.filter(({ name }) => name === '_logic').flatMap(({ values }) => values);
    for (const expression of expressions) reading('_logic', () => readLogic(expression, conditions, draft));
    for (const [alias, { parameter, filter, aliased, uses }] of conditions) {
      if (uses > 0) continue;
      reading(parameter, () => {
        if (aliased) throw new BadRequestError(`The alias ${quote(alias)} is not used in _logic.`);
        draft.where(filter);
      });
    }
  },
};

/** Some query parsers read `status:eq[a]=x` as `{ 'status:eq': { a: 'x' } }`. */
function withAliasesInName(parameter: Parameter): Parameter[] {
  const { name, values } = parameter;
  const hasAliases = (value: unknown): value is object => isRecord(value) && Object.keys(value).length > 0;
  if (Object.hasOwn(SETTINGS, name) || !values.some(hasAliases)) return [parameter];
  const aliased = values
    .filter(hasAliases)
    .flatMap((value) => Object.entries(value))
    .map(([alias, value]) => ({ name: `${name}[${alias}]`, ...sent(value) }));
  const others = values.filter((value) => !hasAliases(value));
  return others.length > 0 ? [{ ...parameter, values: others }, ...aliased] : aliased;
}

function filterOf(key: string, parameter: Parameter, scope: Scope): AnyFilter {
  const [path, operator] = splitOnce(key, ':');
  if (operator === undefined) requireField(path, scope, SETTINGS);
  if (operator?.toLowerCase() === 'raw') {
    throw new BadRequestError(
      'SQL from a client is never run. The server can offer a custom operator instead; see defineOperator.',
    );
  }
  return scope.compare(path, testNamed(OPERATORS, 'operator', operator ?? 'eq'), parameter);
}

function readLogic(expression: unknown, conditions: Map<string, Condition>, draft: Draft): void {
  const filter = parseLogic(textOf('It', expression), draft.scope, (alias) => {
    const condition = conditions.get(alias);
    if (!condition) throw unknownName('alias', alias, conditions.keys());
    if (++condition.uses > MOST_USES)
      throw new BadRequestError(`The alias ${quote(alias)} is used more than ${MOST_USES} times.`);
    return condition.filter;
  });
  draft.where(filter);
}
