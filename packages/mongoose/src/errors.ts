import {
  type BadRequestError,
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
  code?: number;
  keyPattern?: Row;
  path?: string;
  kind?: string;
  errors?: Record<string, MongoFailure>;
}

const DUPLICATE_KEY = 11000;
const WRITE_CONFLICT = 112;
/** A bad operand, a `$jsonSchema` that fails, and two refusals of a pattern that is too large. */
const INVALID = [2, 121, 51091, 51111];

export const isDuplicate = (error: unknown): boolean => (error as MongoFailure | undefined)?.code === DUPLICATE_KEY;

/** Whether a transaction failed, for this reason or its cause, only because of another one. */
export function isTransient(error: unknown): boolean {
  const { errorLabels, cause } = Object(error) as { errorLabels?: string[]; cause?: unknown };
  return Boolean(errorLabels?.includes('TransientTransactionError')) || (cause !== undefined && isTransient(cause));
}

/** Turns an error that the client's data caused into a client error. Any other is returned as it is. */
export function translateError(error: unknown, { name }: Collection): unknown {
  if (!(error instanceof Object && 'name' in error) || isClientError(error)) return error;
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
  if (failure.name !== 'MongoServerError') return error;
  if (isDuplicate(failure)) {
    const fields = Object.keys(failure.keyPattern ?? {});
    if (fields.join() === '_id') return new ConflictError('Entity already exists', { cause: error });
    return violationError('duplicate', name, fields, error);
  }
  if (failure.code === WRITE_CONFLICT) return violationError('contention', name, [], error);
  return INVALID.includes(failure.code ?? 0) ? violationError('invalid', name, [], error) : error;
}

export async function translating<R>(collection: Collection, work: () => Promise<R>): Promise<R> {
  try {
    return await work();
  } catch (error) {
    throw translateError(error, collection);
  }
}
