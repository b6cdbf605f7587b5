import { requireAggregatable, restrictFilter, restrictSorting } from '../access/restrict.js';
import type { AggregateQuery } from '../aggregates/aggregate.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { mergeFilter } from '../filter/helpers.js';
import { withServiceNames } from '../model/filter-walk.js';
import type { Query } from '../query/query.js';
import type { Row } from '../support/types.js';
import type { Access } from './operation.js';

/** A client's filter as the service gets it: blind to what is hidden, and joined to the rule. */
export async function authorizedFilter(
  { model, rule, caller }: Access,
  filter: AnyFilter | null | undefined,
): Promise<Filter<Row>> {
  const given = filter ?? {};
  const restricted = caller ? await restrictFilter(caller, model, given) : withServiceNames(model, given);
  return mergeFilter(restricted as Filter<Row>, (rule ?? {}) as Filter<Row>);
}

/** A client's query as the service gets it. */
export async function authorizedQuery<Q extends Omit<Query<Row>, 'paging'>>(access: Access, query: Q): Promise<Q> {
  const filter = await authorizedFilter(access, query.filter);
  if (!query.sorting?.length) return { ...query, filter };
  return { ...query, filter, sorting: await restrictSorting(access.caller, access.model, query.sorting) };
}

/** Checks a client's aggregate, and gives the filter for the service. */
export async function authorizedAggregate(
  access: Access,
  filter: AnyFilter | null | undefined,
  aggregate: AggregateQuery<Row>,
): Promise<Filter<Row>> {
  if (access.caller) await requireAggregatable(access.caller, access.model, aggregate);
  return authorizedFilter(access, filter);
}
