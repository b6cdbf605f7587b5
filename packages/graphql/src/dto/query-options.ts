/* eslint-disable @typescript-eslint/no-explicit-any -- a decorator's options are written before its class is known */
import { ClassRecord, type Filter, type SortField } from '../core.js';

export enum PagingStrategies {
  CURSOR = 'cursor',
  OFFSET = 'offset',
  /** A plain list of all matching rows. */
  NONE = 'none',
}

export interface ConnectionOptions {
  pagingStrategy?: PagingStrategies;
  /** Adds `totalCount` to the connection. */
  enableTotalCount?: boolean;
  connectionName?: string;
  /** Position cursors, although the DTO has a `@KeySet`. */
  disableKeySetPagination?: boolean;
  /** -1 as a page size means all remaining rows. */
  enableFetchAllWithNegative?: boolean;
}

export type CursorConnectionOptions = ConnectionOptions & { pagingStrategy?: PagingStrategies.CURSOR };
export type OffsetConnectionOptions = ConnectionOptions & { pagingStrategy: PagingStrategies.OFFSET };
export type ArrayConnectionOptions = ConnectionOptions & { pagingStrategy: PagingStrategies.NONE };

/** How a list behaves. */
export interface QueryArgsTypeOpts<DTO> extends ConnectionOptions {
  /** The page size when a client names none. 10 by default. */
  defaultResultSize?: number;
  /** The largest page, or -1 for no bound. 50 by default. */
  maxResultsSize?: number;
  /** Applies unless the client sends a filter. */
  defaultFilter?: Filter<DTO>;
  /** Applies unless the client sends an order. */
  defaultSort?: SortField<DTO>[];
  /** Removes the `filter` argument. */
  disableFilter?: boolean;
  /** Removes the `sorting` argument. */
  disableSort?: boolean;
  /** Which of `and`, `or` and `not` filters have. All by default. Read from `@QueryOptions` only. */
  allowedBooleanExpressions?: ('and' | 'or' | 'not')[];
  /** Levels of relations in filters and sorts: 0, n or `Infinity`. 1 by default. Read from `@QueryOptions` only. */
  filterDepth?: number;
}

export const DEFAULT_QUERY_OPTIONS = {
  pagingStrategy: PagingStrategies.CURSOR,
  defaultResultSize: 10,
  maxResultsSize: 50,
  defaultFilter: {},
  defaultSort: [],
  allowedBooleanExpressions: ['and', 'or', 'not'],
  filterDepth: 1,
} satisfies QueryArgsTypeOpts<any>;

/** Query options with the defaults filled in. */
export type ListOptions = QueryArgsTypeOpts<any> &
  Required<Pick<QueryArgsTypeOpts<any>, keyof typeof DEFAULT_QUERY_OPTIONS>>;

export const queryOptions = new ClassRecord<QueryArgsTypeOpts<any>>('query-options');
export const keySets = new ClassRecord<string[]>('key-set');

/**
 * The defaults for every list of a DTO, also where it is the target of a relation. Subclasses do not inherit them.
 *
 * @example
 * @ObjectType('Track')
 * @QueryOptions({ enableTotalCount: true, maxResultsSize: 200 })
 * class TrackDto {}
 */
export function QueryOptions<DTO = any>(options: QueryArgsTypeOpts<NoInfer<DTO>>): ClassDecorator {
  return (DTOClass) => queryOptions.set(DTOClass, options as QueryArgsTypeOpts<any>);
}

/**
 * Makes a DTO's cursors hold values instead of positions, so that deep pages are quick and stay right while rows
 * come and go. The keys must be unique together.
 *
 * @example
 * @ObjectType('Track')
 * @KeySet(['id'])
 * class TrackDto {}
 */
export function KeySet<DTO = any>(keys: (keyof NoInfer<DTO>)[]): ClassDecorator {
  return (DTOClass) => keySets.set(DTOClass, keys as string[]);
}
