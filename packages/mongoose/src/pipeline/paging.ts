import type { ListOptions } from '../core.js';
import type { Stage } from './lookups.js';

interface Page {
  offset: number;
  limit: number | undefined;
}

/** MongoDB refuses a limit of zero, so that is left to the caller. */
export function pageStages({ offset, limit }: Page): Stage[] {
  return [...(offset ? [{ $skip: offset }] : []), ...(limit ? [{ $limit: limit }] : [])];
}

/** Gathers, for each value of `per`, its `items` up to the end of the page. */
export function firstOfEach(per: string, item: string, { offset, limit }: Page): Stage {
  return { $group: { _id: per, items: limit ? { $firstN: { input: item, n: offset + limit } } : { $push: item } } };
}

/** One document more than the caller accepts is enough to tell it so. */
export const capStages = ({ maxRows = Infinity }: ListOptions): Stage[] =>
  maxRows < Infinity ? [{ $limit: maxRows + 1 }] : [];
