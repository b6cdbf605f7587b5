import { HttpException } from '@nestjs/common';
import { isClientError, isRecord } from '../core.js';

/** The codes that GraphQL clients get for Nest's own exceptions, as a pipe, a rule or a hook throws them. */
const CODES: Record<number, string | undefined> = {
  400: 'BAD_REQUEST',
  401: 'UNAUTHENTICATED',
  403: 'FORBIDDEN',
  404: 'NOT_FOUND',
  409: 'CONFLICT',
};

/** Adds the code to the body of an error. It stays the same error, so the app's exception filters still see it. */
export async function withErrorCodes<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (isClientError(error) || error instanceof HttpException) {
      const body = error.getResponse();
      const extensions = isClientError(error) ? error.extensions : { code: CODES[error.getStatus()] };
      if (isRecord(body) && !('code' in body) && Object.isExtensible(body)) Object.assign(body, extensions);
    }
    throw error;
  }
}
