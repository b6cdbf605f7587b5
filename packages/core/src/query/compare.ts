import { isDeepStrictEqual } from 'node:util';
import { isDate } from '../support/objects.js';

/**
 * Orders two values that are not null: below, at or above zero, or NaN if they have no order. As in a database,
 * text is read as a number or a date when it meets one, since ids arrive from GraphQL as text.
 */
export function compareValues(left: unknown, right: unknown): number {
  const [a, b] = [comparable(left, right), comparable(right, left)];
  if (typeof a === 'object' || typeof b === 'object') return isDeepStrictEqual(a, b) ? 0 : NaN;
  if (a < b) return -1;
  if (a > b) return 1;
  return a >= b ? 0 : NaN;
}

type Comparable = string | number | object;

function comparable(value: unknown, other: unknown): Comparable {
  if (isDate(value)) return value.getTime();
  if (typeof value === 'string') {
    if (isDate(other)) return Date.parse(value);
    // JavaScript would read empty text as zero.
    return typeof other !== 'string' && value.trim() === '' ? NaN : value;
  }
  if (Buffer.isBuffer(value)) return value.toString('hex');
  return standsForText(value) ? String(value) : (value as Comparable);
}

/** Object ids, decimals and the like. */
function standsForText(value: unknown): boolean {
  if (typeof value !== 'object' || Array.isArray(value)) return false;
  const { toString } = value as object;
  return typeof toString === 'function' && toString.call(value) !== '[object Object]';
}
