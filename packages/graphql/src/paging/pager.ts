import { invertSort, type Query, type Row, type SortField } from '../core.js';
import { type ListOptions, PagingStrategies } from '../dto/query-options.js';
import { positionCursor, positionIn } from './cursors.js';
import { isGiven } from './paging-types.js';
import type { ConnectionType, CursorConnectionType, CursorPagingType, EdgeType, OffsetPageInfoType } from './shapes.js';

export type ListQuery = Omit<Query<Row>, 'paging'> & { paging?: CursorPagingType | null };

/** How to read one page: what to ask the service, and how to present its rows. */
export interface Pager {
  /** Undefined where the page is known to be empty. */
  query: Query<Row> | undefined;
  /** Loads what the cursors of these rows need beyond the rows themselves. */
  prepare?(rows: Row[]): Promise<void>;
  /** With `skipsCursors`, only the first and the last edge need theirs. */
  page(rows: Row[], skipsCursors?: boolean): ConnectionType<Row>;
}

const NOWHERE: OffsetPageInfoType = { hasNextPage: false, hasPreviousPage: false };

/** The number of rows that a client asks for: `Infinity` for all, 0 where it names no usable size. */
export function sizeOf(size: number | null | undefined, { enableFetchAllWithNegative }: ListOptions): number {
  if (size === -1 && enableFetchAllWithNegative) return Infinity;
  return Math.max(size ?? 0, 0);
}

/** One row beyond the page tells whether another page follows. */
export const peeking = (size: number): { limit?: number } => (size === Infinity ? {} : { limit: size + 1 });

export function cursorPage(
  edges: EdgeType<Row>[],
  { hasNextPage, hasPreviousPage }: OffsetPageInfoType,
): CursorConnectionType<Row> {
  return {
    pageInfo: { hasNextPage, hasPreviousPage, startCursor: edges[0]?.cursor, endCursor: edges.at(-1)?.cursor },
    edges,
  };
}

export const EMPTY_CURSOR_PAGER: Pager = { query: undefined, page: () => cursorPage([], NOWHERE) };

/** Whether a request is for the last rows of a list, whose positions depend on its length. */
export const asksForEnd = ({ paging }: ListQuery): boolean => isGiven(paging?.last) && !isGiven(paging?.before);

/** Pages by positions. `total` is the length of the list, which only a request for its end needs. */
export function positionPager({ paging, ...query }: ListQuery, options: ListOptions, total?: number): Pager {
  switch (options.pagingStrategy) {
    case PagingStrategies.NONE:
      return { query, page: (rows) => rows };
    case PagingStrategies.OFFSET:
      return offsetPager(query, sizeOf(paging?.limit, options), paging?.offset ?? 0);
    case PagingStrategies.CURSOR: {
      const { first, after, last, before } = paging ?? {};
      if (isGiven(last)) {
        const end = isGiven(before) ? positionIn(before as string) : (total ?? 0);
        return backwardPager(query, sizeOf(last, options), end, isGiven(before));
      }
      return forwardPager(query, sizeOf(first, options), isGiven(after) ? positionIn(after as string) + 1 : 0);
    }
  }
}

function offsetPager(query: Query<Row>, size: number, offset: number): Pager {
  if (size === 0) return { query: undefined, page: () => ({ pageInfo: { ...NOWHERE }, nodes: [] }) };
  return {
    query: { ...query, paging: { ...peeking(size), offset } },
    page: (rows) => ({
      pageInfo: { hasNextPage: rows.length > size, hasPreviousPage: offset > 0 },
      nodes: rows.slice(0, size),
    }),
  };
}

function forwardPager(query: Query<Row>, size: number, offset: number): Pager {
  if (size === 0) return EMPTY_CURSOR_PAGER;
  return {
    query: { ...query, paging: { ...peeking(size), offset } },
    page: (rows) =>
      cursorPage(edgesFrom(offset, rows.slice(0, size)), {
        hasNextPage: rows.length > size,
        hasPreviousPage: offset > 0,
      }),
  };
}

function backwardPager(query: Query<Row>, size: number, end: number, hasNextPage: boolean): Pager {
  const offset = Math.max(end - size, 0);
  if (offset === end) return EMPTY_CURSOR_PAGER;
  return {
    query: { ...query, paging: { limit: end - offset, offset } },
    page: (rows) => cursorPage(edgesFrom(offset, rows), { hasNextPage, hasPreviousPage: offset > 0 }),
  };
}

/** Reads the ends of lists in the opposite order, so that one query serves lists of any length. */
export function endPagers(
  { paging, ...query }: ListQuery,
  options: ListOptions,
  totalOrder: SortField<Row>[],
): (total: number) => Pager {
  const size = sizeOf(paging?.last, options);
  const reversed = { ...query, sorting: invertSort(totalOrder), paging: size === Infinity ? {} : { limit: size } };
  return (total) => {
    const { query: isNeeded, page } = backwardPager(query, size, total, false);
    return { query: isNeeded && reversed, page: (rows) => page(rows.toReversed()) };
  };
}

const edgesFrom = (offset: number, rows: Row[]): EdgeType<Row>[] =>
  rows.map((node, index) => ({ node, cursor: positionCursor(offset + index) }));

export function rowCountOf(page: ConnectionType<Row>): number {
  return (Array.isArray(page) ? page : 'nodes' in page ? page.nodes : page.edges).length;
}

/** Gives a connection a `totalCount` that is counted once, when it is first read. */
export function withLazyCount<Page extends ConnectionType<Row>>(page: Page, count: () => Promise<number>): Page {
  let counted: Promise<number> | undefined;
  if (Array.isArray(page)) return page;
  return Object.defineProperty(page, 'totalCount', {
    enumerable: true,
    configurable: true,
    get() {
      if (counted) return counted;
      // Code that copies the page reads this too, and would never look at the outcome.
      (counted = count()).catch(() => undefined);
      return counted;
    },
    set: (value: Promise<number>) => (counted = Promise.resolve(value)),
  });
}
