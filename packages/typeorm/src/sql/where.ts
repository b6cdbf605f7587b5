import { anchorOf, type Comparison, type Condition, parseFilter, type Some } from '../core.js';
import { SYMBOLS } from '../dialects/dialect.js';
import type { Column } from '../schema/column.js';
import { exactInstant } from './exact-instant.js';
import { follow, operandOf, type Source, sqlOf } from './source.js';
import { equalPairs, FALSE, joined, TRUE, whereClause } from './statement.js';

export function filterSql(source: Source, filter: unknown): string {
  return conditionSql(source, parseFilter(filter, source.table.shape));
}

/**
 * SQL that is true exactly where the condition holds. Elsewhere it is false or null, which only `not` has to tell
 * apart. `prefix` leads into an embedded object.
 */
export function conditionSql(source: Source, condition: Condition, prefix = ''): string {
  switch (condition.kind) {
    case 'constant':
      return condition.value ? TRUE : FALSE;
    case 'and':
    case 'or': {
      const [operator, neutral] = condition.kind === 'and' ? (['AND', TRUE] as const) : (['OR', FALSE] as const);
      const members = condition.conditions.map((member) => conditionSql(source, member, prefix));
      return joined(
        operator,
        members.filter((member) => member !== neutral),
      );
    }
    case 'not':
      return complement(conditionSql(source, condition.condition, prefix), condition.condition);
    case 'some':
      return someSql(source, condition, prefix);
    default:
      return comparisonSql(source, source.table.column(prefix + condition.field), condition);
  }
}

function complement(sql: string, { kind }: Condition): string {
  if (sql === TRUE || sql === FALSE) return sql === TRUE ? FALSE : TRUE;
  const isNeverNull = kind === 'null' || sql.startsWith('EXISTS');
  return isNeverNull ? `NOT (${sql})` : `(${sql}) IS NOT TRUE`;
}

function someSql(source: Source, { field, condition }: Some, prefix: string): string {
  const link = source.table.findLink(prefix + field);
  if (!link) return conditionSql(source, condition, `${prefix}${field}.`);
  const related = follow(source.statement, link, source.withDeleted);
  const tie = equalPairs(related.ties, sqlOf(link.ownerColumns, source.alias));
  return `EXISTS (SELECT 1 FROM ${related.from}${whereClause([tie, ...related.conditions, conditionSql(related.source, condition)])})`;
}

function comparisonSql(source: Source, column: Column, comparison: Comparison): string {
  const { dialect } = source.table;
  const operand = operandOf(source, column);
  switch (comparison.kind) {
    case 'null':
      return column.nullable ? `${column.sql(source.alias)} IS NULL` : FALSE;
    case 'truth': {
      const canBeTrue = column.kind === 'boolean' || column.isNumeric || column.metadata.transformer;
      return canBeTrue ? dialect.compare(operand, 'eq', column.toDatabase(comparison.value)) : FALSE;
    }
    case 'order': {
      const anchor = column.kind === 'instant' && anchorOf(comparison.operand);
      if (anchor)
        return `${operand.sql} ${SYMBOLS[comparison.operator]} ${exactInstant(source, column, comparison.operand as Date, anchor)}`;
      return dialect.compare(operand, comparison.operator, column.toDatabase(comparison.operand));
    }
    case 'list':
      return negatedIf(
        comparison.negated,
        dialect.isAmong(
          operand,
          comparison.operands.map((value) => column.toDatabase(value)),
        ),
      );
    case 'pattern':
      return negatedIf(comparison.negated, dialect.matches(operand, comparison.pattern, comparison.ignoreCase));
  }
}

const negatedIf = (negated: boolean, sql: string): string => (negated ? `NOT (${sql})` : sql);

export function followsRelations(condition: Condition): boolean {
  if (condition.kind === 'and' || condition.kind === 'or') return condition.conditions.some(followsRelations);
  return condition.kind === 'not' ? followsRelations(condition.condition) : condition.kind === 'some';
}
