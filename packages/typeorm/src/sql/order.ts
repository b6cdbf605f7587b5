import { checkedSorting, type ListOptions, type Row, SortDirection, type SortField, SortNulls } from '../core.js';
import type { Table } from '../schema/table.js';
import { operandOf, type Source } from './source.js';

export type OrderTerm = [sql: string, order: string];

export function orderTerms(source: Source, sorting: readonly SortField<Row>[]): OrderTerm[] {
  return checkedSorting(sorting).flatMap(({ field, direction, nulls }) => {
    const column = source.table.column(field);
    // A needless null order would keep an index from serving the sort.
    const nullsFirst = nulls && column.nullable ? nulls === SortNulls.NULLS_FIRST : undefined;
    return source.table.dialect.orderBy(operandOf(source, column).sql, direction, nullsFirst);
  });
}

/** The given order, or else the entity's own, with the key after it, so that no two rows tie. */
export function totalOrder(table: Table, sorting: readonly SortField<Row>[] | undefined): SortField<Row>[] {
  const distinguishing = table.key.length > 0 ? table.key : table.columns.filter(({ kind }) => kind !== 'other');
  const ties = distinguishing.map(({ path }) => ({ field: path, direction: SortDirection.ASC }));
  return [...(sorting?.length ? sorting : declaredOrder(table)), ...ties];
}

/** The `orderBy` option of `@Entity`. */
export function declaredOrder(table: Table): SortField<Row>[] {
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
