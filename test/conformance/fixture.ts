import { type QueryService, SortDirection } from 'quernel/core';
import type { Album, Artist, Catalog, Playlist, Profile, Track } from './model.js';

/** Services over the model of `model.ts`, on a database of their own. */
export interface Fixture {
  /** They delete for good, unless a call says `useSoftDelete`. */
  artists: QueryService<Artist>;
  profiles: QueryService<Profile>;
  albums: QueryService<Album>;
  tracks: QueryService<Track>;
  playlists: QueryService<Playlist>;
  /** Replaces all rows, without using the services. Ids that are generated later must be above 1000. */
  load(catalog: Catalog): Promise<void>;
  /** How many statements some work sends to the database. */
  countStatements(work: () => Promise<unknown>): Promise<number>;
  close(): Promise<void>;
}

/** What an adapter may lack. The tests that need it are reported as skipped. */
export type Feature =
  | 'softDelete'
  /** Undoing a write. */
  | 'transactions'
  /** Undoing a part of a transaction. */
  | 'savepoints'
  /** Unique, required and foreign-key constraints. */
  | 'constraints'
  /** Creating a row with an id of the caller's choice. */
  | 'givenIds'
  | 'relationFilters'
  /** Linking and unlinking from the side that does not hold the key. */
  | 'inverseWrites'
  | 'nullOrder'
  | 'dateBuckets'
  /** `Query.relations`. */
  | 'selectRelations'
  /** Sorting by a related row's field or by a count. */
  | 'relationSorts'
  | 'arrays'
  | 'json'
  | 'customOperators'
  /** `having`, and sorting and paging of groups. */
  | 'groupQueries'
  | 'upsert'
  | 'versions';

export interface Adapter {
  open(): Promise<Fixture>;
  gaps?: readonly Feature[];
}

/** What each part of the suite works with. `db` is filled before the first test runs. */
export interface Suite {
  db: Fixture;
  has(...features: Feature[]): boolean;
  /** `it`, or `it.skip` if the adapter lacks one of the features. */
  needing(...features: Feature[]): jest.It;
}

export const asc = <const Field>(field: Field) => ({ field, direction: SortDirection.ASC });
export const desc = <const Field>(field: Field) => ({ field, direction: SortDirection.DESC });

export const ids = (rows: readonly { id: number }[] | undefined) => rows?.map(({ id }) => id);

/** The ids of the matching rows, in ascending order. */
export async function matching<T extends { id: number }>(service: QueryService<T>, filter: object, opts?: object) {
  return ids(await service.query({ filter: filter as never, sorting: [asc('id')] }, opts));
}

/** The results of a relation read, in the order of the parents. */
export async function inOrder<Parent, Result>(parents: Parent[], results: Promise<Map<Parent, Result>>) {
  const byParent = await results;
  return parents.map((parent) => byParent.get(parent));
}

export const all = <T extends { id: number }>(service: QueryService<T>) => service.query({ sorting: [asc('id')] });

export const refusal = (code: string, message: string | RegExp = '') =>
  expect.objectContaining({
    code,
    message: typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message),
  });
