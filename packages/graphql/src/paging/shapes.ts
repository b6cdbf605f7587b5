import type { Class, Filter, Query, SortField } from '../core.js';
import type { PagingStrategies } from '../dto/query-options.js';
import type { FilterConstructor } from '../filter/filter-types.js';

export type ConnectionCursorType = string;

export interface CursorPagingType {
  before?: ConnectionCursorType;
  after?: ConnectionCursorType;
  first?: number;
  last?: number;
  /** Only there so that the arguments of a list can stand for a `Query`. */
  limit?: number;
  /** Only there so that the arguments of a list can stand for a `Query`. */
  offset?: number;
}

export interface OffsetPagingType {
  limit?: number;
  offset?: number;
}

export type PagingTypes = CursorPagingType | OffsetPagingType;

export interface CursorQueryArgsType<DTO> extends Query<DTO> {
  paging?: CursorPagingType;
}

export interface OffsetQueryArgsType<DTO> extends Query<DTO> {
  paging?: OffsetPagingType;
}

export type NonePagingQueryArgsType<DTO> = Query<DTO>;

export interface OffsetPageInfoType {
  hasNextPage: boolean;
  hasPreviousPage: boolean;
}

export interface PageInfoType extends OffsetPageInfoType {
  startCursor?: ConnectionCursorType;
  endCursor?: ConnectionCursorType;
}

export interface EdgeType<DTO> {
  node: DTO;
  cursor: ConnectionCursorType;
}

export interface CursorConnectionType<DTO> {
  pageInfo: PageInfoType;
  edges: EdgeType<DTO>[];
  /** Counted when it is read. */
  totalCount?: Promise<number>;
}

export interface OffsetConnectionType<DTO> {
  pageInfo: OffsetPageInfoType;
  nodes: DTO[];
  /** Counted when it is read. */
  totalCount?: Promise<number>;
}

export type ArrayConnectionType<DTO> = DTO[];

export type ConnectionType<DTO> = CursorConnectionType<DTO> | OffsetConnectionType<DTO> | ArrayConnectionType<DTO>;

export type InferConnectionTypeFromStrategy<DTO, Strategy extends PagingStrategies> = {
  [PagingStrategies.CURSOR]: CursorConnectionType<DTO>;
  [PagingStrategies.OFFSET]: OffsetConnectionType<DTO>;
  [PagingStrategies.NONE]: ArrayConnectionType<DTO>;
}[Strategy];

export type QueryType<DTO, Strategy extends PagingStrategies> = {
  [PagingStrategies.CURSOR]: CursorQueryArgsType<DTO>;
  [PagingStrategies.OFFSET]: OffsetQueryArgsType<DTO>;
  [PagingStrategies.NONE]: NonePagingQueryArgsType<DTO>;
}[Strategy];

/** The class of a connection, for `@Query(() => …)`. */
export interface StaticConnectionType<
  DTO,
  Strategy extends PagingStrategies,
  Page = InferConnectionTypeFromStrategy<DTO, Strategy>,
> {
  /** Makes a page of the given edges or nodes. */
  new (pageInfo?: PageInfoType, items?: EdgeType<DTO>[] | DTO[], count?: () => Promise<number>): Page;
  /** The GraphQL type: this class, or a list of the DTO where there is no paging. */
  resolveType: Class<unknown> | [Class<DTO>];
  /**
   * Turns a client's paging into a query, runs it, and builds the page.
   *
   * @example
   * TrackConnection.createFromPromise((q) => service.query(q), args, (filter) => service.count(filter));
   */
  createFromPromise<Q extends Query<DTO> = Query<DTO>>(
    queryMany: (query: Q) => Promise<DTO[]>,
    query: Q,
    count?: (filter: Filter<DTO>) => Promise<number>,
  ): Promise<Page>;
}

/** The class of a list's arguments, with the types that go with it. */
export interface StaticQueryType<
  DTO,
  Strategy extends PagingStrategies,
  Page = InferConnectionTypeFromStrategy<DTO, Strategy>,
> {
  new (): QueryType<DTO, Strategy>;
  ConnectionType: StaticConnectionType<DTO, Strategy, Page>;
  FilterType: FilterConstructor<DTO>;
  SortType: Class<SortField<DTO>>;
  PageType: Class<NonNullable<QueryType<DTO, Strategy>['paging']>>;
}
