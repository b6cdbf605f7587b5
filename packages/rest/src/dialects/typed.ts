import { type AnyFilter, BadRequestError } from '../core.js';
import type { Test } from '../query/comparisons.js';
import { any } from '../query/filters.js';
import { sent, splitOnce, textOf } from '../query/parameters.js';
import { entryOf, unknownName, wrongValue } from '../query/refusals.js';
import type { Field } from '../query/schema.js';
import type { Scope } from '../query/scope.js';
import { type Dialect, INCLUDE, LIMIT, PAGE, readEach, SELECT, SORT } from './dialect.js';
import { patternsOf } from './regex.js';

interface Type {
  operators: Record<string, Test | 'regex'>;
  /** The kinds of field that it may be claimed for. The field decides how the value is read. */
  kinds: Field['kind'][];
}

const EQUALITY = { eq: 'eq', ne: '!eq' } as const;
const LISTS = { in: 'in', nin: '!in' } as const;
const ORDER = { gt: 'gt', gte: 'gte', lt: 'lt', lte: 'lte' } as const;

const TYPES: Record<string, Type> = {
  string: { operators: { ...EQUALITY, ...LISTS, regex: 'regex' }, kinds: ['string', 'enum', 'id', 'other'] },
  number: { operators: { ...EQUALITY, ...ORDER, ...LISTS }, kinds: ['number', 'integer', 'id', 'other'] },
  boolean: { operators: EQUALITY, kinds: ['boolean'] },
  // A year is often kept as a number, and a date as text.
  date: {
    operators: { ...EQUALITY, ...ORDER, ...LISTS },
    kinds: ['date', 'day', 'number', 'integer', 'string', 'other'],
  },
};

const SETTINGS = { sort: SORT, page: PAGE, pageSize: LIMIT, include: INCLUDE, select: SELECT };

const MARK = 'filter.';
const TYPE_IN_NAME = /\.(?=(?:string|number|boolean|date)\.\w+\.)/;

/** `filter.age=number.gte.21&filter.name=string.regex.^Con` */
export const typed: Dialect = {
  turnsPagesBy: 'page',
  settings: SETTINGS,
  shapedBy: ['include', 'select'],
  hasFilterParameters: true,
  syntax: `Filter with \`filter.field=type.operator.value\`. Types: ${Object.keys(TYPES).join(', ')}. Operators: eq, ne, gt, gte, lt, lte, in, nin, regex.`,

  read(parameters, draft) {
    const { scope } = draft;
    readEach(parameters, draft, SETTINGS, ({ name, values }) => {
      if (!name.startsWith(MARK)) {
        const valid = [...scope.names('filter by').map((field) => MARK + field), ...Object.keys(SETTINGS)];
        throw unknownName('parameter', name, valid);
      }
      const path = name.slice(MARK.length);
      if (values.length === 0) throw wrongValue('It', 'type.operator.value', values);
      for (const value of values) {
        // The whole condition may stand in the name, as in `filter.age.number.gte.21`.
        const at = value === '' ? path.search(TYPE_IN_NAME) : -1;
        draft.where(
          at < 0 ? filterOf(path, textOf('It', value), scope) : filterOf(path.slice(0, at), path.slice(at + 1), scope),
        );
      }
    });
  },
};

function filterOf(path: string, condition: string, scope: Scope): AnyFilter {
  const { field } = scope.field(path, 'filter by');
  const [typeName, rest = ''] = splitOnce(condition, '.');
  const [operator, value] = splitOnce(rest, '.');
  if (value === undefined) throw wrongValue('It', 'type.operator.value, as in number.gte.21', condition);

  const { operators, kinds } = entryOf(TYPES, 'type', typeName);
  if (!kinds.includes(field.kind)) {
    const right = Object.keys(TYPES).find((name) => TYPES[name].kinds.includes(field.kind));
    throw new BadRequestError(`${field.name} is not a ${typeName.trim()}. Did you mean "${right}"?`);
  }
  const test = entryOf(operators, `${typeName.trim()} operator`, operator);
  if (test !== 'regex') return scope.compare(path, test, sent(value));
  const { patterns, ignoreCase } = patternsOf(value);
  return any(patterns.map((pattern) => scope.compare(path, ignoreCase ? 'iLike' : 'like', sent(pattern))));
}
