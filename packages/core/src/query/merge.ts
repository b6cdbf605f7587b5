import type { Filter } from '../filter/filter.js';
import { mergeFilter } from '../filter/helpers.js';
import { isRecord } from '../support/objects.js';
import type { Query } from './query.js';

/**
 * Joins the filters of two queries with AND. The rest is merged deeply: `source` wins, and lists merge by index.
 *
 * @example
 * mergeQuery(clientQuery, { filter: { ownerId: { eq: user.id } } });
 */
export function mergeQuery<T>(base: Query<T>, source: Query<T>): Query<T> {
  const { filter: baseFilter, ...baseRest } = base;
  const { filter: sourceFilter, ...sourceRest } = source;
  const filter = mergeFilter(baseFilter ?? ({} as Filter<T>), sourceFilter ?? ({} as Filter<T>));
  return { ...(mergeDeeply(baseRest, sourceRest) as Query<T>), filter };
}

function mergeDeeply(base: unknown, source: unknown): unknown {
  if (Array.isArray(base) && Array.isArray(source)) {
    return Array.from({ length: Math.max(base.length, source.length) }, (_, n) => mergeDeeply(base[n], source[n]));
  }
  if (isRecord(base) && isRecord(source)) {
    const own = (from: object, key: string): unknown => Object.getOwnPropertyDescriptor(from, key)?.value;
    const keys = Object.keys({ ...base, ...source });
    return Object.fromEntries(keys.map((key) => [key, mergeDeeply(own(base, key), own(source, key))]));
  }
  return source === undefined ? base : source;
}
