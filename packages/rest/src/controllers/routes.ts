import { Delete, Get, HttpStatus, Patch, Post } from '@nestjs/common';
import { type AuthorizationContext, operation, OperationGroup } from '../core.js';
import type { Exchange } from '../http/exchange.js';
import type { RestControllerOpts } from './options.js';
import { LIST } from './queries.js';
import { aggregate, find, list } from './reads.js';
import type { Call } from './resource.js';
import { create, createAll, remove, update } from './writes.js';

export type RouteName = keyof typeof ROUTES;

/** An operation under the name that it has in GraphQL, so that one authorizer serves both. */
type Action = [asked: AuthorizationContext, run: (call: Call) => Promise<unknown>];

export interface Route {
  group: `${OperationGroup}`;
  mapping: MethodDecorator;
  status?: HttpStatus;
  actionFor(exchange: Exchange): Action;
}

const { READ, AGGREGATE, CREATE, UPDATE, DELETE } = OperationGroup;

const listing = { group: READ, actionFor: (): Action => [LIST, list] };
const aggregating = { group: AGGREGATE, actionFor: (): Action => [operation('aggregate', AGGREGATE, true), aggregate] };

/** In the order in which they are matched. */
const ROUTES = {
  queryMany: { ...listing, mapping: Get() },
  queryManyByBody: { ...listing, mapping: Post('query') },
  aggregate: { ...aggregating, mapping: Get('aggregate') },
  aggregateByBody: { ...aggregating, mapping: Post('aggregate') },
  findById: { group: READ, mapping: Get(':id'), actionFor: () => [operation('findById', READ, false), find] },
  create: {
    group: CREATE,
    mapping: Post(),
    status: HttpStatus.CREATED,
    actionFor: ({ req }) =>
      Array.isArray(req.body)
        ? [operation('createMany', CREATE, true), createAll]
        : [operation('createOne', CREATE, false), create],
  },
  updateOne: { group: UPDATE, mapping: Patch(':id'), actionFor: () => [operation('updateOne', UPDATE, false), update] },
  deleteOne: {
    group: DELETE,
    mapping: Delete(':id'),
    actionFor: () => [operation('deleteOne', DELETE, false), remove],
  },
} satisfies Record<string, Route>;

export function routesOf(opts: RestControllerOpts): [RouteName, Route][] {
  const isEnabled = ({ group }: Route): boolean =>
    !opts[group]?.disabled && (group !== 'aggregate' || opts.enableAggregate === true);
  return (Object.entries(ROUTES) as [RouteName, Route][]).filter(([, route]) => isEnabled(route));
}
