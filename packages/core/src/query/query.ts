import type { Filter, Multiplicity } from '../filter/filter.js';

export enum SortDirection {
  ASC = 'ASC',
  DESC = 'DESC',
}

export enum SortNulls {
  NULLS_FIRST = 'NULLS FIRST',
  NULLS_LAST = 'NULLS LAST',
}

/** The names that reach beyond the fields of `T`: `album.title`, which may be spelled `album_title`, and `tracksCount`. */
export type SortPathName<T> = {
  [K in keyof T & string]: { one: `${K}${'.' | '_'}${string}`; many: `${K}Count`; none: never }[Multiplicity<T[K]>];
}[keyof T & string];

/**
 * Checks a name that reaches beyond the fields of `T`, and lets it stand as the `field` of a sort.
 *
 * @example
 * const sorting = [{ field: sortPath<Track>('album.title'), direction: SortDirection.ASC }];
 */
export const sortPath = <T>(path: SortPathName<T>): keyof T => path as keyof T;

/** One level of an order. Without `nulls`, they go where the database puts them. */
export interface SortField<T> {
  /** A field, or what `sortPath` gives. */
  field: keyof T;
  direction: SortDirection;
  nulls?: SortNulls;
  /** Filters for the relations on the way to the field, by their dotted paths. Rows that fail them act as absent. */
  where?: Record<string, object>;
}

export interface Paging {
  limit?: number;
  offset?: number;
}

export interface Filterable<T> {
  filter?: Filter<T>;
}

/** A relation to load together with the rows. */
export interface SelectRelation<T> {
  name: string;
  query: Query<T>;
}

export interface SelectRelations<T> {
  relations?: SelectRelation<T>[];
}

/**
 * Which rows to read, in which order, and how many.
 *
 * @example
 * const query: Query<Track> = {
 *   filter: { name: { like: 'A%' } },
 *   sorting: [{ field: 'name', direction: SortDirection.ASC }],
 *   paging: { limit: 10 },
 * };
 */
export interface Query<T> extends Filterable<T>, SelectRelations<T> {
  paging?: Paging;
  sorting?: SortField<T>[];
}

/** The fields that a GraphQL client selected, by alias. */
export type QueryResolveFields<T> = { [K in keyof T]?: QueryResolveTree<T[K] extends (infer Item)[] ? Item : T[K]> };

/** A selected GraphQL field with its arguments and its own selection. */
export interface QueryResolveTree<T> {
  name: string;
  alias: string;
  args?: Query<T>;
  fields: QueryResolveFields<T>;
}
