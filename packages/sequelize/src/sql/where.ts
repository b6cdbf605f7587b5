import { anchorOf, type Comparison, type Condition, type Count, parseFilter, type Row, type Some } from '../core.js';
import type { Dialect } from '../dialects/dialect.js';
import type { Column } from '../schema/column.js';
import type { Link } from '../schema/link.js';
import { comparisonSql, type Operand, SIGNS } from './comparison.js';
import { follow, fromOf, type Source, sourceOf } from './source.js';
import { allSql, FALSE, joined, TRUE } from './text.js';

export const filterSql = (source: Source, filter: unknown): string =>
  conditionSql(source, parseFilter(filter, source.table));

export function operandOf({ table, alias }: Source, column: Column): Operand {
  return { table, column, sql: table.dialect.comparable(column.sql(alias), column) };
}

/** Spells the groups and complements of a condition. The SQL is true where it holds, and elsewhere false or null. */
export function logicSql(
  dialect: Dialect,
  condition: Condition,
  leafSql: (leaf: Some | Count | Comparison) => string,
): string {
  const spell = (part: Condition): string => logicSql(dialect, part, leafSql);
  if (condition.kind === 'constant') return condition.value ? TRUE : FALSE;
  if ('conditions' in condition)
    return joined(condition.kind === 'and' ? 'AND' : 'OR', condition.conditions.map(spell));
  if (condition.kind !== 'not') return leafSql(condition);
  const { kind } = condition.condition;
  const sql = spell(condition.condition);
  // These two are never null, and planners know their plain negations.
  return kind === 'some' || kind === 'null' ? `NOT (${sql})` : dialect.complement(sql);
}

function conditionSql(source: Source, condition: Condition): string {
  const { table } = source;
  return logicSql(table.dialect, condition, (leaf) => {
    if (leaf.kind === 'some') return `EXISTS ${subquery(source, table.link(leaf.field), leaf.condition, () => '1')}`;
    if (leaf.kind === 'count') {
      const sql = subquery(source, table.link(leaf.field), leaf.where, () => 'COUNT(*)');
      const count = { table, sql, column: table.computed(`${leaf.field}Count`, 'BIGINT') };
      return logicSql(table.dialect, leaf.test, (test) => comparisonSql(count, test as Comparison));
    }
    const operand = operandOf(source, table.column(leaf.field));
    const anchor = leaf.kind === 'order' && operand.column.kind === 'instant' && anchorOf(leaf.operand);
    if (!anchor) return comparisonSql(operand, leaf);
    return `${operand.sql} ${SIGNS[leaf.operator]} ${storedInstant(source, operand.column, leaf.operand as Date, anchor)}`;
  });
}

/** Selects something from those rows of a relation that belong to the source's row, are not deleted and meet a condition. */
export function subquery(
  source: Source,
  link: Link,
  condition: Condition,
  select: (related: Source) => string,
): string {
  const { source: related, from, admitted, tie } = follow(link, { depth: source.depth, withDeleted: false });
  const where = allSql(`${tie} = ${link.ownerColumn.sql(source.alias)}`, admitted, conditionSql(related, condition));
  return `(SELECT ${select(related)} FROM ${from} WHERE ${where})`;
}

/**
 * A cursor's date has lost the microseconds, and paging from it would repeat or skip rows. So the stored value is
 * read from the cursor's row, or if that has gone from the first row of the same millisecond.
 */
function storedInstant({ table, depth }: Source, column: Column, date: Date, anchor: Row): string {
  const source = sourceOf(table, true, depth + 1);
  const sql = column.sql(source.alias);
  const [from, until] = [0, 1].map((later) => column.literal(new Date(date.getTime() + later)));
  const earliest = (condition: string): string =>
    `(SELECT MIN(${sql}) FROM ${fromOf(source)} WHERE ${allSql(`${sql} >= ${from}`, `${sql} < ${until}`, condition)})`;
  const isAnchor = Object.entries(anchor).flatMap(([name, value]) => {
    const part = table.columns.get(name);
    return part && part.kind !== 'instant' && value != null ? `${part.sql(source.alias)} = ${part.literal(value)}` : [];
  });
  return `COALESCE(${earliest(allSql(...isAnchor))}, ${earliest(TRUE)}, ${from})`;
}
