import { type Comparison, customSql, type JsonType, type ValueTest, wrongField } from '../core.js';
import type { Operand } from '../dialects/dialect.js';
import type { Table } from '../schema/table.js';
import { FALSE, joined } from './statement.js';

type Kind<K extends Comparison['kind']> = Extract<Comparison, { kind: K }>;

/** SQL that is true exactly where a value passes a comparison, and otherwise false or null. */
export function comparisonSql(table: Table, operand: Operand, comparison: Comparison | ValueTest): string {
  const { dialect } = table;
  const { column, sql, statement } = operand;
  switch (comparison.kind) {
    case 'null':
      return column.nullable ? `${sql} IS NULL` : FALSE;
    case 'truth': {
      const canBeTrue = column.admits('boolean', 'integer', 'decimal') || column.metadata.transformer;
      return canBeTrue ? dialect.compare(operand, 'eq', column.toDatabase(comparison.value)) : FALSE;
    }
    case 'order':
      return dialect.compare(operand, comparison.operator, column.toDatabase(comparison.operand));
    case 'list': {
      const values = comparison.operands.map((value) => column.toDatabase(value));
      return negatedIf(comparison.negated, dialect.isAmong(operand, values));
    }
    case 'pattern':
      return negatedIf(comparison.negated, dialect.matches(operand, comparison.pattern, comparison.ignoreCase));
    case 'items':
      return itemsSql(table, operand, comparison);
    case 'json':
      return jsonSql(table, operand, comparison);
    case 'custom': {
      const bind = (value: unknown): string => statement.bind(value);
      return customSql(comparison.operator, { column: sql, operand: comparison.operand, bind, database: dialect.name });
    }
  }
}

const negatedIf = (negated: boolean, sql: string): string => (negated ? `NOT (${sql})` : sql);

function itemsSql({ dialect }: Table, operand: Operand, { every, operands }: Kind<'items'>): string {
  const { column } = operand;
  const items = [column.transformed(operands)].flat();
  if (column.holds === 'array') return dialect.arrayHas(operand, items, every);
  if (!column.holds) throw wrongField('has', 'a list', column.label);

  const listed = { ...operand, sql: dialect.concat("','", operand.sql, "','") };
  const has = (item: unknown): string => {
    if (column.holds === 'json') return dialect.jsonHas(operand, JSON.stringify(item));
    const text = String(item);
    return text === '' || text.includes(',')
      ? FALSE
      : dialect.matches(listed, ['anyRun', { text: `,${text},` }, 'anyRun'], false);
  };
  return joined(every ? 'AND' : 'OR', items.map(has));
}

const COLUMN_TYPES: Partial<Record<JsonType, 'text' | 'decimal'>> = { string: 'text', number: 'decimal' };

function jsonSql(table: Table, operand: Operand, { path, type, test }: Kind<'json'>): string {
  const { column, statement } = operand;
  if (column.holds !== 'json') throw wrongField('at', 'JSON', column.label);
  const { isOfType, value } = table.dialect.jsonAt(operand, path, type);
  if (!test) return isOfType;
  const found = table.computed(COLUMN_TYPES[type] ?? 'boolean', column.path);
  return comparisonSql(table, { statement, column: found, sql: `(CASE WHEN ${isOfType} THEN ${value} END)` }, test);
}
