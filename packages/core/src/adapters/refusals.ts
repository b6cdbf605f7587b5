import { BadRequestError, ConflictError, outdatedVersion } from '../errors.js';
import { didYouMean, quote } from '../support/text.js';

// What adapters say when they turn a request down, so that clients read the same on each.

export type ViolationKind = 'duplicate' | 'foreignKey' | 'referenced' | 'required' | 'invalid' | 'contention';

/** The client error for a database's refusal. It speaks of the type and its fields, as far as they are known. */
export function violationError(kind: ViolationKind, type: string, fields: readonly string[], cause: unknown): Error {
  const names = fields.join(' and ');
  const field = names && `${type}.${names}`;
  switch (kind) {
    case 'duplicate':
      return new ConflictError(`Another ${type} already has this ${names || 'unique value'}.`, { cause });
    case 'referenced':
      return new ConflictError(`Unable to delete ${type}: other rows refer to it.`, { cause });
    case 'contention':
      return new ConflictError(`Another request changed ${type} at the same time. Try again.`, { cause });
    case 'foreignKey':
      return new BadRequestError(`${field || type} refers to a row that does not exist.`, { cause });
    case 'required':
      return new BadRequestError(`${field || `A required field of ${type}`} must not be null.`, { cause });
    case 'invalid':
      return new BadRequestError(`A value does not fit ${field || `its field of ${type}`}.`, { cause });
  }
}

/** For a value that a validator of the ORM has refused, with the validator's own words. */
export const failedValidation = (field: string, reason: string, cause: unknown): BadRequestError =>
  new BadRequestError(`A value does not fit ${field}. ${reason}`, { cause });

export const unknownField = (type: string, field: string, known: Iterable<string>): BadRequestError =>
  new BadRequestError(`Unknown field ${quote(field)} on ${type}.${didYouMean(field, known)}`);

/** `field` is qualified, as in `Track.seconds`. */
export const wrongValue = (field: string, expected: string, value: unknown): BadRequestError =>
  new BadRequestError(`${field} needs ${expected}, but got ${quote(value)}.`);

export const wrongField = (use: string, needed: string, field: string): BadRequestError =>
  new BadRequestError(`${use} needs ${needed}, and ${field} holds none.`);

export const emptyUpdate = (type: string): BadRequestError =>
  new BadRequestError(`The update sets no field of ${type}.`);

/** `deed` completes "The Mongoose adapter cannot …". */
export const unsupportedBy = (adapter: string, deed: string): BadRequestError =>
  new BadRequestError(`The ${adapter} adapter cannot ${deed}.`);

export function unsortable(type: string, field: string, known: Iterable<string>): BadRequestError {
  if (!/[._]/.test(field)) return unknownField(type, field, known);
  const rule = 'a path leads through to-one relations and embedded objects to a field or a count';
  return new BadRequestError(`Unable to sort ${type} by ${quote(field)}: ${rule}.`);
}

/** Refuses an update unless the row has the expected version. `stored` is undefined for a type without versions. */
export function checkVersion(type: string, id: unknown, expected: number, stored: number | undefined): void {
  if (stored === undefined) throw new BadRequestError(`expectedVersion needs a version column, and ${type} has none.`);
  if (!Number.isSafeInteger(expected)) {
    throw new BadRequestError(`expectedVersion must be a whole number, but got ${quote(expected)}.`);
  }
  if (stored !== expected) throw outdatedVersion(type, id, expected);
}
