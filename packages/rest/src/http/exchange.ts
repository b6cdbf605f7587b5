import type { ExecutionContext } from '@nestjs/common';
import { BadRequestError } from '../core.js';
import { type Parameter, parametersOf, type QueryInput, splitOnce } from '../query/parameters.js';

/** A request and its response, as far as Express and Fastify agree. Rules and hooks get it as their context. */
export interface Exchange {
  req: {
    method: string;
    originalUrl: string;
    params: Record<string, string>;
    headers: Record<string, unknown>;
    body?: unknown;
  };
  res: { header(name: string, value: string): unknown };
}

export function exchangeOf(host: ExecutionContext): Exchange {
  const http = host.switchToHttp();
  return { req: http.getRequest(), res: http.getResponse() };
}

/** The platforms' own query parsers differ, and drop or reshape parameters, so the URL is read as it came. */
export function urlParameters({ req }: Exchange): Parameter[] {
  const [, search = ''] = splitOnce(req.originalUrl, '?');
  return parametersOf(`?${search}`);
}

/** The parameters of the body and then those of the URL, which therefore decide which page is read. */
export function allParameters(exchange: Exchange): Parameter[] {
  return [...parametersOf(bodyOf(exchange) as QueryInput), ...urlParameters(exchange)];
}

/** A body that the platform has left unread may hold a filter, and must not pass for no body. */
export function bodyOf({ req: { body, headers } }: Exchange): unknown {
  const hasBody = Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
  if (body === undefined && hasBody)
    throw new BadRequestError('The body was not read. Send it with POST and "Content-Type: application/json".');
  return body;
}
