import { BadRequestException } from '@nestjs/common';
import { GraphQLError } from 'graphql';
import { isClientError } from '../core.js';

/**
 * Nest's Apollo driver replaces the code of every `HttpException` with one that it derives from the status, and
 * knows few statuses. The errors that it would misname leave as GraphQL errors, after the app's filters saw them.
 */
export function withStableCode(error: unknown): unknown {
  if (error instanceof BadRequestException) {
    // Only that driver would give a code and the messages to what a `ValidationPipe` throws.
    const { extensions } = error as { extensions?: object };
    Object.assign(error, { extensions: { code: 'BAD_REQUEST', originalError: error.getResponse(), ...extensions } });
  }
  if (!isClientError(error) || error.code === 'BAD_REQUEST' || error.code === 'FORBIDDEN') return error;
  const extensions = { ...error.extensions, status: error.getStatus(), originalError: error.getResponse() };
  return new GraphQLError(error.message, { extensions, originalError: error });
}

export function throwWithStableCode(error: unknown): never {
  throw withStableCode(error);
}
