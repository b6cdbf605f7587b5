import { anchorOf, type Comparison, type Condition, type Count, parseFilter, type Some } from '../core.js';
import { SYMBOLS } from '../dialects/dialect.js';
import type { Link } from '../schema/link.js';
import { comparisonSql } from './compare.js';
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
  return logicSql(condition, (leaf) => {
    const path = prefix + leaf.field;
    if (leaf.kind === 'count') return countTestSql(source, source.table.link(path), leaf);
    if (leaf.kind !== 'some') return fieldSql(source, path, leaf);
    const link = source.table.findLink(path);
    return link
      ? `EXISTS ${subquery(source, link, leaf.condition, () => '1')}`
      : conditionSql(source, leaf.condition, `${path}.`);
  });
}

/** Spells the groups and complements of a condition, and asks for the SQL of the rest. */
export function logicSql(condition: Condition, leafSql: (leaf: Some | Count | Comparison) => string): string {
  switch (condition.kind) {
    case 'constant':
      return condition.value ? TRUE : FALSE;
    case 'and':
    case 'or': {
      const [operator, neutral] = condition.kind === 'and' ? (['AND', TRUE] as const) : (['OR', FALSE] as const);
      const members = condition.conditions.map((member) => logicSql(member, leafSql));
      return joined(
        operator,
        members.filter((member) => member !== neutral),
      );
    }
    case 'not':
      return complement(logicSql(condition.condition, leafSql), condition.condition);
    default:
      return leafSql(condition);
  }
}

function complement(sql: string, { kind }: Condition): string {
  if (sql === TRUE || sql === FALSE) return sql === TRUE ? FALSE : TRUE;
  const isNeverNull = kind === 'null' || sql.startsWith('EXISTS');
  return isNeverNull ? `NOT (${sql})` : `(${sql}) IS NOT TRUE`;
}

/**
 * Selects something from those rows of a relation that belong to the source's row and meet a condition. Deleted ones
 * never count, or a read `withDeleted` would revive a membership that a rule goes through.
 */
export function subquery(
  source: Source,
  link: Link,
  condition: Condition,
  select: (related: Source) => string,
): string {
  const related = follow(source.statement, link, false);
  const tie = equalPairs(related.ties, sqlOf(link.ownerColumns, source.alias));
  const where = whereClause([tie, ...related.conditions, conditionSql(related.source, condition)]);
  return `(SELECT ${select(related.source)} FROM ${related.from}${where})`;
}

function countTestSql(source: Source, link: Link, { field, where, test }: Count): string {
  const { table, statement } = source;
  const sql = subquery(source, link, where, () => 'COUNT(*)');
  const operand = { statement, sql, column: table.computed('bigint', `${field}Count`) };
  return logicSql(test, (leaf) => comparisonSql(table, operand, leaf as Comparison));
}

function fieldSql(source: Source, path: string, comparison: Comparison): string {
  const column = source.table.column(path);
  const operand = operandOf(source, column);
  if (comparison.kind === 'order' && column.kind === 'instant') {
    const anchor = anchorOf(comparison.operand);
    const exact = anchor && exactInstant(source, column, comparison.operand as Date, anchor);
    if (exact) return `${operand.sql} ${SYMBOLS[comparison.operator]} ${exact}`;
  }
  return comparisonSql(source.table, operand, comparison);
}

export function followsRelations(condition: Condition): boolean {
  if (condition.kind === 'and' || condition.kind === 'or') return condition.conditions.some(followsRelations);
  if (condition.kind === 'not') return followsRelations(condition.condition);
  return condition.kind === 'some' || condition.kind === 'count';
}
