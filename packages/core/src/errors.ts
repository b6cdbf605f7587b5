import { BadRequestException, ConflictException, ForbiddenException, NotFoundException } from '@nestjs/common';

/** What GraphQL clients find in `extensions.code`. */
export type ErrorCode = 'BAD_REQUEST' | 'NOT_FOUND' | 'CONFLICT' | 'FORBIDDEN' | 'LIMIT_EXCEEDED';

/** A fault of the client. Each is a Nest `HttpException` with the matching status. */
export interface ClientError extends Error {
  readonly code: ErrorCode;
  /** Sent to GraphQL clients. */
  readonly extensions: { code: ErrorCode };
  getStatus(): number;
  getResponse(): string | object;
}

const BRAND = Symbol.for('quernel.clientError');

/**
 * The input cannot be used as it is: an unknown field, text for a number, a cursor that is not one.
 *
 * @example
 * throw new BadRequestError('A playlist needs at least one track.');
 */
export class BadRequestError extends BadRequestException implements ClientError {
  readonly code = 'BAD_REQUEST';
  readonly extensions = { code: this.code } as const;

  /** A list of messages takes the form that Nest's `ValidationPipe` gives it. */
  constructor(message: string | string[], options?: ErrorOptions) {
    super(message, { ...options, description: 'Bad Request' });
    if (Array.isArray(message)) this.message = 'Bad Request Exception';
  }
}

/**
 * The row does not exist, or the caller may not see it.
 *
 * @example
 * throw new NotFoundError(`Unable to find Track with id: ${id}`);
 */
export class NotFoundError extends NotFoundException implements ClientError {
  readonly code = 'NOT_FOUND';
  readonly extensions = { code: this.code } as const;

  constructor(message: string, options?: ErrorOptions) {
    super(message, { ...options, description: 'Not Found' });
  }
}

/**
 * The write contradicts stored data: a duplicate key, or a row that others refer to.
 *
 * @example
 * throw new ConflictError('This invoice has been paid.');
 */
export class ConflictError extends ConflictException implements ClientError {
  readonly code = 'CONFLICT';
  readonly extensions = { code: this.code } as const;

  constructor(message: string, options?: ErrorOptions) {
    super(message, { ...options, description: 'Conflict' });
  }
}

/**
 * An authorization rule refuses the operation.
 *
 * @example
 * throw new ForbiddenError('Only editors may publish.');
 */
export class ForbiddenError extends ForbiddenException implements ClientError {
  readonly code = 'FORBIDDEN';
  readonly extensions = { code: this.code } as const;

  constructor(message: string, options?: ErrorOptions) {
    super(message, { ...options, description: 'Forbidden' });
  }
}

/**
 * The request is larger than a configured limit allows.
 *
 * @example
 * if (error instanceof LimitExceededError) console.log(error.option, error.limit);
 */
export class LimitExceededError extends BadRequestException implements ClientError {
  readonly code = 'LIMIT_EXCEEDED';
  readonly extensions: { code: ErrorCode; option: string; limit: number };

  constructor(
    subject: string,
    /** The name of the option that sets the limit. */
    readonly option: string,
    readonly limit: number,
  ) {
    super(`${subject} exceeds the limit of ${limit} (option limits.${option}).`);
    this.extensions = { code: this.code, option, limit };
  }
}

for (const { prototype } of [BadRequestError, NotFoundError, ConflictError, ForbiddenError, LimitExceededError]) {
  Object.defineProperty(prototype, BRAND, { value: true });
}

/**
 * Whether an error is one of the classes that blame the client.
 *
 * @example
 * if (!isClientError(error)) logger.error(error);
 */
export function isClientError(error: unknown): error is ClientError {
  return typeof error === 'object' && error !== null && BRAND in error;
}

export const notFound = (type: string, id: unknown): NotFoundError =>
  new NotFoundError(`Unable to find ${type} with id: ${String(id)}`);

export const outdatedVersion = (type: string, id: unknown, expected: number): ConflictError =>
  new ConflictError(`The ${type} with id ${String(id)} has changed: it does not have version ${expected}.`);

export const outsideRule = (type: string): ForbiddenError =>
  new ForbiddenError(`This write would leave a ${type} outside the rows that you may access.`);

/**
 * The app's own set-up is faulty. It lists every fault that was found.
 *
 * @example
 * await app.init().catch((error: SetupError) => console.log(error.faults));
 */
export class SetupError extends Error {
  override readonly name = 'SetupError';

  constructor(readonly faults: readonly string[]) {
    super(faults.length === 1 ? faults[0] : [`The set-up has ${faults.length} faults:`, ...faults].join('\n- '));
  }
}
