import { checkedSorting, nullsComeFirst, type Row, SortDirection, type SortField } from '../core.js';
import type { Collection } from '../schema/collection.js';
import { isNull, Scratch, type Stage } from './lookups.js';

export interface Order {
  /** What has to be worked out first. Without any, `find` can sort. */
  stages: Stage[];
  keys: [path: string, direction: 1 | -1][];
}

/** The given order with the id after it, so that no two documents tie. */
export function orderOf({ root }: Collection, sorting: readonly SortField<Row>[] | undefined): Order {
  const scratch = new Scratch('s');
  const keys = new Map<string, 1 | -1>();
  for (const sort of [...checkedSorting(sorting), { field: '_id', direction: SortDirection.ASC }]) {
    const { path } = root.field(sort.field);
    if (keys.has(path)) continue;
    const isAscending = sort.direction === SortDirection.ASC;
    // To MongoDB null is the smallest value. Saying so again would keep an index from serving the sort.
    const movesNulls = path !== '_id' && nullsComeFirst(sort, true) !== isAscending;
    if (movesNulls) keys.set(scratch.set(isNull(path)), isAscending ? 1 : -1);
    keys.set(path, isAscending ? 1 : -1);
  }
  return { stages: scratch.stages, keys: [...keys] };
}

export const sortStages = ({ stages, keys }: Order): Stage[] => [...stages, { $sort: Object.fromEntries(keys) }];
