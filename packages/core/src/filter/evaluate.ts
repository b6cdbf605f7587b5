import { BadRequestError } from '../errors.js';
import { compareValues } from '../query/compare.js';
import { quote } from '../support/text.js';
import type { Row } from '../support/types.js';
import type { Comparison, Condition, JsonType, OrderOperator, ValueTest } from './condition.js';
import { valueAt } from './json.js';
import { patternMatcher } from './pattern.js';

export type Predicate = (row: Row) => boolean;

const ORDER: Record<OrderOperator, (difference: number) => boolean> = {
  eq: (difference) => difference === 0,
  neq: (difference) => difference !== 0,
  gt: (difference) => difference > 0,
  gte: (difference) => difference >= 0,
  lt: (difference) => difference < 0,
  lte: (difference) => difference <= 0,
};

/** Builds the in-memory test of a condition. Relations are read from the row's own properties. */
export function predicateOf(condition: Condition): Predicate {
  switch (condition.kind) {
    case 'constant':
      return () => condition.value;
    case 'and': {
      const members = condition.conditions.map(predicateOf);
      return (row) => members.every((holds) => holds(row));
    }
    case 'or': {
      const members = condition.conditions.map(predicateOf);
      return (row) => members.some((holds) => holds(row));
    }
    case 'not': {
      const holds = predicateOf(condition.condition);
      return (row) => !holds(row);
    }
    case 'some': {
      const holds = predicateOf(condition.condition);
      return (row) => relatedRows(row, condition.field).some(holds);
    }
    case 'count': {
      const [counts, passes] = [predicateOf(condition.where), predicateOf(condition.test)];
      const name = `${condition.field}Count`;
      return (row) => passes({ [name]: relatedRows(row, condition.field).filter(counts).length });
    }
    default: {
      const accepts = valueTest(condition);
      return (row) => {
        const value = row[condition.field];
        return value == null ? condition.kind === 'null' : accepts(value);
      };
    }
  }
}

export function relatedRows(row: Row, field: string): Row[] {
  return [row[field]].flat().filter((related) => related != null) as Row[];
}

function valueTest(comparison: Comparison | ValueTest): (value: unknown) => boolean {
  switch (comparison.kind) {
    case 'null':
      return () => false;
    case 'truth':
      return (value) => value === comparison.value || value === Number(comparison.value);
    case 'order':
      return (value) => ORDER[comparison.operator](compareValues(value, comparison.operand));
    case 'list':
      return (value) => comparison.operands.some((item) => compareValues(value, item) === 0) !== comparison.negated;
    case 'pattern': {
      const matches = patternMatcher(comparison.pattern, comparison.ignoreCase);
      return (value) => matches(String(value)) !== comparison.negated;
    }
    case 'items':
      return (value) =>
        Array.isArray(value) &&
        comparison.operands[comparison.every ? 'every' : 'some']((operand) =>
          value.some((item) => item != null && compareValues(item, operand) === 0),
        );
    case 'json': {
      const passes = comparison.test ? valueTest(comparison.test) : () => true;
      return (document) => {
        const value = valueAt(document, comparison.path);
        return isOfType(value, comparison.type) && passes(value);
      };
    }
    case 'custom': {
      const { operator, operand } = comparison;
      if (!operator.test) {
        throw new BadRequestError(
          `The operator ${quote(operator.name)} has no "test", so only a database can apply it.`,
        );
      }
      return (value) => Boolean(operator.test?.(value, operand));
    }
  }
}

function isOfType(value: unknown, type: JsonType): boolean {
  if (type === 'any') return value != null;
  return type === 'list' ? Array.isArray(value) : typeof value === type;
}
