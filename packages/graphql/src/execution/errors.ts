import { GraphQLError } from 'graphql';
import { isClientError } from '../core.js';

/**
 * Nest's Apollo driver replaces the code of every `HttpException` with one that it derives from the status, and
 * knows few statuses. The errors that it would misname leave as GraphQL errors, after the app's filters saw them.
 */
export function withStableCode(error: unknown): unknown {
  if (!isClientError(error) || error.code === 'BAD_REQUEST' || error.code === 'FORBIDDEN') return error;
  const extensions = { ...error.extensions, status: error.getStatus(), originalError: error.getResponse() };
  return new GraphQLError(error.message, { extensions, originalError: error });
}

export function throwWithStableCode(error: unknown): never {
  throw withStableCode(error);
}
