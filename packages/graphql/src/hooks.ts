/* eslint-disable @typescript-eslint/no-explicit-any -- each app has its own type of context */
import type { NestInterceptor } from '@nestjs/common';
import { scopeInterceptor } from './access/scope.js';
import {
  type AfterHook,
  type Class,
  type DeleteManyResponse,
  type Hook,
  hooksOf,
  type HookSource,
  HookTypes,
  type Query,
  recordHooks,
  type UpdateManyResponse,
} from './core.js';
import type * as inputs from './mutations/input-types.js';
import { sentArgs } from './resolvers/sent-args.js';

export type BeforeCreateOneHook<C, Context = any> = Hook<inputs.CreateOneInputType<C>, Context>;
export type BeforeCreateManyHook<C, Context = any> = Hook<inputs.CreateManyInputType<C>, Context>;
export type BeforeUpdateOneHook<U, Context = any> = Hook<inputs.UpdateOneInputType<U>, Context>;
export type BeforeUpdateManyHook<DTO, U, Context = any> = Hook<inputs.UpdateManyInputType<DTO, U>, Context>;
export type BeforeDeleteOneHook<Context = any> = Hook<inputs.DeleteOneInputType, Context>;
export type BeforeDeleteManyHook<DTO, Context = any> = Hook<inputs.DeleteManyInputType<DTO>, Context>;
export type BeforeQueryManyHook<DTO, Context = any> = Hook<Query<DTO>, Context>;
export type BeforeFindOneHook<Context = any> = Hook<inputs.FindOneArgsType, Context>;

/** What nestjs-query adds to the GraphQL context. Here hooks belong to one operation, and nothing is added. */
export interface HookContext<H> {
  hooks?: H[];
}

export type HookDecorator<H extends AfterHook<any>> = (...hooks: HookSource<H>[]) => ClassDecorator;

const decoratorOf =
  (type: HookTypes): HookDecorator<AfterHook<any>> =>
  (...hooks) =>
    recordHooks(type, hooks);

/**
 * Changes the input of `createOne`. It is looked up on the create DTO, and then on the DTO.
 *
 * @example
 * @BeforeCreateOne((args: CreateOneInputType<Note>, { req }) => ({ input: { ...args.input, ownerId: req.user.id } }))
 */
export const BeforeCreateOne: HookDecorator<BeforeCreateOneHook<any>> = decoratorOf(HookTypes.BEFORE_CREATE_ONE);

/**
 * Changes the input of `createMany`. It is looked up on the create DTO, and then on the DTO.
 *
 * @example
 * @BeforeCreateMany(StampOwnerHook)
 */
export const BeforeCreateMany: HookDecorator<BeforeCreateManyHook<any>> = decoratorOf(HookTypes.BEFORE_CREATE_MANY);

/**
 * Changes the input of `updateOne`. It is looked up on the update DTO, and then on the DTO.
 *
 * @example
 * @BeforeUpdateOne(({ id, update }, { req }) => ({ id, update: { ...update, editor: req.user.name } }))
 */
export const BeforeUpdateOne: HookDecorator<BeforeUpdateOneHook<any>> = decoratorOf(HookTypes.BEFORE_UPDATE_ONE);

/**
 * Changes the input of `updateMany`. It is looked up on the update DTO, and then on the DTO.
 *
 * @example
 * @BeforeUpdateMany(StampEditorHook)
 */
export const BeforeUpdateMany: HookDecorator<BeforeUpdateManyHook<any, any>> = decoratorOf(
  HookTypes.BEFORE_UPDATE_MANY,
);

/**
 * Changes the input of `deleteOne`, or refuses it.
 *
 * @example
 * @BeforeDeleteOne(ProtectRootHook)
 */
export const BeforeDeleteOne: HookDecorator<BeforeDeleteOneHook> = decoratorOf(HookTypes.BEFORE_DELETE_ONE);

