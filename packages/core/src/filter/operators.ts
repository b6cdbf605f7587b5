import { BadRequestError } from '../errors.js';
import { isRecord } from '../support/objects.js';
import { quote } from '../support/text.js';
import { allOf, ALWAYS, anyOf, type Condition, NEVER, not, type OrderOperator } from './condition.js';
import type { FilterComparisonOperators } from './filter.js';
import { parsePattern } from './pattern.js';

export type Operator = FilterComparisonOperators<unknown>;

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

const pattern = (negated: boolean, ignoreCase: boolean): Meaning =>
  unlessNull((field, operand) => {
    if (typeof operand !== 'string' && typeof operand !== 'number') return undefined;
    return { kind: 'pattern', field, negated, ignoreCase, pattern: parsePattern(String(operand)) };
  });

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
};

export function isOperator(name: string): name is Operator {
  return Object.hasOwn(OPERATORS, name);
}

/** The meaning of `{ [field]: { [operator]: operand } }`. */
export function comparisonOf(field: string, operator: string, operand: unknown): Condition {
  if (!isOperator(operator)) throw new BadRequestError(`unknown operator ${quote(operator)}`);
  const [meaning, expected] = OPERATORS[operator];
  const condition = meaning(field, operand);
  if (!condition) throw new BadRequestError(`${field}.${operator} needs ${expected}, but got ${quote(operand)}.`);
  return condition;
}
