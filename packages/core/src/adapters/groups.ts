import { type AggregateResponse, type Measure, responseOf, valueOverNothing } from '../aggregates/aggregate.js';
import type { AggregatePlan } from '../aggregates/plan.js';
import { predicateOf } from '../filter/evaluate.js';

/**
 * The result of a plan without `groupBy`: its one group, unless `having` or the page leaves that out. A database
 * gives no row for a parent without related rows, so this is decided here, with or without `valueOf`.
 */
export function soleGroupOf<T>(
  { measures, named, having, limit, offset }: AggregatePlan,
  valueOf: (measure: Measure) => unknown = valueOverNothing,
): AggregateResponse<T>[] {
  const values = Object.fromEntries([...named].map(([name, measure]) => [name, valueOf(measure)]));
  return offset > 0 || limit === 0 || !predicateOf(having)(values) ? [] : [responseOf(measures, valueOf)];
}
