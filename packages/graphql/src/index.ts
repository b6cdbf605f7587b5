import './dto/input-model.js';

export {
  type AuthorizerContext,
  AuthorizerFilter,
  AuthorizerInterceptor,
  InjectAuthorizer,
  InjectCustomAuthorizer,
  RelationAuthorizerFilter,
} from './access/decorators.js';
export { AggregateArgsType, type AggregateResponseOpts, AggregateResponseType } from './aggregates/aggregate-types.js';
export {
  type AfterHook,
  type AuthorizationContext,
  Authorize,
  type Authorizer,
  type AuthorizerOptions,
  type CustomAuthorizer,
  type FieldAuthorizer,
  type FieldRules,
  type Hook,
  HookTypes,
  OperationGroup,
} from './core.js';
export {
  AuthorizeField,
  FilterableField,
  type FilterableFieldOptions,
  IDField,
  type IDFieldOptions,
  ObjectId,
} from './dto/fields.js';
export type { DTONamesOpts } from './dto/names.js';
export {
  type ArrayConnectionOptions,
  type ConnectionOptions,
  type CursorConnectionOptions,
  KeySet,
  type OffsetConnectionOptions,
  PagingStrategies,
  type QueryArgsTypeOpts,
  QueryOptions,
} from './dto/query-options.js';
export {
  CursorConnection,
  FilterableCursorConnection,
  FilterableOffsetConnection,
  FilterableRelation,
  FilterableUnPagedRelation,
  OffsetConnection,
  Reference,
  type ReferenceDecoratorOpts,
  type ReferenceTypeFunc,
  Relation,
  type RelationDecoratorOpts,
  type RelationOneDecoratorOpts,
  type RelationTypeFunc,
  type ResolverRelation,
  type ResolverRelationReference,
  UnPagedRelation,
} from './dto/relations.js';
export type { ReferenceResolverOpts, RepresentationType } from './federation/references.js';
export {
  DeleteFilterType,
  type FilterConstructor,
  FilterType,
  SubscriptionFilterType,
  UpdateFilterType,
} from './filter/filter-types.js';
export {
  AfterCreateMany,
  AfterCreateOne,
  AfterDeleteMany,
  AfterDeleteOne,
  AfterUpdateMany,
  AfterUpdateOne,
  BeforeCreateMany,
  type BeforeCreateManyHook,
  BeforeCreateOne,
  type BeforeCreateOneHook,
  BeforeDeleteMany,
  type BeforeDeleteManyHook,
  BeforeDeleteOne,
  type BeforeDeleteOneHook,
  BeforeFindOne,
  type BeforeFindOneHook,
  BeforeQueryMany,
  type BeforeQueryManyHook,
  BeforeUpdateMany,
  type BeforeUpdateManyHook,
  BeforeUpdateOne,
  type BeforeUpdateOneHook,
  HookArgs,
  type HookContext,
  HookInterceptor,
  MutationHookArgs,
} from './hooks.js';
export { NestjsQueryGraphQLModule, type NestjsQueryGraphqlModuleFeatureOpts } from './module.js';
export {
  CreateManyInputType,
  CreateOneInputType,
  DeleteManyInputType,
  DeleteManyResponseType,
  DeleteOneInputType,
  FindOneArgsType,
  MutationArgsType,
  RelationInputType,
  RelationsInputType,
  UpdateManyInputType,
  UpdateManyResponseType,
  UpdateOneInputType,
} from './mutations/input-types.js';
export { ConnectionCursorScalar } from './paging/paging-types.js';
export { QueryArgsType } from './paging/query-args.js';
export type {
  ArrayConnectionType,
  ConnectionCursorType,
  ConnectionType,
  CursorConnectionType,
  CursorPagingType,
  CursorQueryArgsType,
  EdgeType,
  InferConnectionTypeFromStrategy,
  NonePagingQueryArgsType,
  OffsetConnectionType,
  OffsetPageInfoType,
  OffsetPagingType,
  OffsetQueryArgsType,
  PageInfoType,
  PagingTypes,
  StaticConnectionType,
  StaticQueryType,
} from './paging/shapes.js';
export type { AggregateResolverOpts } from './resolvers/aggregate.js';
export type { AutoResolverOpts } from './resolvers/auto-resolver.js';
export {
  CreateResolver,
  CRUDResolver,
  type CRUDResolverOpts,
  DeleteResolver,
  FederationResolver,
  ReadResolver,
  ReferenceResolver,
  Relatable,
  UpdateResolver,
} from './resolvers/base-classes.js';
export type { CreateResolverOpts } from './resolvers/create.js';
export type { DeleteResolverOpts } from './resolvers/delete.js';
export type { ResolverMethodOpts, ResolverOpts } from './resolvers/options.js';
export type { GraphQLResolveInfoResult, ReadResolverOpts } from './resolvers/read.js';
// Apps that emit declarations for their subclasses must be able to name these.
export type {
  CreateMethods,
  CRUDMethods,
  DeleteMethods,
  ReadMethods,
  ReferenceMethods,
  ResolverClass,
  ServiceResolver,
  UpdateMethods,
} from './resolvers/shapes.js';
export type { UpdateResolverOpts } from './resolvers/update.js';
export type { NestjsQueryGraphqlModuleRootOpts } from './runtime.js';
export { SubscriptionArgsType, SubscriptionFilterInputType } from './subscriptions/input-types.js';
export { type GraphQLPubSub, InjectPubSub, pubSubToken } from './subscriptions/pub-sub.js';
