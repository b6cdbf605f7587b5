import { BadRequestError } from '../errors.js';
import { isDate, isRecord } from '../support/objects.js';
import { quote } from '../support/text.js';
import { allOf, anyOf, type Condition, type JsonPath, type JsonType, not, type ValueTest } from './condition.js';

const MAX_STEPS = 32;

export function isJsonPath(path: unknown): path is JsonPath {
  const isStep = (step: unknown): boolean =>
    typeof step === 'string' || (Number.isInteger(step) && (step as number) >= 0 && (step as number) < 2 ** 31);
  return Array.isArray(path) && path.length <= MAX_STEPS && path.every(isStep);
}

/** The value at a path, or undefined. Text is a key of an object, and a number is a position in a list. */
export function valueAt(document: unknown, path: JsonPath): unknown {
  return path.reduce((value, step) => {
    const fits = typeof step === 'number' ? Array.isArray(value) : isRecord(value);
    return fits && Object.hasOwn(value as object, step) ? (value as Record<string, unknown>)[step] : undefined;
  }, document);
}

/**
 * Moves the comparison of a plain value to a path in a JSON field. There, values of different types are unequal
 * and have no order, and null is the same as a missing value.
 */
export function atPath(field: string, path: JsonPath, comparison: Condition): Condition {
  // Some databases read a single value as a list of one, so each list on the way is asked for by name.
  const lists = path.flatMap((step, n): Condition[] =>
    typeof step === 'number' ? [{ kind: 'json', field, path: path.slice(0, n), type: 'list' }] : [],
  );
  const found = (type: JsonType, test?: ValueTest): Condition =>
    allOf([...lists, { kind: 'json', field, path, type, test }]);
  const presentBut = (excluded: Condition): Condition => allOf([found('any'), not(excluded)]);

  const typeOf = (operand: unknown): JsonType => {
    if (typeof operand === 'string' || isDate(operand)) return 'string';
    if (typeof operand === 'boolean') return 'boolean';
    if (Number.isFinite(operand)) return 'number';
    throw new BadRequestError(`${field}.at compares with text, a number, true or false, but got ${quote(operand)}.`);
  };
  const asJson = (operand: unknown): unknown => (isDate(operand) ? operand.toJSON() : operand);

  const move = (condition: Condition): Condition => {
    switch (condition.kind) {
      case 'constant':
        return condition;
      case 'and':
      case 'or':
        return (condition.kind === 'and' ? allOf : anyOf)(condition.conditions.map(move));
      case 'not':
        return not(move(condition.condition));
      case 'null':
        return not(found('any'));
      case 'truth':
        return move({ kind: 'order', field, operator: 'eq', operand: condition.value });
      case 'order':
        if (condition.operator === 'neq') return presentBut(move({ ...condition, operator: 'eq' }));
        return found(typeOf(condition.operand), { ...condition, operand: asJson(condition.operand) });
      case 'list': {
        if (condition.negated) return presentBut(move({ ...condition, negated: false }));
        const ofType = (type: JsonType): unknown[] => condition.operands.filter((item) => typeOf(item) === type);
        const types = [...new Set(condition.operands.map(typeOf))];
        return anyOf(types.map((type) => found(type, { ...condition, operands: ofType(type).map(asJson) })));
      }
      case 'pattern':
        return found('string', condition);
      default:
        throw new BadRequestError(`${field}.at takes only the operators of text, numbers and booleans.`);
    }
  };
  return move(comparison);
}
