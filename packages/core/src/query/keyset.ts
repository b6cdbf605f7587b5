import type { AnyFilter } from '../filter/filter.js';
import type { Row } from '../support/types.js';
import { SortDirection } from './query.js';

/** One level of a keyset order, with the value that the last row of the previous page had there. */
export interface Boundary {
  field: string;
  value: unknown;
  direction: SortDirection;
  /** Whether rows with null in this field may exist and come after all others. */
  nullsFollow: boolean;
}

/** The rows that come strictly after a boundary, as a plain filter that any service can run. */
export function filterAfter([boundary, ...lesser]: readonly Boundary[]): AnyFilter {
  const { field, value, direction, nullsFollow } = boundary;
  const isNull = { [field]: { is: null } };
  const amongTies = lesser.length > 0 ? [filterAfter(lesser)] : [];

  if (value === null) {
    const tiedNulls = amongTies.length > 0 ? { and: [isNull, ...amongTies] } : { [field]: { in: [] } };
    return nullsFollow ? tiedNulls : { or: [tiedNulls, { [field]: { isNot: null } }] };
  }

  const [beyond, from] = direction === SortDirection.ASC ? ['gt', 'gte'] : ['lt', 'lte'];
  const strictly = { [field]: { [beyond]: value } };
  // The inclusive bound stands alone so that an index can start the scan there.
  const values = amongTies.length > 0 ? { [field]: { [from]: value }, or: [strictly, ...amongTies] } : strictly;
  return nullsFollow ? { or: [values, isNull] } : values;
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
