import {
  ALWAYS,
  checkedSorting,
  findSortPath,
  nullsComeFirst,
  type Row,
  SortDirection,
  type SortField,
  type SortPath,
  unsortable,
} from '../core.js';
import type { Collection } from '../schema/collection.js';
import type { Level } from '../schema/level.js';
import { isNull, Scratch, type Stage } from './lookups.js';
import { among, countOf } from './match.js';

export interface Order {
  /** What has to be worked out first. Without any, `find` can sort. */
  stages: Stage[];
  keys: Record<string, 1 | -1>;
}

/** The given order with the id after it, so that no two documents tie. */
export function orderOf({ root }: Collection, sorting: readonly SortField<Row>[] | undefined): Order {
  const scratch = new Scratch('s');
  const sorts = checkedSorting(sorting).map((sort) => {
    const path = findSortPath(sort, root);
    if (path) return { ...sort, field: pathOf(scratch, root, path) };
    // The keys inside an untyped path or a map are not declared.
    if (sort.where || !root.find(sort.field, false)) throw unsortable(root.label, sort.field, root.names);
    return { ...sort, field: root.field(sort.field).path };
  });
  return orderByPaths(scratch, [...sorts, { field: '_id', direction: SortDirection.ASC }]);
}

export function orderByPaths(scratch: Scratch, sorts: readonly SortField<Row>[]): Order {
  const keys: Order['keys'] = {};
  for (const sort of sorts) {
    if (sort.field in keys) continue;
    const direction = sort.direction === SortDirection.ASC ? 1 : -1;
    // To MongoDB null is the smallest value. Saying so again would keep an index from serving the sort.
    const movesNulls = sort.field !== '_id' && nullsComeFirst(sort, true) !== (direction === 1);
    if (movesNulls) keys[scratch.set(isNull(sort.field))] = direction;
    keys[sort.field] = direction;
  }
  return { stages: scratch.stages, keys };
}

export const sortStages = ({ stages, keys }: Order): Stage[] => [...stages, { $sort: keys }];

/** Where the value to sort by is found, once the scratch's stages have run. */
function pathOf(scratch: Scratch, level: Level, { steps: [step, ...steps], field, counts }: SortPath): string {
  if (!step) return counts ? scratch.set(countOf(scratch, level, field, counts)) : level.field(field).path;
  const { link, inner } = level.member(step.field);
  const rest = { steps, field, counts };
  if (inner && step.where === ALWAYS) return pathOf(scratch, inner, rest);

  const further = new Scratch('s');
  const value = `$${pathOf(further, link?.target.root ?? (inner as Level), rest)}`;
  const first = [{ $sort: { _id: 1 } }, { $limit: 1 }, ...further.stages, { $project: { value } }];
  return scratch.set({ $first: `$${among(scratch, level, step.field, step.where, first)}.value` });
}