/**
 * Changes the input of `deleteMany`, or refuses it.
 *
 * @example
 * @BeforeDeleteMany(({ filter }) => ({ filter: mergeFilter(filter, { locked: { is: false } }) }))
 */
export const BeforeDeleteMany: HookDecorator<BeforeDeleteManyHook<any>> = decoratorOf(HookTypes.BEFORE_DELETE_MANY);

/**
 * Changes the arguments of the root list, before the authorizer's filter is added.
 *
 * @example
 * @BeforeQueryMany((query) => mergeQuery(query, { filter: { archived: { is: false } } }))
 */
export const BeforeQueryMany: HookDecorator<BeforeQueryManyHook<any>> = decoratorOf(HookTypes.BEFORE_QUERY_MANY);

/**
 * Changes the arguments of the query for one row.
 *
 * @example
 * @BeforeFindOne(({ id }, { req }) => ({ id: id === 'me' ? req.user.id : id }))
 */
export const BeforeFindOne: HookDecorator<BeforeFindOneHook> = decoratorOf(HookTypes.BEFORE_FIND_ONE);

/**
 * Sees the created row, inside the transaction. If it throws, the write is undone.
 *
 * @example
 * @AfterCreateOne(ReserveStockHook)
 */
export const AfterCreateOne: HookDecorator<AfterHook<any>> = decoratorOf(HookTypes.AFTER_CREATE_ONE);

/**
 * Sees the created rows, inside the transaction.
 *
 * @example
 * @AfterCreateMany((orders: Order[]) => audit(`${orders.length} orders`))
 */
export const AfterCreateMany: HookDecorator<AfterHook<any[]>> = decoratorOf(HookTypes.AFTER_CREATE_MANY);

/**
 * Sees the updated row, inside the transaction.
 *
 * @example
 * @AfterUpdateOne((order: Order, { req }) => audit(req.user, order))
 */
export const AfterUpdateOne: HookDecorator<AfterHook<any>> = decoratorOf(HookTypes.AFTER_UPDATE_ONE);

/**
 * Sees the number of updated rows, inside the transaction.
 *
 * @example
 * @AfterUpdateMany(({ updatedCount }) => audit(`${updatedCount} changed`))
 */
export const AfterUpdateMany: HookDecorator<AfterHook<UpdateManyResponse>> = decoratorOf(HookTypes.AFTER_UPDATE_MANY);

/**
 * Sees the deleted row, inside the transaction.
 *
 * @example
 * @AfterDeleteOne(ReleaseStockHook)
 */
export const AfterDeleteOne: HookDecorator<AfterHook<any>> = decoratorOf(HookTypes.AFTER_DELETE_ONE);

/**
 * Sees the number of deleted rows, inside the transaction.
 *
 * @example
 * @AfterDeleteMany(({ deletedCount }) => audit(`${deletedCount} deleted`))
 */
export const AfterDeleteMany: HookDecorator<AfterHook<DeleteManyResponse>> = decoratorOf(HookTypes.AFTER_DELETE_MANY);

/**
 * Chooses the hooks for a hand-written resolver: those of the first class that has any of this type.
 *
 * @example
 * @UseInterceptors(HookInterceptor(HookTypes.BEFORE_UPDATE_MANY, TrackUpdate, TrackDto))
 */
export function HookInterceptor(type: HookTypes, ...classes: Class<unknown>[]): Class<NestInterceptor> {
  return scopeInterceptor(`${type}HookInterceptor`, () => hooksOf(type, ...classes));
}

/**
 * Like `@Args()`, and the hooks of the method's `HookInterceptor` get all the arguments.
 *
 * @example
 * longTracks(@HookArgs() query: TrackQuery) {}
 */
export const HookArgs = (): ParameterDecorator => sentArgs('args');

/**
 * Like `@Args()`, and the hooks of the method's `HookInterceptor` get the argument `input`.
 *
 * @example
 * markAsPlayed(@MutationHookArgs() { input }: MarkAsPlayedArgs) {}
 */
export const MutationHookArgs = (): ParameterDecorator => sentArgs('input');
