import { BadRequestError } from '../errors.js';
import { isRecord } from '../support/objects.js';
import { quote } from '../support/text.js';
import type { Row } from '../support/types.js';
import { allOf, ALWAYS, anyOf, type Condition, holdsForNulls, not, some } from './condition.js';
import { comparisonOf, isOperator } from './operators.js';

/** What the parser must know of the filtered type. */
export interface Shape {
  has(field: string): boolean;
  /**
   * The shape of the relation or embedded object that a filter's entry leads into, or undefined where the entry
   * compares a plain value. Throws for a field that does not exist.
   */
  enter(field: string, entry: Row): Shape | undefined;
}

/** Judges by the filter alone, and knows every field. */
export const ANY_SHAPE: Shape = {
  has: () => false,
  enter: (_, entry) => (isComparison(entry) ? undefined : ANY_SHAPE),
};

/** Whether an entry of a filter holds operators, as opposed to a further filter. */
export function isComparison(entry: Row): boolean {
  return Object.entries(entry).some(([key, value]) => {
    if (key === 'and' || key === 'or') return false;
    if (!isRecord(value)) return value !== undefined || isOperator(key);
    // Operands can be objects too, and a related type may have a field that is named like an operator.
    return isOperator(key) && !Object.keys(value).some(isOperator);
  });
}

/**
 * Parses a filter into its meaning. Anything that it does not understand is an error, never a match.
 *
 * @example
 * parseFilter({ age: { gt: 1 } }); // { kind: 'order', field: 'age', operator: 'gt', operand: 1 }
 */
export function parseFilter(filter: unknown, shape: Shape = ANY_SHAPE): Condition {
  if (filter == null) return ALWAYS;
  return allOf(entriesOf(filter, 'A filter').map(([key, entry]) => parseEntry(key, entry, shape)));
}

function parseEntry(key: string, entry: unknown, shape: Shape): Condition {
  if (key === 'and' || key === 'or') return parseGroup(key, entry, shape);
  if (!isRecord(entry))
    throw new BadRequestError(`The filter on ${quote(key)} must be an object, but got ${quote(entry)}.`);
  if (key === 'not' && !shape.has(key) && !isComparison(entry)) return not(parseFilter(entry, shape));

  const inner = shape.enter(key, entry);
  if (inner) return parseNested(key, entry, inner);
  const alternatives = Object.entries(entry).map(([operator, operand]) => comparisonOf(key, operator, operand));
  return alternatives.length === 0 ? ALWAYS : anyOf(alternatives);
}

function parseGroup(key: 'and' | 'or', members: unknown, shape: Shape): Condition {
  if (!Array.isArray(members))
    throw new BadRequestError(`"${key}" needs a list of filters, but got ${quote(members)}.`);
  const conditions = members.map((member) => parseFilter(member, shape));
  return key === 'and' || conditions.length === 0 ? allOf(conditions) : anyOf(conditions);
}

const QUANTIFIERS = new Map<string, (field: string, condition: Condition) => Condition>([
  ['some', some],
  ['none', (field, condition) => not(some(field, condition))],
]);

function parseNested(field: string, entry: Row, shape: Shape): Condition {
  const quantified: Condition[] = [];
  const plain: Condition[] = [];
  for (const [key, value] of entriesOf(entry, field)) {
    const quantifier = shape.has(key) ? undefined : QUANTIFIERS.get(key);
    if (quantifier && isRecord(value) && !isComparison(value))
      quantified.push(quantifier(field, parseFilter(value, shape)));
    else plain.push(parseEntry(key, value, shape));
  }
  return allOf([likeLeftJoin(field, allOf(plain)), ...quantified]);
}

/** Some related row matches; a parent that has none is judged by a row of nulls. */
function likeLeftJoin(field: string, condition: Condition): Condition {
  if (condition.kind === 'constant') return condition;
  const matched = some(field, condition);
  return holdsForNulls(condition) ? anyOf([matched, not(some(field, ALWAYS))]) : matched;
}

function entriesOf(filter: unknown, name: string): [string, unknown][] {
  if (!isRecord(filter)) throw new BadRequestError(`${name} must be an object, but got ${quote(filter)}.`);
  return Object.entries(filter).filter(([, entry]) => entry !== undefined);
}

/** Whether a filter lets every row through, however full it looks. */
export function restrictsNothing(filter: unknown): boolean {
  return parseFilter(filter) === ALWAYS;
}
