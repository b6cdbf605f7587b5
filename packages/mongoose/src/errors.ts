import {
  BadRequestError,
  ConflictError,
  failedValidation,
  isClientError,
  type Row,
  unsupportedBy,
  violationError,
} from './core.js';
import type { Collection } from './schema/collection.js';

export const unsupported = (deed: string): BadRequestError => unsupportedBy('Mongoose', deed);

interface MongoFailure extends Error {
  code?: number | string;
  keyPattern?: Row;
  path?: string;
  kind?: string;
  errors?: Record<string, MongoFailure>;
}

const DUPLICATE_KEY = 11000;
const WRITE_CONFLICT = 112;
const NO_SUCH_TRANSACTION = 251;
/** A bad operand, a path into a value that is no object, a `$jsonSchema` that fails, and a malformed geometry. */
const INVALID: unknown[] = [2, 28, 121, 16755];

/** What the server or the driver cannot take: the words that complete "MongoDB cannot …", the codes, and their text. */
const BEYOND_MONGODB: [deed: string, codes: unknown[], message?: RegExp][] = [
  ['match a pattern this large', [51091, 51111]],
  ['sort by more than 32 keys, of which the id and each moved null take one', [13103]],
  ['sort by two lists at once', [2], /parallel arrays/],
  ['follow this many relations inside one another', [232]],
  ['take this many conditions on relations and JSON paths at once', [9, 7749501], /Pipeline length/],
  ['group by a period where a value is no date', [5439012, 7157932]],
  ['take a value that is nested this deeply', [15], /nest/],
  ['take a document or a query of more than 16 MB', [10334]],
  // The driver runs past the end of its buffer of 17 MB.
  ['take a document or a query of more than 16 MB', ['ERR_OUT_OF_RANGE'], /17825792/],
  ['take a key with a null character', [undefined], /^key .* must not contain null bytes$/s],
];

export const isDuplicate = (error: unknown): boolean => (error as MongoFailure | undefined)?.code === DUPLICATE_KEY;

/** Whether a transaction failed, for this reason or its cause, only because of another one. */
export function isTransient(error: unknown): boolean {
  const { errorLabels, cause } = Object(error) as { errorLabels?: string[]; cause?: unknown };
  return Boolean(errorLabels?.includes('TransientTransactionError')) || (cause !== undefined && isTransient(cause));
}

export const endedTransaction = (cause: unknown): ConflictError =>
  new ConflictError(
    'MongoDB has ended the transaction and kept none of it: a command in it failed, or it ran out of time or lost its server.',
    { cause },
  );

/** Turns an error that the client's data caused into a client error. Any other is returned as it is. */
export function translateError(error: unknown, { name }: Collection): unknown {
  if (typeof error !== 'object' || error === null || isClientError(error)) return error;
  const failure = error as MongoFailure;
  if (failure.name === 'ValidationError' && failure.errors) {
    const [[path, fault]] = Object.entries(failure.errors);
    if (fault.kind === 'required') return violationError('required', name, [path], error);
    if (fault.name === 'ValidatorError') return failedValidation(`${name}.${path}`, fault.message, error);
    return violationError('invalid', name, [path], error);
  }
  if (/^(Cast|StrictMode|ObjectExpected)Error$/.test(failure.name)) {
    return violationError('invalid', name, failure.path ? [failure.path] : [], error);
  }
  const [deed] =
    BEYOND_MONGODB.find(([, codes, text]) => codes.includes(failure.code) && (!text || text.test(failure.message))) ??
    [];
  if (deed && /^(MongoServer|BSON|Range)Error$/.test(failure.name)) {
    return new BadRequestError(`MongoDB cannot ${deed}.`, { cause: error });
  }
  if (failure.name !== 'MongoServerError') return error;
  if (isDuplicate(failure)) {
    const fields = Object.keys(failure.keyPattern ?? {});
    if (fields.join() === '_id') return new ConflictError('Entity already exists', { cause: error });
    return violationError('duplicate', name, fields, error);
  }
  if (failure.code === WRITE_CONFLICT) return violationError('contention', name, [], error);
  if (failure.code === NO_SUCH_TRANSACTION) return endedTransaction(error);
  return INVALID.includes(failure.code) ? violationError('invalid', name, [], error) : error;
}

export async function translating<R>(collection: Collection, work: () => Promise<R>): Promise<R> {
  try {
    return await work();
  } catch (error) {
    throw translateError(error, collection);
  }
}
