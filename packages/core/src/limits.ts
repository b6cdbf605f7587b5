import { LimitExceededError, SetupError } from './errors.js';
import { isOperator } from './filter/operators.js';
import { isComparison } from './filter/parse.js';
import { isRecord, mergeDefined } from './support/objects.js';
import { didYouMean, quote } from './support/text.js';

/** How much one request may ask for. `Infinity` lifts a limit. */
export interface Limits {
  /** Levels of `and`, `or` and relations in a filter, the filter itself included. 32 by default. */
  filterDepth: number;
  /** Comparisons in a filter. 1,000 by default. */
  filterConditions: number;
  /** Values in an `in` or `notIn` list, and ids in a relation mutation. 10,000 by default. */
  listValues: number;
  /** Rows in one `createMany`. 10,000 by default. */
  createManyRows: number;
  /** Rows in the answer to one request or one subscription event. 100,000 by default. */
  resultObjects: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  filterDepth: 32,
  filterConditions: 1_000,
  listValues: 10_000,
  createManyRows: 10_000,
  resultObjects: 100_000,
};

const SUBJECTS: Record<keyof Limits, string> = {
  filterDepth: 'The depth of the filter',
  filterConditions: 'The number of conditions in the filter',
  listValues: 'The number of values in the list',
  createManyRows: 'The number of rows to create',
  resultObjects: 'The number of objects in the answer',
};

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const limits = mergeDefined<Limits>(DEFAULT_LIMITS, given);
  const faults = Object.entries(limits).flatMap(([name, value]) => {
    if (!Object.hasOwn(SUBJECTS, name))
      return `limits.${name} is not a limit.${didYouMean(name, Object.keys(SUBJECTS))}`;
    const valid = value === Infinity || (Number.isInteger(value) && value > 0);
    return valid ? [] : `limits.${name} must be a whole number above zero or Infinity, but is ${quote(value)}.`;
  });
  if (faults.length > 0) throw new SetupError(faults);
  return limits;
}

export function limitError(limits: Limits, option: keyof Limits): LimitExceededError {
  return new LimitExceededError(SUBJECTS[option], option, limits[option]);
}

export function requireWithin(limits: Limits, option: keyof Limits, amount: number): void {
  if (amount > limits[option]) throw limitError(limits, option);
}

/** Refuses a filter that is too large, without looking at more of it than the limits allow. */
export function checkFilterSize(filter: unknown, limits: Limits): void {
  let conditions = 0;
  const count = (): void => requireWithin(limits, 'filterConditions', ++conditions);

  const visit = (level: unknown, depth: number): void => {
    requireWithin(limits, 'filterDepth', depth);
    const entries = isRecord(level) ? Object.entries(level) : [];
    // An empty filter says nothing, but it still has to be read.
    if (entries.length === 0) count();
    for (const [, entry] of entries) {
      if (Array.isArray(entry) && entry.length > 0) for (const member of entry) visit(member, depth + 1);
      else if (isRecord(entry) && isComparison(entry)) Object.entries(entry).forEach(visitOperand);
      else if (isRecord(entry) && Object.keys(entry).length > 0) visit(entry, depth + 1);
      else count();
    }
  };
  const visitOperand = ([operator, operand]: [string, unknown]): void => {
    count();
    if (isOperator(operator) && Array.isArray(operand)) requireWithin(limits, 'listValues', operand.length);
  };
  visit(filter, 1);
}
