export {
  type AggregateHaving,
  type AggregateQuery,
  type AggregateQueryAvgField,
  type AggregateQueryCountField,
  type AggregateQueryField,
  type AggregateQueryGroupByField,
  type AggregateQueryMaxField,
  type AggregateQueryMinField,
  type AggregateQuerySumField,
  type AggregateResponse,
  type AggregateSortField,
  GroupBy,
  type NumberAggregate,
  type TypeAggregate,
} from './aggregates/aggregate.js';
export { AssemblerQueryService } from './assemblers/assembler-service.js';
export { AbstractAssembler, Assembler, InjectAssemblerQueryService } from './assemblers/assembler.js';
export {
  AssemblerFactory,
  ClassTransformerAssembler,
  DefaultAssembler,
} from './assemblers/class-transformer-assembler.js';
export { AssemblerDeserializer, AssemblerSerializer } from './assemblers/serializers.js';
export {
  BadRequestError,
  type ClientError,
  ConflictError,
  type ErrorCode,
  ForbiddenError,
  isClientError,
  LimitExceededError,
  NotFoundError,
  SetupError,
} from './errors.js';
export {
  type CustomOperator,
  type DatabaseName,
  defineOperator,
  type OperatorSqlContext,
} from './filter/custom-operators.js';
export type {
  ArrayFieldComparisons,
  BooleanFieldComparisons,
  CommonFieldComparisonBetweenType,
  CommonFieldComparisonType,
  CustomComparisons,
  Filter,
  FilterComparisonOperators,
  FilterComparisons,
  FilterFieldComparison,
  JsonFieldComparisons,
  RelationCountComparisons,
  RelationQuantifiers,
  StringFieldComparisons,
} from './filter/filter.js';
export {
  getFilterComparisons,
  getFilterFields,
  getFilterOmitting,
  mergeFilter,
  mergeFilters,
  transformFilterComparisons,
} from './filter/helpers.js';
export type { Limits } from './limits.js';
export { NestjsQueryCoreModule, type NestjsQueryCoreModuleOpts } from './module.js';
export { applyFilter, applyPaging, applyQuery, applySort } from './query/in-memory.js';
export { mergeQuery } from './query/merge.js';
export {
  type Filterable,
  type Paging,
  type Query,
  type QueryResolveFields,
  type QueryResolveTree,
  type SelectRelation,
  type SelectRelations,
  SortDirection,
  type SortField,
  SortNulls,
  sortPath,
} from './query/query.js';
export { invertSort } from './query/sorting.js';
export {
  type QueryFieldMap,
  transformAggregateQuery,
  transformAggregateResponse,
  transformFilter,
  transformQuery,
  transformSort,
} from './query/transform.js';
export { NoOpQueryService } from './services/no-op.js';
export type {
  AggregateOptions,
  CountOptions,
  DeleteManyOptions,
  DeleteManyResponse,
  DeleteOneOptions,
  FindByIdOptions,
  FindRelationOptions,
  GetByIdOptions,
  ModifyRelationOptions,
  QueryOptions,
  QueryRelationsOptions,
  RestoreManyOptions,
  RestoreOneOptions,
  UpdateManyResponse,
  UpdateOneOptions,
  UpsertOptions,
  UpsertResult,
  WithDeleted,
  WithResolveInfo,
} from './services/options.js';
export { ProxyQueryService } from './services/proxy.js';
export { getQueryServiceToken, InjectQueryService, QueryService } from './services/query-service.js';
export type { RelationKeys, Store, TrackedRows } from './services/store.js';
export { withTransaction } from './services/transactions.js';
export { type QueryServiceRelation, RelationQueryService } from './services/virtual-relations.js';
export type { Class, DeepPartial } from './support/types.js';
