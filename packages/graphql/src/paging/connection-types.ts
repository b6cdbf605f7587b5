import { NotImplementedException } from '@nestjs/common';
import { Int } from '@nestjs/graphql';
import { currentScope } from '../access/scope.js';
import { type Class, ClassRecord, getOrCreate, type Row, upperFirst } from '../core.js';
import type { Model } from '../dto/model.js';
import { type ListOptions, PagingStrategies } from '../dto/query-options.js';
import { declareField, type GeneratedClass, objectType, sharedType, typeOfDto } from '../schema/declare.js';
import { mark } from '../schema/marks.js';
import { type ListQuery, withLazyCount } from './pager.js';
import { ConnectionCursorScalar } from './paging-types.js';
import { type ListSource, planList, readPage } from './read-page.js';
import type { ConnectionType, StaticConnectionType } from './shapes.js';

export type AnyConnection = StaticConnectionType<Row, PagingStrategies>;

interface Connection {
  type: GeneratedClass;
  strategy: PagingStrategies;
  hasTotalCount: boolean;
}

const connectionsOfDto = new ClassRecord<Map<string, Connection>>('connections');

/**
 * The connection class with a name. All lists that ask for that name share it, and it has `totalCount` if any of
 * them wants it. Where the name is taken by the other way of paging, the strategy becomes a part of it.
 */
export function connectionTypeOf(model: Model, name: string, options: ListOptions): AnyConnection {
  const strategy = options.pagingStrategy;
  if (strategy === PagingStrategies.NONE) return withStatics([model.DTOClass], [model.DTOClass], model, options);

  const connections = getOrCreate(connectionsOfDto, model.DTOClass, () => new Map());
  const isTaken = (connections.get(name)?.strategy ?? strategy) !== strategy;
  const freeName = isTaken ? name.replace(/(Connection)?$/, `${upperFirst(strategy)}Connection`) : name;
  const connection = getOrCreate(connections, freeName, () => {
    const type =
      strategy === PagingStrategies.CURSOR ? cursorConnection(model, freeName) : offsetConnection(model, freeName);
    withStatics(type, type, model, options);
    return { type, strategy, hasTotalCount: false };
  });
  if (options.enableTotalCount && !connection.hasTotalCount) {
    connection.hasTotalCount = true;
    declareField(connection.type, 'totalCount', () => Int, { description: 'The number of rows on all pages.' });
  }
  return connection.type as unknown as AnyConnection;
}

const cannotCount = (): Promise<number> => Promise.reject(new NotImplementedException('totalCount not implemented'));

/** The constructor of a connection, for resolvers that cut their pages themselves. */
function pageClass(member: 'edges' | 'nodes'): Class<object> {
  return class {
    constructor(pageInfo = { hasNextPage: false, hasPreviousPage: false }, items = [], count = cannotCount) {
      withLazyCount(Object.assign(this, { pageInfo, [member]: items }) as never, count);
    }
  };
}

function withStatics(type: object, resolveType: unknown, model: Model, options: ListOptions): AnyConnection {
  async function createFromPromise(
    query: ListSource['query'],
    asked: ListQuery,
    count: ListSource['count'] = cannotCount,
  ): Promise<ConnectionType<Row>> {
    const access = { model, rule: undefined, caller: currentScope()?.caller };
    return readPage(await planList(access, asked, options), { query, count });
  }
  return Object.assign(type, { resolveType, createFromPromise }) as unknown as AnyConnection;
}

const HOLDS_ROWS = mark({ holdsRows: true });

function cursorConnection({ DTOClass, name: nodeName }: Model, name: string): GeneratedClass {
  const edge = typeOfDto(DTOClass, `${nodeName}Edge`, () => {
    const type = objectType(`${nodeName}Edge`, { extensions: HOLDS_ROWS });
    declareField(type, 'node', () => DTOClass);
    declareField(type, 'cursor', () => ConnectionCursorScalar);
    return type;
  });
  const pageInfo = pageInfoType('PageInfo', ['startCursor', 'endCursor']);
  const type = objectType(name, { Base: pageClass('edges'), extensions: HOLDS_ROWS });
  declareField(type, 'pageInfo', () => pageInfo);
  declareField(type, 'edges', () => edge, { list: true });
  return type;
}

function offsetConnection({ DTOClass }: Model, name: string): GeneratedClass {
  const pageInfo = pageInfoType('OffsetPageInfo', []);
  const type = objectType(name, { Base: pageClass('nodes'), extensions: HOLDS_ROWS, shareable: true });
  declareField(type, 'pageInfo', () => pageInfo);
  declareField(type, 'nodes', () => DTOClass, { list: true });
  return type;
}

function pageInfoType(name: string, cursors: string[]): Class<unknown> {
  return sharedType(name, () => {
    const type = objectType(name, { shareable: true, extensions: mark({ holdsValues: true }) });
    for (const flag of ['hasNextPage', 'hasPreviousPage']) declareField(type, flag, () => Boolean, { nullable: true });
    for (const cursor of cursors) declareField(type, cursor, () => ConnectionCursorScalar, { nullable: true });
    return type;
  });
}
