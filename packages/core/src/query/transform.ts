import { AGGREGATE_PARTS, type AggregateQuery, type AggregateResponse } from '../aggregates/aggregate.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { isGroupKey } from '../filter/helpers.js';
import { countedRelation, isNegation } from '../filter/parse.js';
import { isRecord } from '../support/objects.js';
import type { Query, SortField } from './query.js';

/** For fields of `From`, their names in `To`. */
export type QueryFieldMap<From, To, Target extends keyof To = keyof To> = { [Field in keyof From]?: Target };

type AnyFieldMap = Record<PropertyKey, PropertyKey | undefined>;

/** A name that is not in the map may still be a count of one that is, or a path that begins with one. */
function renamed(field: PropertyKey, fieldMap: object, subject: string): string {
  const mapped = (name: PropertyKey): string | undefined =>
    Object.hasOwn(fieldMap, name) ? ((fieldMap as AnyFieldMap)[name] as string) : undefined;
  const target = mapped(field);
  if (target !== undefined) return target;

  const name = String(field);
  const separators =
    subject === 'SortField' ? Array.from(name.matchAll(/[._]/g), ({ index }) => name.slice(0, index)) : [];
  const heads = subject === 'aggregateQuery' ? [] : [countedRelation(name) ?? [], separators].flat();
  const head = heads.find((each) => mapped(each) !== undefined);
  if (head === undefined) throw new Error(`No corresponding field found for '${name}' when transforming ${subject}`);
  return mapped(head) + name.slice(head.length);
}

function withRenamedKeys<Value>(
  values: Record<string, Value>,
  fieldMap: object,
  subject: string,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(values).map(([field, value]) => [renamed(field, fieldMap, subject), value]));
}

/**
 * Renames the fields of a filter, also inside `and`, `or` and `not`, but not inside relations.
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
    if (isNegation(key, entry) && !Object.hasOwn(fieldMap, key)) {
      result[key] = transformFilter(entry as Filter<From>, fieldMap);
      continue;
    }
    // Two fields may map to one, and both conditions must stay.
    const target = renamed(key, fieldMap, 'Filter');
    if (Object.hasOwn(result, target)) collisions.push({ [target]: entry });
    else result[target] = entry;
  }
  return (collisions.length > 0 ? { and: [result, ...collisions] } : result) as Filter<To>;
}

/**
 * Renames the fields of an order. Of a path, only the first step is renamed.
 *
 * @example
 * transformSort<Dto, Entity>([{ field: 'first', direction: SortDirection.ASC }], { first: 'firstName' });
 */
export function transformSort<From, To>(
  sorting: SortField<From>[] | undefined,
  fieldMap: QueryFieldMap<From, To>,
): SortField<To>[] | undefined {
  return sorting?.map((sort) => ({
    ...sort,
    field: renamed(sort.field, fieldMap, 'SortField') as keyof To,
    ...(sort.where && { where: withRenamedKeys(sort.where, fieldMap, 'SortField') }),
  }));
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
  const renameAll = (items: { field: PropertyKey }[] | undefined): object[] | undefined =>
    items?.map((item) => ({ ...item, field: renamed(item.field, fieldMap, 'aggregateQuery') }));
  const parts = [
    ...[...AGGREGATE_PARTS, 'sorting' as const].map((part) => [part, renameAll(query[part])]),
    ['having', transformHaving(query.having, fieldMap)],
    ['paging', query.paging],
  ];
  return Object.fromEntries(parts.filter(([, value]) => value)) as AggregateQuery<To>;
}

function transformHaving(having: unknown, fieldMap: object): unknown {
  if (Array.isArray(having)) return having.map((member) => transformHaving(member, fieldMap));
  if (!isRecord(having)) return having;
  const parts = Object.entries(having).map(([key, entry]) => {
    if (isGroupKey(key) || key === 'not') return [key, transformHaving(entry, fieldMap)];
    return [key, isRecord(entry) ? withRenamedKeys(entry, fieldMap, 'aggregateQuery') : entry];
  });
  return Object.fromEntries(parts);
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
  const parts = AGGREGATE_PARTS.filter((part) => response[part]).map((part) => [
    part,
    withRenamedKeys(response[part] as Record<string, unknown>, fieldMap, 'aggregateQuery'),
  ]);
  return Object.fromEntries(parts) as AggregateResponse<To>;
}
