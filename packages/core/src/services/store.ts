import type { Filter } from '../filter/filter.js';

/** Certain rows, known by their keys, so that they can be found again after a write has changed them. */
export interface TrackedRows<T> {
  /** For each of them, whether it matches a filter now. */
  match(filter: Filter<T>): Promise<boolean[]>;
}

/** What an adapter can tell and do beyond the methods of `QueryService`. */
export interface Store<T> {
  /** Whether an ascending sort without a null order puts nulls first. */
  readonly nullsAreSmallest: boolean;
  /** The stored type's names, for the checks at start-up. Absent where an assembler may translate them. */
  readonly names?: { readonly type: string; readonly fields: readonly string[]; readonly relations: readonly string[] };
  /** Runs work so that all it does through services of this store is committed or undone together. */
  transaction<R>(work: () => Promise<R>): Promise<R>;
  /** Tracks the given rows, or those that match a filter now. */
  track(rows: T[] | { filter: Filter<T> }): Promise<TrackedRows<T>>;
}
