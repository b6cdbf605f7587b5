import {
  type Comparison,
  customSql,
  isDate,
  isRecord,
  type JsonType,
  type OrderOperator,
  type ValueTest,
  wrongField,
} from '../core.js';
import { unsupported } from '../dialects/dialect.js';
import { arrayText, type Column } from '../schema/column.js';
import type { Table } from '../schema/table.js';
import { FALSE, joined } from './text.js';

/** A column or a computed value where it appears in a statement. */
export interface Operand {
  table: Table;
  column: Column;
  sql: string;
}

export const SIGNS: Record<OrderOperator, string> = { eq: '=', neq: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' };

const SQL_TYPES: Partial<Record<JsonType, string>> = { string: 'TEXT', number: 'DECIMAL', boolean: 'BOOLEAN' };

/** SQL that is true exactly where a value passes a comparison, and otherwise false or null. */
export function comparisonSql(operand: Operand, comparison: Comparison | ValueTest): string {
  const { table, column, sql } = operand;
  const { dialect } = table;
  switch (comparison.kind) {
    case 'null':
      return `${sql} IS NULL`;
    case 'truth':
      return column.kind === 'boolean' || column.kind === 'number'
        ? `${sql} = ${column.literal(comparison.value)}`
        : FALSE;
    case 'order': {
      const sides = dialect.ranks(sql, column, comparison.operand) ?? [sql, column.literal(comparison.operand)];
      return sides.join(` ${SIGNS[comparison.operator]} `);
    }
    case 'list': {
      const values = comparison.operands.map((value) => column.literal(value));
      return `${sql} ${comparison.negated ? 'NOT IN' : 'IN'} (${values.join(', ')})`;
    }
    case 'pattern': {
      const matches = dialect.matches(sql, comparison.pattern, comparison.ignoreCase, column);
      return comparison.negated ? `NOT (${matches})` : matches;
    }
    case 'items': {
      const { every, operands } = comparison;
      if (column.kind === 'array') return `${sql} ${every ? '@>' : '&&'} ${column.literal(operands)}`;
      if (column.kind !== 'json') throw wrongField('Each of has, hasSome and hasEvery', 'a list', column.label);
      return joined(
        every ? 'AND' : 'OR',
        operands.map((item) => dialect.jsonHas(sql, JSON.stringify(item))),
      );
    }
    case 'json': {
      if (column.kind !== 'json') throw wrongField('at', 'JSON', column.label);
      const [isOfType, value] = dialect.jsonAt(sql, comparison.path, comparison.type);
      if (!comparison.test) return isOfType;
      const found = table.computed(column.name, SQL_TYPES[comparison.type] as string);
      return comparisonSql({ table, column: found, sql: `(CASE WHEN ${isOfType} THEN ${value} END)` }, comparison.test);
    }
    case 'custom': {
      const bind = (value: unknown): string => literalOf(table, column, value);
      return customSql(comparison.operator, { column: sql, operand: comparison.operand, bind, database: dialect.name });
    }
    default:
      throw unsupported(`apply the ${(comparison as Comparison).kind} comparison to ${column.label}`);
  }
}

/** A value whose type in SQL only its own type tells. */
function literalOf(table: Table, { name }: Column, value: unknown): string {
  if (value == null) return 'NULL';
  if (Array.isArray(value)) return table.dialect.text(arrayText(value));
  const types: Record<string, string> = { number: 'DECIMAL', bigint: 'DECIMAL', boolean: 'BOOLEAN' };
  const type = isDate(value) ? 'DATE' : isRecord(value) ? 'JSON' : (types[typeof value] ?? 'TEXT');
  // After a minus sign in the operator's own SQL, a negative number would begin a comment.
  return table.computed(name, type).literal(value).replace(/^-.*/, '($&)');
}
