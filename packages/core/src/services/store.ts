import type { Filter } from '../filter/filter.js';
import type { SortField } from '../query/query.js';
import type { Row } from '../support/types.js';

/** Certain rows, known by their keys, so that they can be found again after a write has changed them. */
export interface TrackedRows<T> {
  /** For each of them, whether it matches a filter now. */
  match(filter: Filter<T>): Promise<boolean[]>;
}

/** How the two sides of a relation are tied together. */
export interface RelationKeys {
  /** Whose rows hold the foreign key; `link` is a table between the two. */
  keyHolder: 'owner' | 'target' | 'link';
  /** The owner's properties in the tie. The list is empty if the key has no properties of its own. */
  ownerFields: string[];
  /** The same for the related rows. Without a link, each equals the owner's field in the same position. */
  targetFields: string[];
}

/** What an adapter can tell and do beyond the methods of `QueryService`. */
export interface Store<T> {
  /** Whether an ascending sort without a null order puts nulls first. */
  readonly nullsAreSmallest: boolean;
  /** The stored type's names, for the checks at start-up. Absent where an assembler may translate them. */
  readonly names?: {
    readonly type: string;
    readonly fields: readonly string[];
    readonly relations: readonly string[];
    /** The property that `expectedVersion` is compared with. */
    readonly version?: string;
    /** The order that pages really have for a given one: it goes on until no two rows tie. */
    totalOrder?(sorting: SortField<Row>[]): SortField<Row>[];
  };
  /** A relation inside an embedded object takes those objects as its parents, and not the rows that hold them. */
  readonly hasEmbeddedParents?: boolean;
  /** The keys of a stored relation. Absent where an assembler may translate their names. */
  relation?(name: string): RelationKeys | undefined;
  /** False where the server that it is connected to has no transactions. */
  canUndo?(): boolean;
  /** Like `withTransaction`, with this store's transaction begun at once. */
  transaction<R>(work: () => Promise<R>): Promise<R>;
  /** Tracks the given rows, or those that match a filter now. */
  track(rows: T[] | { filter: Filter<T> }): Promise<TrackedRows<T>>;
}
