import { hasKeys } from '../support/objects.js';
import type { AnyFilter, Filter, FilterComparisons, FilterFieldComparison } from './filter.js';
import { isNegation } from './parse.js';

export const isGroupKey = (key: string): key is 'and' | 'or' => key === 'and' || key === 'or';

/** The filter and all members of its groups, at any depth: those in `and`, those in `or`, then itself. */
function levelsOf<T>(filter: Filter<T>): Filter<T>[] {
  return [...[...(filter.and ?? []), ...(filter.or ?? [])].flatMap(levelsOf), filter];
}

/**
 * A filter that holds where both hold.
 *
 * @example
 * mergeFilter({ age: { gt: 1 } }, { name: { eq: 'A' } }); // { and: [{ name: … }, { age: … }] }
 */
export function mergeFilter<T>(base: Filter<T>, source: Filter<T>): Filter<T> {
  if (!hasKeys(base)) return source;
  return hasKeys(source) ? ({ and: [source, base] } as Filter<T>) : base;
}

/**
 * A filter that holds where all of them hold.
 *
 * @example
 * mergeFilters({ age: { gt: 1 } }, {}); // { and: [{ age: { gt: 1 } }] }
 */
export function mergeFilters<T>(...filters: Filter<T>[]): Filter<T> {
  return { and: filters.filter(hasKeys) } as Filter<T>;
}

/**
 * The distinct fields that a filter names, looking through `and`, `or` and `not`.
 *
 * @example
 * getFilterFields({ age: { gt: 1 }, or: [{ name: { eq: 'A' } }] }); // ['age', 'name']
 */
export function getFilterFields<T>(filter: Filter<T>): string[] {
  const fields = Object.entries(filter as AnyFilter).flatMap(([key, entry]) => {
    if (isGroupKey(key)) return (filter[key] ?? []).flatMap(getFilterFields);
    return isNegation(key, entry) ? getFilterFields(entry) : key;
  });
  return [...new Set(fields)];
}

/**
 * Every comparison of one field: those in `and`, then those in `or`, then the filter's own. Those under `not`
 * are left out, since they say the opposite.
 *
 * @example
 * getFilterComparisons({ or: [{ age: { lt: 1 } }, { age: { gt: 9 } }] }, 'age'); // [{ lt: 1 }, { gt: 9 }]
 */
export function getFilterComparisons<T, K extends keyof FilterComparisons<T>>(
  filter: Filter<T>,
  key: K,
): FilterFieldComparison<T[K]>[] {
  return levelsOf(filter)
    .map((level) => level[key] as FilterFieldComparison<T[K]>)
    .filter((comparison) => comparison != null);
}

/**
 * A copy of a filter without the given fields. A group or a `not` is dropped once nothing is left in it.
 *
 * @example
 * getFilterOmitting({ age: { gt: 1 }, or: [{ name: { eq: 'A' } }] }, 'name'); // { age: { gt: 1 } }
 */
export function getFilterOmitting<T, K extends keyof Filter<T>>(filter: Filter<T>, ...keys: K[]): Filter<Omit<T, K>> {
  const kept = Object.entries(filter as AnyFilter).flatMap(([key, entry]) => {
    if (keys.includes(key as K)) return [];
    if (isNegation(key, entry) && hasKeys(entry)) {
      const negated = getFilterOmitting(entry as Filter<T>, ...keys);
      return hasKeys(negated) ? [[key, negated]] : [];
    }
    if (!isGroupKey(key)) return [[key, entry]];
    const members = (filter[key] ?? []).map((member) => getFilterOmitting(member, ...keys));
    return members.some(hasKeys) ? [[key, members]] : [];
  });
  return Object.fromEntries(kept) as Filter<Omit<T, K>>;
}

/**
 * Folds comparisons into one filter on `key`; a later operand replaces an earlier one.
 *
 * @example
 * transformFilterComparisons([{ gt: 1 }, { lt: 0 }], 'age'); // { age: { gt: 1, lt: 0 } }
 */
export function transformFilterComparisons<T, K extends keyof FilterComparisons<T>>(
  comparisons: FilterFieldComparison<T[K]>[],
  key: K,
): Filter<T> {
  return { [key]: Object.assign({}, ...comparisons) } as Filter<T>;
}
