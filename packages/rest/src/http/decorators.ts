import { createParamDecorator, type ExecutionContext, Inject, Optional, type PipeTransform } from '@nestjs/common';
import { authorizedList, includedQuery, LIST } from '../controllers/queries.js';
import {
  type Caller,
  CALLERS,
  Callers,
  type Class,
  type DtoModel,
  modelOf,
  once,
  ownRule,
  parseFilter,
  predicateOf,
  type Row,
} from '../core.js';
import type { ParsedQuery } from '../query/draft.js';
import { dtoParser } from '../query/dto-schema.js';
import type { Parameter } from '../query/parameters.js';
import { type DialectOptions, Parser } from '../query/parser.js';
import { type Fields, schemaOfFields } from '../query/schema.js';
import { withErrorCodes } from './error-codes.js';
import { allParameters, type Exchange, exchangeOf, urlParameters } from './exchange.js';

export interface QueryParameterOptions extends DialectOptions {
  /** False reads the URL only, for a route whose body is something else. */
  body?: boolean;
}

/**
 * Gives a handler the `ParsedQuery` of its request. Given a DTO, the query also holds the caller's row rules, and
 * cannot filter or sort by what is hidden from the caller. Masking the fields of the answer is up to the handler.
 *
 * @example
 * @Get()
 * list(@RestQuery({ name: 'string', age: 'number' }) query: ParsedQuery<User>) {
 *   return this.users.query(query);
 * }
 */
export function RestQuery(source: Fields | Class<unknown>, options: QueryParameterOptions = {}): ParameterDecorator {
  if (typeof source !== 'function') return parameterOf(options, readerOf(source, options));
  // The DTO's relations may lead to files that have not finished loading.
  const parser = once(() => dtoParser(modelOf(source), options));
  return parameterOf(options, async (parameters, caller) => {
    const model = modelOf(source);
    const access = { model, caller, rule: await ownRule(caller, model, LIST) };
    return withIncludedRules(caller, model, await authorizedList(access, parser().parse(parameters, caller.limits)));
  });
}

/**
 * Gives a handler the filter of its request as a test of one object, for lists that are in memory.
 *
 * @example
 * @Get()
 * list(@RestFilter({ name: 'string' }, { dialect: 'typed' }) matches: (user: User) => boolean) {
 *   return USERS.filter(matches);
 * }
 */
export function RestFilter(fields: Fields, options: QueryParameterOptions = {}): ParameterDecorator {
  const read = readerOf(fields, options);
  return parameterOf(options, (parameters, caller) => predicateOf(parseFilter(read(parameters, caller).filter)));
}

type Reader<T> = (parameters: Parameter[], caller: Caller) => T;

function readerOf(fields: Fields, options: DialectOptions): Reader<ParsedQuery<Row>> {
  const parser = new Parser(schemaOfFields(fields), options);
  return (parameters, { limits }) => parser.parse(parameters, limits);
}

async function withIncludedRules(caller: Caller, model: DtoModel, query: ParsedQuery<Row>): Promise<ParsedQuery<Row>> {
  if (!query.relations) return query;
  const relations = [];
  for (const included of query.relations) {
    const { relation, query: related } = await includedQuery(caller, model, included);
    relations.push({ name: relation.relationName, query: await withIncludedRules(caller, relation.target(), related) });
  }
  return { ...query, relations };
}

type Pending = (callers: Callers) => Promise<unknown>;

/** A parameter's factory has the request but no providers, and a pipe has providers but no request. */
class CallersPipe implements PipeTransform<Pending> {
  constructor(@Optional() @Inject(CALLERS) private readonly callers: object = new Callers()) {}

  transform(pending: Pending): Promise<unknown> {
    return pending(this.callers as Callers);
  }
}

function parameterOf({ body = true }: QueryParameterOptions, read: Reader<unknown>): ParameterDecorator {
  const parametersIn = (exchange: Exchange): Parameter[] => (body ? allParameters : urlParameters)(exchange);
  const decorator = createParamDecorator((_: unknown, host: ExecutionContext): Pending => {
    const exchange = exchangeOf(host);
    return (callers) => withErrorCodes(() => read(parametersIn(exchange), callers.of(exchange)));
  });
  return decorator(undefined, CallersPipe);
}
