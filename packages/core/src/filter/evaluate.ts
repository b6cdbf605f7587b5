import { compareValues } from '../query/compare.js';
import type { Row } from '../support/types.js';
import type { Comparison, Condition, OrderOperator } from './condition.js';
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

function valueTest(comparison: Comparison): (value: unknown) => boolean {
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
  }
}
