import type { AnyFilter } from '../filter/filter.js';
import { countedRelation } from '../filter/parse.js';
import type { Row } from '../support/types.js';
import { SortDirection } from './query.js';

/** One level of a keyset order, with the value that the last row of the previous page had there. */
export interface Boundary {
  /** A field or a count, with dots for the to-one relations and embedded objects that lead to it. */
  field: string;
  /** As in `SortField`. */
  where?: Record<string, object>;
  value: unknown;
  direction: SortDirection;
  /** Whether rows with null in this field may exist and come after all others. */
  nullsFollow: boolean;
}

/** The rows that come strictly after a boundary, as a plain filter that any service can run. */
export function filterAfter([boundary, ...lesser]: readonly Boundary[]): AnyFilter {
  const { field, value, direction, nullsFollow } = boundary;
  const compared = (comparison: Row): AnyFilter => filterAt(boundary, comparison);
  const isNull = field.includes('.') ? { not: compared({ isNot: null }) } : compared({ is: null });
  const amongTies = lesser.length > 0 ? [filterAfter(lesser)] : [];

  if (value === null) {
    const tiedNulls = amongTies.length > 0 ? { and: [isNull, ...amongTies] } : compared({ in: [] });
    return nullsFollow ? tiedNulls : { or: [tiedNulls, compared({ isNot: null })] };
  }

  const [beyond, from] = direction === SortDirection.ASC ? ['gt', 'gte'] : ['lt', 'lte'];
  const strictly = compared({ [beyond]: value });
  // The inclusive bound stands alone so that an index can start the scan there.
  const values = amongTies.length > 0 ? { ...compared({ [from]: value }), or: [strictly, ...amongTies] } : strictly;
  return nullsFollow ? { or: [values, isNull] } : values;
}

/** Puts a comparison that no null passes at the end of a sort's path. */
function filterAt({ field, where = {} }: Boundary, comparison: Row): AnyFilter {
  const ruleAt = (path = ''): object | undefined => (Object.hasOwn(where, path) ? where[path] : undefined);
  const steps = field.split('.');
  const counted = ruleAt(countedRelation(field));
  let filter: AnyFilter = { [steps.pop() as string]: counted ? { ...comparison, where: counted } : comparison };
  while (steps.length > 0) {
    const rule = ruleAt(steps.join('.'));
    filter = { [steps.pop() as string]: rule ? { and: [filter, rule] } : filter };
  }
  return filter;
}

const ANCHOR = Symbol.for('quernel.anchor');

/**
 * Notes on a date the key of the row that it was read from. Databases keep microseconds and a `Date` does not,
 * so an adapter can look the exact value up there. To everything else it stays an ordinary date.
 */
export function anchorDate(date: Date, key: Row): Date {
  return Object.defineProperty(new Date(date), ANCHOR, { value: key });
}

export function anchorOf(operand: unknown): Row | undefined {
  return (operand as { [ANCHOR]?: Row })[ANCHOR];
}
