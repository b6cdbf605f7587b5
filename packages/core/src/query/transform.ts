import { AGGREGATE_PARTS, type AggregateQuery, type AggregateResponse } from '../aggregates/aggregate.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { isGroupKey } from '../filter/helpers.js';
import type { Query, SortField } from './query.js';

/** For fields of `From`, their names in `To`. */
export type QueryFieldMap<From, To, Target extends keyof To = keyof To> = { [Field in keyof From]?: Target };

function renamed<From, To>(field: PropertyKey, fieldMap: QueryFieldMap<From, To>, subject: string): keyof To {
  const target = Object.hasOwn(fieldMap, field) ? fieldMap[field as keyof From] : undefined;
  if (target === undefined) {
    throw new Error(`No corresponding field found for '${String(field)}' when transforming ${subject}`);
  }
  return target;
}

/**
 * Renames the fields of a filter, also inside `and` and `or`, but not inside relations.
 *
 * @example
 * transformFilter<Dto, Entity>({ first: { eq: 'A' } }, { first: 'firstName' }); // { firstName: { eq: 'A' } }
 */
export function transformFilter<From, To>(
  filter: Filter<From> | undefined,
  fieldMap: QueryFieldMap<From, To>,
): Filter<To> | undefined {
  if (!filter) return undefined;
  const result: AnyFilter = {};
  const collisions: AnyFilter[] = [];
  for (const [key, entry] of Object.entries(filter as AnyFilter)) {
    if (isGroupKey(key)) {
      result[key] = filter[key]?.map((member) => transformFilter(member, fieldMap));
      continue;
    }
    // Two fields may map to one, and both conditions must stay.
    const target = renamed(key, fieldMap, 'Filter') as string;
    if (Object.hasOwn(result, target)) collisions.push({ [target]: entry });
    else result[target] = entry;
  }
  return (collisions.length > 0 ? { and: [result, ...collisions] } : result) as Filter<To>;
}

/**
 * Renames the fields of an order.
 *
 * @example
 * transformSort<Dto, Entity>([{ field: 'first', direction: SortDirection.ASC }], { first: 'firstName' });
 */
export function transformSort<From, To>(
  sorting: SortField<From>[] | undefined,
  fieldMap: QueryFieldMap<From, To>,
): SortField<To>[] | undefined {
  return sorting?.map((sort) => ({ ...sort, field: renamed(sort.field, fieldMap, 'SortField') }));
}

/**
 * Renames the fields of a query's filter and order, and keeps its paging.
 *
 * @example
 * transformQuery<Dto, Entity>(query, { first: 'firstName', last: 'lastName' });
 */
export function transformQuery<From, To>(query: Query<From>, fieldMap: QueryFieldMap<From, To>): Query<To> {
  return {
    filter: transformFilter(query.filter, fieldMap),
    paging: query.paging,
    sorting: transformSort(query.sorting, fieldMap),
  };
}

/**
 * Renames the fields of an aggregate query.
 *
 * @example
 * transformAggregateQuery<Dto, Entity>({ count: [{ field: 'first', args: {} }] }, { first: 'firstName' });
 */
export function transformAggregateQuery<From, To>(
  query: AggregateQuery<From>,
  fieldMap: QueryFieldMap<From, To>,
): AggregateQuery<To> {
  const parts = AGGREGATE_PARTS.filter((part) => query[part]).map((part) => [
    part,
    query[part]?.map((item) => ({ ...item, field: renamed(item.field, fieldMap, 'aggregateQuery') })),
  ]);
  return Object.fromEntries(parts) as AggregateQuery<To>;
}

/**
 * Renames the fields of one group of an aggregate's result.
 *
 * @example
 * transformAggregateResponse<Entity, Dto>({ count: { firstName: 2 } }, { firstName: 'first' });
 */
export function transformAggregateResponse<From, To>(
  response: AggregateResponse<From>,
  fieldMap: QueryFieldMap<From, To>,
): AggregateResponse<To> {
  const parts = AGGREGATE_PARTS.filter((part) => response[part]).map((part) => {
    const values = Object.entries(response[part] ?? {});
    return [
      part,
      Object.fromEntries(values.map(([field, value]) => [renamed(field, fieldMap, 'aggregateQuery'), value])),
    ];
  });
  return Object.fromEntries(parts) as AggregateResponse<To>;
}
