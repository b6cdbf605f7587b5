import 'reflect-metadata';
import { BadRequestError } from '../errors.js';
import { predicateOf, relatedRows } from '../filter/evaluate.js';
import type { Filter } from '../filter/filter.js';
import { ANY_SHAPE, isComparison, parseFilter, type Shape } from '../filter/parse.js';
import { didYouMean, quote } from '../support/text.js';
import type { Row } from '../support/types.js';
import { compareValues } from './compare.js';
import { type Paging, type Query, SortDirection, type SortField } from './query.js';
import { findSortPath } from './sort-path.js';
import { checkedPaging, checkedSorting, nullsComeFirst } from './sorting.js';

/**
 * Filters a list, or tests one object, with the meaning that the filter has in SQL. A missing property counts
 * as null. Comparing a field that no item of a list has is an error, except with `is` and `isNot`.
 *
 * @example
 * applyFilter(people, { age: { gte: 18 } }); // the adults
 * applyFilter(person, { age: { gte: 18 } }); // true or false
 */
export function applyFilter<T>(dtos: T[], filter: Filter<T>): T[];
export function applyFilter<T>(dto: T, filter: Filter<T>): boolean;
export function applyFilter<T>(subject: T | T[], filter: Filter<T>): T[] | boolean {
  if (!Array.isArray(subject))
    return predicateOf(parseFilter(filter, shapeOfRows([subject as Row], false)))(subject as Row);
  const rows = subject as Row[];
  return rows.filter(predicateOf(parseFilter(filter, shapeOfRows(rows, true)))) as T[];
}

function shapeOfRows(rows: Row[], isStrict: boolean): Shape {
  if (rows.length === 0) return ANY_SHAPE;
  const has = (field: string): boolean => rows.some((row) => declares(row, field));
  return {
    has,
    isMany: (field) => rows.some((row) => Array.isArray(row?.[field])) || undefined,
    enter(field, entry) {
      const asksForAbsence = Object.keys(entry).every((operator) => operator === 'is' || operator === 'isNot');
      if (isStrict && !asksForAbsence && !has(field)) {
        const hint = didYouMean(field, Object.keys(Object(rows[0])));
        throw new BadRequestError(`Unknown field ${quote(field)}: no item of the list has it.${hint}`);
      }
      return isComparison(entry)
        ? undefined
        : shapeOfRows(
            rows.flatMap((row) => relatedRows(row, field)),
            isStrict,
          );
    },
  };
}

/** A decorated property belongs to its class also while it is not set. */
function declares(row: Row, field: string): boolean {
  if (typeof row !== 'object') return false;
  if (field in Object.prototype) return Object.hasOwn(row, field);
  return field in row || Reflect.hasMetadata('design:type', row, field);
}

/**
 * A sorted copy; equal items keep their order. Without `nulls`, they count as the largest value.
 *
 * @example
 * applySort(people, [{ field: 'age', direction: SortDirection.DESC, nulls: SortNulls.NULLS_LAST }]);
 */
export function applySort<T>(dtos: T[], sortFields: SortField<T>[]): T[] {
  const shape = shapeOfRows(dtos as Row[], false);
  const comparators = checkedSorting(sortFields).map((sort) =>
    comparatorOf(sort, (dtos as Row[]).map(readerOf(sort, shape))),
  );
  const positions = [...dtos.keys()].sort((a, b) => {
    for (const compare of comparators) {
      const difference = compare(a, b);
      if (difference) return difference;
    }
    return 0;
  });
  return positions.map((position) => dtos[position]);
}

function readerOf<T>(sort: SortField<T>, shape: Shape): (row: Row) => unknown {
  const path = typeof sort.field === 'string' ? findSortPath(sort, shape) : undefined;
  // No item has anything at that name, or it is not a name that could be a path.
  if (!path) return (row) => row[sort.field as string];
  const { steps, field, counts } = path;
  const hops = steps.map((step) => ({ field: step.field, admits: predicateOf(step.where) }));
  const isCounted = counts && predicateOf(counts);
  return (start) => {
    let row = start;
    for (const hop of hops) {
      row = row[hop.field] as Row;
      if (row == null || !hop.admits(row)) return null;
    }
    return isCounted ? relatedRows(row, field).filter(isCounted).length : row[field];
  };
}

/** Compares two positions of a list by the values there. */
function comparatorOf<T>(sort: SortField<T>, values: unknown[]): (a: number, b: number) => number {
  const valueSign = sort.direction === SortDirection.ASC ? 1 : -1;
  const absenceSign = nullsComeFirst(sort, false) ? -1 : 1;
  const absence = (value: unknown): number => (value === undefined ? 2 : value === null ? 1 : 0);
  return (a, b) => {
    const [left, right] = [values[a], values[b]];
    if (left == null || right == null) return absenceSign * (absence(left) - absence(right));
    return valueSign * compareValues(left, right);
  };
}

/**
 * One page of a list.
 *
 * @example
 * applyPaging(['a', 'b', 'c'], { offset: 1, limit: 1 }); // ['b']
 */
export function applyPaging<T>(dtos: T[], paging: Paging): T[] {
  const { limit = Infinity, offset } = checkedPaging(paging);
  return dtos.slice(offset, offset + limit);
}

/**
 * Filters, then sorts, then pages a list.
 *
 * @example
 * applyQuery(people, { filter: { age: { gte: 18 } }, paging: { limit: 10 } });
 */
export function applyQuery<T>(dtos: T[], query: Query<T>): T[] {
  const matching = applyFilter(dtos, query.filter ?? ({} as Filter<T>));
  return applyPaging(applySort(matching, query.sorting ?? []), query.paging ?? {});
}
