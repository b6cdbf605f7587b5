import { BadRequestError } from '../errors.js';
import type { CommonFieldComparisonType, FilterComparisons } from '../filter/filter.js';
import type { Paging, SortDirection, SortNulls } from '../query/query.js';
import { quote } from '../support/text.js';

/** The period that dates are grouped into. Weeks begin on Monday. */
export enum GroupBy {
  DAY = 'DAY',
  WEEK = 'WEEK',
  MONTH = 'MONTH',
  YEAR = 'YEAR',
}

export interface AggregateQueryField<T, Args = unknown> {
  field: keyof T;
  args?: Args;
}

export type AggregateQueryCountField<T> = AggregateQueryField<T>;
export type AggregateQuerySumField<T> = AggregateQueryField<T>;
export type AggregateQueryAvgField<T> = AggregateQueryField<T>;
export type AggregateQueryMaxField<T> = AggregateQueryField<T>;
export type AggregateQueryMinField<T> = AggregateQueryField<T>;
export type AggregateQueryGroupByField<T> = AggregateQueryField<T, { by?: GroupBy }>;

type NumberComparisons<T> = { [K in keyof T]?: CommonFieldComparisonType<number> };

/**
 * Selects groups by their figures, as a filter selects rows. The figures need not be among those asked for.
 *
 * @example
 * const busy: AggregateHaving<Invoice> = { count: { id: { gte: 5 } }, sum: { total: { gt: 100 } } };
 */
export interface AggregateHaving<T> {
  count?: NumberComparisons<T>;
  distinctCount?: NumberComparisons<T>;
  sum?: NumberComparisons<T>;
  avg?: NumberComparisons<T>;
  min?: FilterComparisons<T>;
  max?: FilterComparisons<T>;
  and?: AggregateHaving<T>[];
  or?: AggregateHaving<T>[];
  not?: AggregateHaving<T>;
}

/** One level of an order of groups: any figure, or one of the grouping fields. */
export interface AggregateSortField<T> {
  part: AggregatePart;
  field: keyof T;
  direction: SortDirection;
  nulls?: SortNulls;
}

/**
 * What to compute over the matching rows.
 *
 * @example
 * const perGenre: AggregateQuery<Track> = { groupBy: [{ field: 'genreId' }], count: [{ field: 'id' }] };
 */
export interface AggregateQuery<T> {
  /** Counts the values that are not null. */
  count?: AggregateQueryCountField<T>[];
  /** Counts the different values that are not null. */
  distinctCount?: AggregateQueryCountField<T>[];
  sum?: AggregateQuerySumField<T>[];
  avg?: AggregateQueryAvgField<T>[];
  max?: AggregateQueryMaxField<T>[];
  min?: AggregateQueryMinField<T>[];
  groupBy?: AggregateQueryGroupByField<T>[];
  having?: AggregateHaving<T>;
  /** Groups that tie come in ascending order of the grouping fields. */
  sorting?: AggregateSortField<T>[];
  /** A page of the groups; in a relation, of each parent's groups. */
  paging?: Paging;
}

export type NumberAggregate<T> = { [K in keyof T]?: number };
export type TypeAggregate<T> = { [K in keyof T]?: T[K] };

/** The figures of one group. Without `groupBy`, all rows form one group. */
export interface AggregateResponse<T> {
  count?: NumberAggregate<T>;
  distinctCount?: NumberAggregate<T>;
  sum?: NumberAggregate<T>;
  avg?: NumberAggregate<T>;
  max?: TypeAggregate<T>;
  min?: TypeAggregate<T>;
  groupBy?: Partial<T>;
}

export const AGGREGATE_PARTS = ['groupBy', 'count', 'distinctCount', 'sum', 'avg', 'min', 'max'] as const;
export type AggregatePart = (typeof AGGREGATE_PARTS)[number];

/** One figure of an aggregate, or one of its grouping fields. */
export interface Measure {
  part: AggregatePart;
  field: string;
  period?: GroupBy;
}

/** Checks an aggregate query and lists what it asks for, the grouping fields first. */
export function measuresOf<T>(query: AggregateQuery<T>): Measure[] {
  const measures = AGGREGATE_PARTS.flatMap((part) =>
    (query[part] ?? []).map((item: AggregateQueryField<T> | string): Measure => {
      // nestjs-query 0.30 lists bare names.
      if (typeof item === 'string') return { part, field: item };
      const period = part === 'groupBy' ? ((item as AggregateQueryGroupByField<T>).args?.by ?? undefined) : undefined;
      if (period !== undefined && !Object.hasOwn(GroupBy, period)) {
        throw new BadRequestError(`Dates are grouped by DAY, WEEK, MONTH or YEAR, but got ${quote(period)}.`);
      }
      return { part, field: item.field as string, period };
    }),
  );
  if (measures.length === 0) throw new BadRequestError('No aggregate fields found.');
  return measures;
}

/** Arranges the values of one group, given for each measure, as a response. */
export function responseOf<T, M extends Measure>(
  measures: readonly M[],
  valueOf: (measure: M, index: number) => unknown,
): AggregateResponse<T> {
  const response: Partial<Record<AggregatePart, Record<string, unknown>>> = {};
  measures.forEach((measure, index) => ((response[measure.part] ??= {})[measure.field] = valueOf(measure, index)));
  return response as AggregateResponse<T>;
}

/** The result over no rows at all: no groups, or one with counts of zero. */
export function aggregateOfNothing<T>(measures: readonly Measure[]): AggregateResponse<T>[] {
  if (measures.some(({ part }) => part === 'groupBy')) return [];
  return [responseOf(measures, valueOverNothing)];
}

export const valueOverNothing = ({ part }: Measure): 0 | null =>
  part === 'count' || part === 'distinctCount' ? 0 : null;
