import {
  ALWAYS,
  checkedSorting,
  findSortPath,
  type ListOptions,
  type Query,
  type Row,
  SortDirection,
  type SortField,
  SortNulls,
  type SortPath,
  unsortable,
} from '../core.js';
import type { Table } from '../schema/table.js';
import { operandOf, type Source } from './source.js';
import { conditionSql, subquery } from './where.js';

export type OrderTerm = [sql: string, order: string];

export function orderTerms(source: Source, sorting: readonly SortField<Row>[]): OrderTerm[] {
  const { table } = source;
  const sorts = checkedSorting(sorting).map((sort) => {
    const column = sort.where ? undefined : table.findColumn(sort.field);
    // A join column such as `album.id` still holds the key of a row that is deleted softly.
    const isOwn = column && (column.metadata.isPrimary || !column.metadata.isVirtual);
    if (!isOwn) return { ...sort, field: pathSql(source, pathOf(table, sort)) };
    // A needless null order would keep an index from serving the sort.
    return { ...sort, field: operandOf(source, column).sql, nulls: column.nullable ? sort.nulls : undefined };
  });
  return termsOf(table, sorts);
}

/** The terms for an order whose fields are SQL. */
export function termsOf({ dialect }: Table, sorting: readonly SortField<Row>[]): OrderTerm[] {
  return sorting.flatMap(({ field, direction, nulls }) =>
    dialect.orderBy(field, direction, nulls ? nulls === SortNulls.NULLS_FIRST : undefined),
  );
}

function pathOf(table: Table, sort: SortField<Row>): SortPath {
  const path = findSortPath(sort, table.shape);
  if (!path) throw unsortable(table.name, sort.field, table.namesAt(''));
  return path;
}

/** A subquery for each relation, so that the rows of the statement stay as they are. */
function pathSql(source: Source, { steps: [step, ...steps], field, counts }: SortPath, prefix = ''): string {
  const { table } = source;
  if (!step) {
    if (counts) return subquery(source, table.link(prefix + field), counts, () => 'COUNT(*)');
    return operandOf(source, table.column(prefix + field)).sql;
  }
  const rest = { steps, field, counts };
  const link = table.findLink(prefix + step.field);
  if (link) return subquery(source, link, step.where, (related) => pathSql(related, rest));
  const inside = `${prefix}${step.field}.`;
  const value = pathSql(source, rest, inside);
  return step.where === ALWAYS ? value : `CASE WHEN ${conditionSql(source, step.where, inside)} THEN ${value} END`;
}

/** The given order, or else the entity's own, with the key after it, so that no two rows tie. */
export function totalOrder(table: Table, sorting: readonly SortField<Row>[] | undefined): SortField<Row>[] {
  const distinguishing = table.key.length > 0 ? table.key : table.columns.filter(({ kind }) => kind !== 'other');
  const ties = distinguishing.map(({ path }) => ({ field: path, direction: SortDirection.ASC }));
  return [...(sorting?.length ? sorting : declaredOrder(table)), ...ties];
}

/** The order of a query. One that neither sorts nor pages needs none, unless the entity declares its own. */
export function orderOf(table: Table, { sorting, paging }: Query<Row>): SortField<Row>[] {
  const isOrdered = paging?.limit != null || paging?.offset || sorting?.length || declaredOrder(table).length > 0;
  return isOrdered ? totalOrder(table, sorting) : [];
}

/** The `orderBy` option of `@Entity`. */
function declaredOrder(table: Table): SortField<Row>[] {
  return Object.entries(table.metadata.orderBy ?? {})
    .filter(([field]) => table.findColumn(field))
    .map(([field, order]) =>
      typeof order === 'string'
        ? { field, direction: order as SortDirection }
        : { field, direction: order.order as SortDirection, nulls: order.nulls as SortNulls | undefined },
    );
}

export function orderClause(terms: readonly OrderTerm[]): string {
  return terms.length > 0 ? ` ORDER BY ${terms.map((term) => term.join(' ')).join(', ')}` : '';
}

/** One row more than the caller accepts is enough to tell it so. */
export function cappedLimit(limit: number | undefined, { maxRows = Infinity }: ListOptions): number | undefined {
  return (limit ?? Infinity) > maxRows ? maxRows + 1 : limit;
}
