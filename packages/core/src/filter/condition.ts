import type { CustomOperator } from './custom-operators.js';

/**
 * The meaning of a filter, as a tree. The in-memory evaluator and the adapters walk it and never read a
 * `Filter`. Every node is true or false for a row, never unknown.
 */
export type Condition = Constant | Group | Not | Some | Count | Comparison;

export interface Constant {
  readonly kind: 'constant';
  readonly value: boolean;
}

export interface Group {
  readonly kind: 'and' | 'or';
  readonly conditions: readonly Condition[];
}

/** The exact complement: it holds wherever its condition does not, null values included. */
export interface Not {
  readonly kind: 'not';
  readonly condition: Condition;
}

/** At least one row of a relation, or the embedded object, meets the condition. */
export interface Some {
  readonly kind: 'some';
  readonly field: string;
  readonly condition: Condition;
}

/** The number of a to-many relation's rows that meet `where` passes `test`, whose comparisons all concern it. */
export interface Count {
  readonly kind: 'count';
  readonly field: string;
  readonly where: Condition;
  readonly test: Condition;
}

export type OrderOperator = 'eq' | 'neq' | 'gt' | 'gte' | 'lt' | 'lte';

/** A comparison with operands of the value's own type. */
export type ValueTest =
  | { readonly kind: 'order'; readonly operator: OrderOperator; readonly operand: unknown }
  | { readonly kind: 'list'; readonly negated: boolean; readonly operands: readonly unknown[] }
  | { readonly kind: 'pattern'; readonly negated: boolean; readonly ignoreCase: boolean; readonly pattern: Pattern };

/** A test of one field. Only `null` holds for a null value. No operand is null, and no list is empty. */
export type Comparison = { readonly field: string } & (
  | { readonly kind: 'null' }
  | { readonly kind: 'truth'; readonly value: boolean }
  | ValueTest
  /** The field is an array that holds one of the operands, or every one. */
  | { readonly kind: 'items'; readonly every: boolean; readonly operands: readonly unknown[] }
  /** The field is JSON that has, at the path, a value of the type that passes the test. */
  | { readonly kind: 'json'; readonly path: JsonPath; readonly type: JsonType; readonly test?: ValueTest }
  | { readonly kind: 'custom'; readonly operator: CustomOperator; readonly operand: unknown }
);

/** Keys of objects and positions in lists. */
export type JsonPath = readonly (string | number)[];

/** `any` is every value but null. It and `list` come without a test. */
export type JsonType = 'string' | 'number' | 'boolean' | 'list' | 'any';

/** A `like` pattern taken apart: plain text, and the two wildcards. */
export type Pattern = readonly ({ readonly text: string } | 'anyRun' | 'anyCharacter')[];

export const ALWAYS: Constant = { kind: 'constant', value: true };
export const NEVER: Constant = { kind: 'constant', value: false };

export const allOf = (conditions: readonly Condition[]): Condition => group('and', conditions);

export const anyOf = (conditions: readonly Condition[]): Condition => group('or', conditions);

export function not(condition: Condition): Condition {
  if (condition.kind === 'constant') return condition.value ? NEVER : ALWAYS;
  return condition.kind === 'not' ? condition.condition : { kind: 'not', condition };
}

export function some(field: string, condition: Condition): Condition {
  return condition === NEVER ? NEVER : { kind: 'some', field, condition };
}

function group(kind: Group['kind'], members: readonly Condition[]): Condition {
  const [neutral, decisive] = kind === 'and' ? [ALWAYS, NEVER] : [NEVER, ALWAYS];
  if (members.includes(decisive)) return decisive;
  const conditions = members.filter((member) => member !== neutral);
  return conditions.length > 1 ? { kind, conditions } : (conditions[0] ?? neutral);
}

/** Whether a condition holds for a row that has null in every field and count, and no related rows. */
export function holdsForNulls(condition: Condition): boolean {
  switch (condition.kind) {
    case 'constant':
      return condition.value;
    case 'and':
      return condition.conditions.every(holdsForNulls);
    case 'or':
      return condition.conditions.some(holdsForNulls);
    case 'not':
      return !holdsForNulls(condition.condition);
    case 'count':
      return holdsForNulls(condition.test);
    default:
      return condition.kind === 'null';
  }
}
