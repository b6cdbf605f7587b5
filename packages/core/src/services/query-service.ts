import { Inject, Injectable, type InjectableOptions, NotImplementedException } from '@nestjs/common';
import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Filter } from '../filter/filter.js';
import type { Query } from '../query/query.js';
import type { Class, DeepPartial, Id } from '../support/types.js';
import type * as options from './options.js';
import type { Store } from './store.js';

/**
 * The one way in which resolvers reach data. Implement, subclass, wrap or mock it.
 *
 * The four relation reads take one parent or a list of them. For a list they give a map from each parent to its
 * result, and paging applies to each parent.
 *
 * @example
 * const rock = await tracks.query({ filter: { genre: { name: { eq: 'Rock' } } }, paging: { limit: 5 } });
 * const albums = await tracks.findRelation(Album, 'album', rock);
 */
export interface QueryService<DTO, C = DeepPartial<DTO>, U = DeepPartial<DTO>> {
  query(query: Query<DTO>, opts?: options.QueryOptions<DTO>): Promise<DTO[]>;

  count(filter: Filter<DTO>, opts?: options.CountOptions): Promise<number>;

  /** One item for each group, by default in ascending order of the grouping fields. */
  aggregate(
    filter: Filter<DTO>,
    aggregate: AggregateQuery<DTO>,
    opts?: options.AggregateOptions,
  ): Promise<AggregateResponse<DTO>[]>;

  findById(id: Id, opts?: options.FindByIdOptions<DTO>): Promise<DTO | undefined>;

  /** Like `findById`, but rejects with a `NotFoundError`. */
  getById(id: Id, opts?: options.GetByIdOptions<DTO>): Promise<DTO>;

  createOne(item: C): Promise<DTO>;

  createMany(items: C[]): Promise<DTO[]>;

  updateOne(id: Id, update: U, opts?: options.UpdateOneOptions<DTO>): Promise<DTO>;

  updateMany(update: U, filter: Filter<DTO>): Promise<options.UpdateManyResponse>;

  deleteOne(id: Id, opts?: options.DeleteOneOptions<DTO>): Promise<DTO>;

  deleteMany(filter: Filter<DTO>, opts?: options.DeleteManyOptions<DTO>): Promise<options.DeleteManyResponse>;

  /** Updates the row that has the item's values in `key`, or creates it. Calls at the same time take turns. */
  upsertOne?(item: C, opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>>;

  /** Like `upsertOne`, for all items or none. The results are in the order of the items. */
  upsertMany?(items: C[], opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>[]>;

  /** Brings a soft-deleted row back. A row that is not deleted stays as it is. */
  restoreOne?(id: Id, opts?: options.RestoreOneOptions<DTO>): Promise<DTO>;

  /** Brings the matching soft-deleted rows back, and counts those. */
  restoreMany?(filter: Filter<DTO>, opts?: options.RestoreManyOptions): Promise<options.UpdateManyResponse>;

  findRelation<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dtos: DTO[],
    opts?: options.FindRelationOptions<Relation>,
  ): Promise<Map<DTO, Relation | undefined>>;
  findRelation<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dto: DTO,
    opts?: options.FindRelationOptions<Relation>,
  ): Promise<Relation | undefined>;

  queryRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dtos: DTO[],
    query: Query<Relation>,
    opts?: options.QueryRelationsOptions,
  ): Promise<Map<DTO, Relation[]>>;
  queryRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dto: DTO,
    query: Query<Relation>,
    opts?: options.QueryRelationsOptions,
  ): Promise<Relation[]>;

  countRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dtos: DTO[],
    filter: Filter<Relation>,
    opts?: options.QueryRelationsOptions,
  ): Promise<Map<DTO, number>>;
  countRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dto: DTO,
    filter: Filter<Relation>,
    opts?: options.QueryRelationsOptions,
  ): Promise<number>;

  aggregateRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dtos: DTO[],
    filter: Filter<Relation>,
    aggregate: AggregateQuery<Relation>,
    opts?: options.AggregateOptions,
  ): Promise<Map<DTO, AggregateResponse<Relation>[]>>;
  aggregateRelations<Relation>(
    RelationClass: Class<Relation>,
    relationName: string,
    dto: DTO,
    filter: Filter<Relation>,
    aggregate: AggregateQuery<Relation>,
    opts?: options.AggregateOptions,
  ): Promise<AggregateResponse<Relation>[]>;

  /** Links rows to a to-many relation. Those that are linked already stay as they are. */
  addRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO>;

  /** Makes these the members of a to-many relation. Members that `relationFilter` hides stay linked. */
  setRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO>;

  /** Unlinks rows from a to-many relation. It deletes none of them. */
  removeRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO>;

  setRelation<Relation>(
    relationName: string,
    id: Id,
    relationId: Id,
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO>;

  /** Clears a to-one relation, if it points at that row. */
  removeRelation<Relation>(
    relationName: string,
    id: Id,
    relationId: Id,
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO>;

  /** The store behind the service. Adapters have it, wrappers pass it on, and other services need not. */
  describeStore?(): Store<DTO> | undefined;
}

/**
 * Marks a class as the injectable service of a DTO or an entity.
 *
 * @example
 * @QueryService(Track)
 * class TrackService extends TypeOrmQueryService<Track> {}
 */
export function QueryService<DTO>(_DTOClass: Class<DTO>, options?: InjectableOptions): ClassDecorator {
  return Injectable(options);
}

/**
 * The injection token of the service for an entity or an assembler.
 *
 * @example
 * app.get<QueryService<Track>>(getQueryServiceToken(Track));
 */
export function getQueryServiceToken(cls: { name: string }): string {
  return `${cls.name}QueryService`;
}

/**
 * Injects the service that an ORM module provides for an entity.
 *
 * @example
 * constructor(@InjectQueryService(Track) private tracks: QueryService<Track>) {}
 */
export function InjectQueryService<Entity>(EntityClass: Class<Entity>): ReturnType<typeof Inject> {
  return Inject(getQueryServiceToken(EntityClass));
}

export const notImplemented = (method: string): NotImplementedException =>
  new NotImplementedException(`${method} is not implemented`);

type OptionalWrite = 'upsertOne' | 'upsertMany' | 'restoreOne' | 'restoreMany';

/** The service, once it is known to have an optional method. */
export function requireMethod<Service extends Partial<Record<OptionalWrite, unknown>>, Method extends OptionalWrite>(
  service: Service,
  method: Method,
): Required<Pick<Service, Method>> {
  if (typeof service[method] !== 'function') throw notImplemented(method);
  return service as Required<Service>;
}

/** The store behind a service. A mock may answer the question with anything. */
export function storeOf<DTO>(service: QueryService<DTO, never, never>): Store<DTO> | undefined {
  const store = service.describeStore?.();
  return typeof store?.transaction === 'function' ? store : undefined;
}
