import {
  type Access,
  authorizedQuery,
  type Filter,
  type Query,
  type Row,
  type SortField,
  sortStepsOf,
} from '../core.js';
import type { Model } from '../dto/model.js';
import { type ListOptions, PagingStrategies } from '../dto/query-options.js';
import { endsInOneValue, keysetPager, type KeysetSource, leadsThroughRelation } from './keyset.js';
import { asksForEnd, endPagers, type ListQuery, type Pager, positionPager, withLazyCount } from './pager.js';
import type { ConnectionType } from './shapes.js';

/** A client's request for a list, authorized. */
export interface ListPlan {
  /** Selects the rows of the whole list. */
  filter: Filter<Row>;
  /** Whether the pager needs the length of the list. */
  needsTotal: boolean;
  pager(known: { total?: number; nullsAreSmallest?: boolean }): Pager;
  /** Where it needs that: pagers for lists of any length, which all share one query. */
  sharedPagers?(totalOrder: (sorting: SortField<Row>[]) => SortField<Row>[]): (total: number) => Pager;
}

export async function planList(
  access: Access & { model: Model },
  asked: ListQuery,
  options: ListOptions,
  valuesAt?: KeysetSource['valuesAt'],
): Promise<ListPlan> {
  const { model } = access;
  const query = await authorizedQuery(access, { ...asked });
  const { filter = {} } = query;
  const sorting = asked.sorting ?? [];
  const isCursor = options.pagingStrategy === PagingStrategies.CURSOR;
  const canReadValues = sorting
    .map(({ field }) => sortStepsOf(model, field))
    .every((steps) => endsInOneValue(steps) && (valuesAt || !leadsThroughRelation(steps)));

  if (isCursor && model.keySet && !options.disableKeySetPagination && canReadValues) {
    const pager: ListPlan['pager'] = ({ nullsAreSmallest }) =>
      keysetPager(query, options, { model, asked: sorting, nullsAreSmallest, valuesAt });
    return { filter, needsTotal: false, pager };
  }
  return {
    filter,
    needsTotal: isCursor && asksForEnd(query),
    pager: ({ total }) => positionPager(query, options, total),
    sharedPagers: (totalOrder) => endPagers(query, options, totalOrder(query.sorting ?? [])),
  };
}

export interface ListSource {
  query(query: Query<Row>): Promise<Row[]>;
  count(filter: Filter<Row>): Promise<number>;
  /** The count will be needed, so it may run beside the page. */
  countsEarly?: boolean;
  nullsAreSmallest?: boolean;
  /** Nobody will read the cursors of the edges, which take long to make from values. */
  skipsCursors?: boolean;
}

/** Reads one page of a list. */
export async function readPage(plan: ListPlan, source: ListSource): Promise<ConnectionType<Row>> {
  let counted: Promise<number> | undefined;
  const count = async (): Promise<number> => (counted ??= source.count(plan.filter));

  const pager = plan.pager({
    total: plan.needsTotal ? await count() : undefined,
    nullsAreSmallest: source.nullsAreSmallest,
  });
  if (!pager.query) return withLazyCount(pager.page([]), async () => 0);
  const reading = source.query(pager.query);
  // Its failure is reported when the field is read.
  if (source.countsEarly) count().catch(() => undefined);
  const rows = await reading;
  await pager.prepare?.(rows);
  return withLazyCount(pager.page(rows, source.skipsCursors), count);
}
