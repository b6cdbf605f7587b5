/* eslint-disable @typescript-eslint/no-explicit-any -- subclasses keep services with input types of their own */
import type { GraphQLResolveInfo } from 'graphql';
import type { AggregateArgsType } from '../aggregates/aggregate-types.js';
import type {
  AggregateQuery,
  AggregateResponse,
  DeleteManyResponse,
  Filter,
  QueryService,
  UpdateManyResponse,
} from '../core.js';
import type { PagingStrategies } from '../dto/query-options.js';
import type { RepresentationType } from '../federation/references.js';
import type * as inputs from '../mutations/input-types.js';
import type { InferConnectionTypeFromStrategy, QueryType } from '../paging/shapes.js';
import type { SubscriptionArgsType, SubscriptionFilterInputType } from '../subscriptions/input-types.js';
import type { GraphQLPubSub } from '../subscriptions/pub-sub.js';
import type { GraphQLResolveInfoResult } from './read.js';

// In every method, `rule` is the authorizer's filter. An override must pass it on to keep the operation authorized.

type Input<T> = inputs.MutationArgsType<T>;
type EventArgs<DTO> = SubscriptionArgsType<SubscriptionFilterInputType<DTO>>;

/** The events of a subscription. They come in a promise for a client, whose rules are worked out first. */
export type SubscriptionEvents = any;

export interface ServiceResolver<DTO, QS = QueryService<DTO, any, any>> {
  readonly service: QS;
  /** A subclass that has it publishes events. */
  readonly pubSub?: GraphQLPubSub;
}

/** A generated base class. Its constructor takes the service. */
export interface ResolverClass<QS, Resolver> {
  new (service: QS): Resolver;
}

/** Types cannot see `@QueryOptions`, so a resolver whose options name no strategy is typed for cursors. */
type Stated<Strategy> = PagingStrategies extends Strategy ? PagingStrategies.CURSOR : Strategy & PagingStrategies;

export interface ReadMethods<
  DTO,
  Strategy = PagingStrategies,
  QS = QueryService<DTO, any, any>,
> extends ServiceResolver<DTO, QS> {
  findById(
    args: inputs.FindOneArgsType,
    rule?: Filter<DTO>,
    selected?: GraphQLResolveInfoResult<DTO>,
  ): Promise<DTO | undefined>;
  queryMany(
    query: QueryType<DTO, Stated<Strategy>>,
    rule?: Filter<DTO>,
    selected?: GraphQLResolveInfoResult<DTO>,
  ): Promise<InferConnectionTypeFromStrategy<DTO, Stated<Strategy>>>;
}

export interface CreateMethods<DTO, C, QS = QueryService<DTO, any, any>> extends ServiceResolver<DTO, QS> {
  createOne(args: Input<inputs.CreateOneInputType<C>>, rule?: Filter<DTO>): Promise<DTO>;
  createMany(args: Input<inputs.CreateManyInputType<C>>, rule?: Filter<DTO>): Promise<DTO[]>;
  createdSubscription(args?: EventArgs<DTO>, rule?: Filter<DTO>): SubscriptionEvents;
  publishCreatedEvent(dto: DTO, rule?: Filter<DTO>): Promise<void>;
}

export interface UpdateMethods<DTO, U, QS = QueryService<DTO, any, any>> extends ServiceResolver<DTO, QS> {
  updateOne(args: Input<inputs.UpdateOneInputType<U>>, rule?: Filter<DTO>): Promise<DTO>;
  updateMany(args: Input<inputs.UpdateManyInputType<DTO, U>>, rule?: Filter<DTO>): Promise<UpdateManyResponse>;
  updatedOneSubscription(args?: EventArgs<DTO>, rule?: Filter<DTO>): SubscriptionEvents;
  updatedManySubscription(rule?: Filter<DTO>): SubscriptionEvents;
  publishUpdatedOneEvent(dto: DTO, rule?: Filter<DTO>): Promise<void>;
  publishUpdatedManyEvent(response: UpdateManyResponse, rule?: Filter<DTO>): Promise<void>;
}

export interface DeleteMethods<DTO, QS = QueryService<DTO, any, any>> extends ServiceResolver<DTO, QS> {
  deleteOne(args: Input<inputs.DeleteOneInputType>, rule?: Filter<DTO>): Promise<Partial<DTO>>;
  deleteMany(args: Input<inputs.DeleteManyInputType<DTO>>, rule?: Filter<DTO>): Promise<DeleteManyResponse>;
  deletedOneSubscription(args?: EventArgs<DTO>, rule?: Filter<DTO>): SubscriptionEvents;
  deletedManySubscription(rule?: Filter<DTO>): SubscriptionEvents;
  /** `id` is that of a row which has lost its own in a hard delete. */
  publishDeletedOneEvent(dto: Partial<DTO>, rule?: Filter<DTO>, id?: string | number): Promise<void>;
  publishDeletedManyEvent(response: DeleteManyResponse, rule?: Filter<DTO>): Promise<void>;
}

export interface ReferenceMethods<DTO, QS = QueryService<DTO, any, any>> extends ServiceResolver<DTO, QS> {
  /** Exists where the options name a key. */
  resolveReference(representation: RepresentationType, context?: unknown, info?: GraphQLResolveInfo): Promise<DTO>;
}

export interface CRUDMethods<DTO, C, U, Strategy = PagingStrategies, QS = QueryService<DTO, any, any>>
  extends
    ReadMethods<DTO, Strategy, QS>,
    CreateMethods<DTO, C, QS>,
    UpdateMethods<DTO, U, QS>,
    DeleteMethods<DTO, QS>,
    ReferenceMethods<DTO, QS> {
  aggregate(
    args: AggregateArgsType<DTO>,
    query: AggregateQuery<DTO>,
    rule?: Filter<DTO>,
  ): Promise<AggregateResponse<DTO>[]>;
}
