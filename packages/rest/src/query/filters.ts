import { type AnyFilter, BadRequestError } from '../core.js';

/** Joins filters with AND, in one object unless two of them share a key. */
export function all(filters: readonly AnyFilter[]): AnyFilter {
  const entries = filters.flatMap((filter) => Object.entries(filter));
  const joined = Object.fromEntries(entries);
  return Object.keys(joined).length === entries.length ? joined : { and: filters };
}

export function any(filters: readonly AnyFilter[]): AnyFilter {
  // Some libraries read this as "no row" and others as "every row".
  if (filters.length === 0) throw new BadRequestError('An OR needs at least one condition.');
  return filters.length === 1 ? filters[0] : { or: filters };
}

export const escapePattern = (text: string): string => text.replace(/[\\%_]/g, '\\$&');
