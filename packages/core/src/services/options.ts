import type { Filter } from '../filter/filter.js';
import type { Filterable, QueryResolveTree, SelectRelations } from '../query/query.js';
import type { Id, MaybePromise } from '../support/types.js';

export interface WithDeleted {
  /** Includes soft-deleted rows. Those that a filter or a sort would reach through a relation stay absent. */
  withDeleted?: boolean;
}

export interface WithResolveInfo<T> {
  /** What the GraphQL client selected. */
  resolveInfo?: QueryResolveTree<T>;
}

/** Options of every read. */
export interface ReadOptions extends WithDeleted {
  /** Reads from the primary, because a replica may not have seen a write yet. */
  fromPrimary?: boolean;
  /** @internal Nothing but these properties and the keys will be read of the rows. See `isUnobserved`. */
  select?: readonly string[];
}

/** Options of the reads that give lists. */
export interface ListOptions extends ReadOptions {
  /** The caller refuses more rows than this in all, so a service may stop reading at one more. */
  maxRows?: number;
}

export interface QueryOptions<T> extends ListOptions, WithResolveInfo<T> {}
export type CountOptions = ReadOptions;
export type AggregateOptions = ListOptions;
export type QueryRelationsOptions = ListOptions;

export interface FindByIdOptions<T> extends Filterable<T>, SelectRelations<T>, ReadOptions, WithResolveInfo<T> {}
export type GetByIdOptions<T> = FindByIdOptions<T>;

export interface FindRelationOptions<Relation> extends Filterable<Relation>, ReadOptions, WithResolveInfo<Relation> {
  /** The relation was named in the parents' query, so the value that they hold may be used. */
  lookedAhead?: boolean;
}

export interface UpdateOneOptions<T> extends Filterable<T> {
  /** Refuses the update with a `ConflictError` unless the row has this version. An accepted one always raises it. */
  expectedVersion?: number;
}

export interface UpsertOptions<T, U = unknown> {
  /** The fields of the primary key or of a unique key. Each item needs a value for all of them. */
  key: string[];
  /** A stored row that fails this, or that is soft-deleted, is left alone and refused like any duplicate key. */
  filter?: Filter<T>;
  /** What to change in the row that an item has found, once that row is locked. By default, the item itself. */
  updateFor?(index: number, id: Id): MaybePromise<U>;
}

export interface UpsertResult<T> {
  row: T;
  /** False if the row existed and was updated. */
  created: boolean;
}

export interface DeleteOneOptions<T> extends Filterable<T> {
  /** Marks rows as deleted and keeps them. */
  useSoftDelete?: boolean;
}
export type DeleteManyOptions<T> = DeleteOneOptions<T>;

export interface RestoreManyOptions {
  /** Allows the call on a service that deletes for good by default. */
  useSoftDelete?: boolean;
}
export interface RestoreOneOptions<T> extends Filterable<T>, RestoreManyOptions {}

export interface ModifyRelationOptions<T, Relation> {
  /** The owner must match this. */
  filter?: Filter<T>;
  /** The related rows must match this. */
  relationFilter?: Filter<Relation>;
  /** A row whose foreign key changes must match its filter afterwards too, or the write is refused. */
  checkAfterWrite?: boolean;
}

export interface UpdateManyResponse {
  updatedCount: number;
}

export interface DeleteManyResponse {
  deletedCount: number;
}
