import {
  checkedSorting,
  findSortPath,
  type Row,
  SortDirection,
  type SortField,
  SortNulls,
  type SortPath,
  unsortable,
} from '../core.js';
import { scopeOf } from '../schema/internals.js';
import type { Table } from '../schema/table.js';
import type { Source } from './source.js';
import { operandOf, subquery } from './where.js';

/** The given order, or else the scope's, and then the key, so that no two rows tie. */
export function totalOrder(table: Table, sorting: readonly SortField<Row>[] | undefined): SortField<Row>[] {
  const distinguishing = table.key.length > 0 ? table.key : [...table.columns.values()];
  const ties = distinguishing.map(({ name }) => ({ field: name, direction: SortDirection.ASC }));
  return checkedSorting<Row>([...(sorting?.length ? sorting : scopeOrder(table)), ...ties]);
}

/** What follows ORDER BY. */
export function orderSql(source: Source, sorting: readonly SortField<Row>[] | undefined): string {
  const { table } = source;
  const terms = totalOrder(table, sorting).map((sort) => {
    const path = findSortPath(sort, table);
    if (!path) throw unsortable(table.name, sort.field, table.columns.keys());
    // A needless null order would keep an index from serving the sort.
    const nulls = table.columns.get(sort.field)?.nullable === false ? undefined : sort.nulls;
    return termSql(table, valueSql(source, path), { ...sort, nulls });
  });
  return terms.join(', ');
}

export const termSql = ({ dialect }: Table, sql: string, { direction, nulls }: Omit<SortField<Row>, 'field'>): string =>
  dialect.orderBy(sql, direction, nulls ? nulls === SortNulls.NULLS_FIRST : undefined);

/** A subquery for each relation, so that the rows of the statement stay as they are. */
function valueSql(source: Source, { steps: [step, ...steps], field, counts }: SortPath): string {
  const { table } = source;
  if (counts && !step) return subquery(source, table.link(field), counts, () => 'COUNT(*)');
  if (!step) return operandOf(source, table.column(field)).sql;
  const link = table.link(step.field);
  return subquery(source, link, step.where, (related) => {
    const value = valueSql(related, { steps, field, counts });
    // Nothing makes the foreign key of a `hasOne` unique, and a second row would be an error here.
    const column = steps.length === 0 && !counts ? link.target.column(field) : undefined;
    return column && link.keyHolder === 'target' ? table.dialect.extreme('MIN', value, column) : value;
  });
}

/** As much of a scope's `order` as names plain attributes. */
function scopeOrder(table: Table): SortField<Row>[] {
  return [scopeOf(table.model).order ?? []].flat().flatMap((item) => {
    const [field, order = 'ASC'] = [item].flat() as unknown[];
    const [, direction, nulls] = /^(ASC|DESC)(?: (NULLS FIRST|NULLS LAST))?$/.exec(String(order).toUpperCase()) ?? [];
    return direction && table.columns.has(field as string) ? ({ field, direction, nulls } as SortField<Row>) : [];
  });
}
