import { BadRequestError } from '../errors.js';
import type { Condition } from '../filter/condition.js';
import { countedRelation, parseFilter, type Shape } from '../filter/parse.js';
import { quote } from '../support/text.js';

/** What a sort field stands for: a field or a count, perhaps at the end of to-one relations and embedded objects. */
export interface SortPath {
  /** A row that is missing or fails `where` makes the value null. */
  steps: { field: string; where: Condition }[];
  /** A field, or with `counts` a to-many relation. */
  field: string;
  /** The related rows to count. */
  counts?: Condition;
}

const MAX_NAME_LENGTH = 2_000;
/** Each is a subquery, and databases limit their depth. */
const MAX_STEPS = 16;

interface Hop {
  field: string;
  shape: Shape;
}

/** Reads `title`, `album.title`, `album_title` or `album.tracksCount`. Undefined for a name that leads nowhere. */
export function findSortPath(sort: { field: PropertyKey; where?: object }, shape: Shape): SortPath | undefined {
  const name = String(sort.field);
  const resolved = name.length > MAX_NAME_LENGTH ? undefined : resolve(name, shape);
  if (!resolved) return undefined;
  if (resolved.hops.length > MAX_STEPS)
    throw new BadRequestError(`A sort may go through ${MAX_STEPS} relations at most.`);
  const { hops, field } = resolved;
  const filters = new Map(Object.entries(sort.where ?? {}).filter(([, filter]) => filter !== undefined));

  const steps = hops.map((hop, index) => {
    const names = hops.slice(0, index + 1).map((each) => each.field);
    const path = [names.join('.'), names.join('_')].find((spelling) => filters.has(spelling)) as string;
    const where = parseFilter(filters.get(path), hop.shape);
    filters.delete(path);
    return { field: hop.field, where };
  });
  // These filters hide rows, so one that is misspelled must not be passed over.
  for (const path of filters.keys()) {
    throw new BadRequestError(`The sort by ${quote(name)} has a filter for ${quote(path)}, which is not on its way.`);
  }
  if (field !== undefined) return { steps, field };
  const counted = steps.pop() as SortPath['steps'][number];
  return { steps, field: counted.field, counts: counted.where };
}

/** Without a field, the last hop is the relation that is counted. */
function resolve(name: string, shape: Shape): { hops: Hop[]; field?: string } | undefined {
  if (shape.has(name)) return { hops: [], field: name };
  const counted = countedRelation(name);
  if (counted && shape.isMany?.(counted))
    return { hops: [{ field: counted, shape: shape.enter(counted, {}) as Shape }] };

  for (const { index } of name.matchAll(/[._]/g)) {
    const field = name.slice(0, index);
    const inner = shape.has(field) && !shape.isMany?.(field) && shape.enter(field, {});
    const rest = inner && resolve(name.slice(index + 1), inner);
    if (rest) return { ...rest, hops: [{ field, shape: inner }, ...rest.hops] };
  }
  return undefined;
}
