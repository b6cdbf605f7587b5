import type { QueryService } from 'quernel/core';

export { of } from '../../../../test/conformance/aggregates.js';
export { asc, desc, inOrder, refusal } from '../../../../test/conformance/fixture.js';

export const pluck = <T, K extends keyof T>(rows: readonly T[] | undefined, field: K) => rows?.map((row) => row[field]);

/** One field of each row that a query gives. */
export async function valuesOf<T>(service: QueryService<T>, field: keyof T, query: object = {}, opts?: object) {
  return pluck(await service.query(query, opts), field);
}
