import { BadRequestError } from '../errors.js';
import { isRecord } from '../support/objects.js';
import { quote } from '../support/text.js';
import { allOf, ALWAYS, anyOf, type Condition, NEVER, not, type OrderOperator, type Pattern } from './condition.js';
import { customOperator } from './custom-operators.js';
import { atPath, isJsonPath } from './json.js';
import { isBuiltInOperator, type Operator } from './operator-names.js';
import { parsePattern } from './pattern.js';

/** Turns an operand into a condition. It gives undefined for an operand of the wrong form. */
type Meaning = (field: string, operand: unknown) => Condition | undefined;

/** As in SQL, comparing with null matches no row. */
const unlessNull =
  (meaning: Meaning): Meaning =>
  (field, operand) =>
    operand == null ? NEVER : meaning(field, operand);

function is(field: string, operand: unknown): Condition | undefined {
  if (operand === null) return { kind: 'null', field };
  return typeof operand === 'boolean' ? { kind: 'truth', field, value: operand } : undefined;
}

const order = (operator: OrderOperator): Meaning =>
  unlessNull((field, operand) => ({ kind: 'order', field, operator, operand }));

const list = (negated: boolean): Meaning =>
  unlessNull((field, operand) => {
    if (!Array.isArray(operand)) return undefined;
    const operands = operand.filter((item) => item != null);
    if (negated && operands.length < operand.length) return NEVER;
    if (operands.length === 0) return negated ? ALWAYS : NEVER;
    return { kind: 'list', field, negated, operands };
  });

const range = (join: typeof allOf, fromLower: OrderOperator, fromUpper: OrderOperator): Meaning =>
  unlessNull((field, bounds) => {
    if (!isRecord(bounds) || !('lower' in bounds && 'upper' in bounds)) return undefined;
    if (bounds.lower == null || bounds.upper == null) return NEVER;
    return join([
      { kind: 'order', field, operator: fromLower, operand: bounds.lower },
      { kind: 'order', field, operator: fromUpper, operand: bounds.upper },
    ]);
  });

const matching = (read: (text: string) => Pattern, negated: boolean, ignoreCase: boolean): Meaning =>
  unlessNull((field, operand) => {
    if (typeof operand !== 'string' && typeof operand !== 'number') return undefined;
    return { kind: 'pattern', field, negated, ignoreCase, pattern: read(String(operand)) };
  });

const pattern = (negated: boolean, ignoreCase: boolean): Meaning => matching(parsePattern, negated, ignoreCase);

const plainText = (before: Pattern, after: Pattern, ignoreCase: boolean): Meaning =>
  matching((text) => (text === '' ? ANYTHING : [...before, { text }, ...after]), false, ignoreCase);

const items = (every: boolean): Meaning =>
  unlessNull((field, operand) => {
    if (!Array.isArray(operand)) return undefined;
    const operands = operand.filter((item) => item != null);
    if (every && operands.length < operand.length) return NEVER;
    if (operands.length === 0) return every ? not({ kind: 'null', field }) : NEVER;
    return { kind: 'items', field, every, operands };
  });

const at = unlessNull((field, operand) => {
  if (!isRecord(operand)) return undefined;
  const { path, ...operators } = operand;
  return isJsonPath(path) ? atPath(field, path, comparisonsOf(field, operators)) : undefined;
});

const ANYTHING: Pattern = ['anyRun'];
const TRUTH = 'true, false or null';
const RANGE = 'an object with lower and upper';

const OPERATORS: Record<Operator, [meaning: Meaning, expected?: string]> = {
  is: [(field, operand) => (operand === undefined ? NEVER : is(field, operand)), TRUTH],
  isNot: [
    (field, operand) => {
      const opposite = operand === undefined ? ALWAYS : is(field, operand);
      return opposite && not(opposite);
    },
    TRUTH,
  ],
  eq: [order('eq')],
  neq: [order('neq')],
  gt: [order('gt')],
  gte: [order('gte')],
  lt: [order('lt')],
  lte: [order('lte')],
  in: [list(false), 'a list'],
  notIn: [list(true), 'a list'],
  between: [range(allOf, 'gte', 'lte'), RANGE],
  notBetween: [range(anyOf, 'lt', 'gt'), RANGE],
  like: [pattern(false, false), 'text'],
  notLike: [pattern(true, false), 'text'],
  iLike: [pattern(false, true), 'text'],
  notILike: [pattern(true, true), 'text'],
  contains: [plainText(ANYTHING, ANYTHING, false), 'text'],
  startsWith: [plainText([], ANYTHING, false), 'text'],
  endsWith: [plainText(ANYTHING, [], false), 'text'],
  iContains: [plainText(ANYTHING, ANYTHING, true), 'text'],
  iStartsWith: [plainText([], ANYTHING, true), 'text'],
  iEndsWith: [plainText(ANYTHING, [], true), 'text'],
  has: [(field, operand) => (Array.isArray(operand) ? undefined : items(false)(field, [operand])), 'a single value'],
  hasSome: [items(false), 'a list'],
  hasEvery: [items(true), 'a list'],
  at: [at, 'an object with a path of up to 32 keys and positions'],
};

/** Whether a name is that of a built-in or a custom operator. */
export function isOperator(name: string): boolean {
  return isBuiltInOperator(name) || customOperator(name) !== undefined;
}

/** The meaning of `{ [field]: { [operator]: operand } }`. */
export function comparisonOf(field: string, name: string, operand: unknown): Condition {
  if (!isBuiltInOperator(name)) {
    const operator = customOperator(name);
    if (!operator) throw new BadRequestError(`unknown operator ${quote(name)}`);
    return operand == null ? NEVER : { kind: 'custom', field, operator, operand };
  }
  const [meaning, expected] = OPERATORS[name];
  const condition = meaning(field, operand);
  if (!condition) throw new BadRequestError(`${field}.${name} needs ${expected}, but got ${quote(operand)}.`);
  return condition;
}

/** The meaning of `{ [field]: operators }`. Several operators are alternatives, and none restricts nothing. */
export function comparisonsOf(field: string, operators: object): Condition {
  const alternatives = Object.entries(operators).map(([name, operand]) => comparisonOf(field, name, operand));
  return alternatives.length === 0 ? ALWAYS : anyOf(alternatives);
}
