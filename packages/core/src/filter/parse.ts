import { BadRequestError } from '../errors.js';
import { isRecord } from '../support/objects.js';
import { quote } from '../support/text.js';
import type { Row } from '../support/types.js';
import { allOf, ALWAYS, anyOf, type Condition, holdsForNulls, not, some } from './condition.js';
import { comparisonsOf, isOperator } from './operators.js';

/** What the parser must know of the filtered type. */
export interface Shape {
  has(field: string): boolean;
  /**
   * The shape of the relation or embedded object that a filter's entry leads into, or undefined where the entry
   * compares a plain value. Throws for a field that does not exist.
   */
  enter(field: string, entry: Row): Shape | undefined;
  /** Whether a field is a to-many relation, whose rows can be counted; undefined if that is not known. */
  isMany?(field: string): boolean | undefined;
}

/** Judges by the filter alone, and knows every field. It tells a count from a field only by its `where`. */
export const ANY_SHAPE: Shape = {
  has: () => false,
  enter: (_, entry) => (isComparison(entry) ? undefined : ANY_SHAPE),
};

/** Whether an entry of a filter holds operators, as opposed to a further filter. */
export function isComparison(entry: Row): boolean {
  return Object.entries(entry).some(([key, value]) => {
    if (key === 'and' || key === 'or') return false;
    if (!isRecord(value)) return value !== undefined || isOperator(key);
    if (key === 'at' && Array.isArray(value.path)) return true;
    // Operands can be objects too, and a related type may have a field that is named like an operator.
    return isOperator(key) && !Object.keys(value).some(isOperator);
  });
}

/** Whether an entry of a filter is `not`, as opposed to a comparison of a field with that name. */
export function isNegation(key: string, entry: unknown): entry is Row {
  return key === 'not' && isRecord(entry) && !isComparison(entry);
}

/** The relation that a name such as `tracksCount` would count. */
export function countedRelation(name: string): string | undefined {
  return name.length > 5 && name.endsWith('Count') ? name.slice(0, -5) : undefined;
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
  if (isNegation(key, entry) && !shape.has(key)) return not(parseFilter(entry, shape));
  if (QUANTIFIERS.has(key) && shape !== ANY_SHAPE && !shape.has(key)) {
    throw new BadRequestError(`"${key}" must stand directly below a relation. Put "and", "or" and "not" around that.`);
  }
  const counted = countedRelation(key);
  if (counted && !shape.has(key) && (shape.isMany?.(counted) ?? 'where' in entry)) {
    return parseCount(counted, entry, shape.enter(counted, {}));
  }
  const inner = shape.enter(key, entry);
  return inner ? parseNested(key, entry, inner) : comparisonsOf(key, entry);
}

function parseCount(field: string, { where, ...operators }: Row, related: Shape | undefined): Condition {
  const test = comparisonsOf(`${field}Count`, operators);
  if (!comparesNumbers(test)) throw new BadRequestError(`${field}Count can only be compared with numbers.`);
  const count: Condition = { kind: 'count', field, where: parseFilter(where, related), test };
  return test.kind === 'constant' ? test : count;
}

function comparesNumbers(test: Condition): boolean {
  if (test.kind === 'and' || test.kind === 'or') return test.conditions.every(comparesNumbers);
  if (test.kind === 'not') return comparesNumbers(test.condition);
  if (test.kind === 'order') return Number.isFinite(test.operand);
  if (test.kind === 'list') return test.operands.every(Number.isFinite);
  return test.kind === 'null' || test.kind === 'constant';
}

function parseGroup(key: 'and' | 'or', members: unknown, shape: Shape): Condition {
  if (!Array.isArray(members))
    throw new BadRequestError(`"${key}" needs a list of filters, but got ${quote(members)}.`);
  const conditions = members.map((member) => parseFilter(member, shape));
  return key === 'and' || conditions.length === 0 ? allOf(conditions) : anyOf(conditions);
}

const QUANTIFIERS = new Map<string, (field: string, condition: Condition) => Condition>([
  ['some', some],
  ['every', (field, condition) => not(some(field, not(condition)))],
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
