import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Filter } from '../filter/filter.js';
import type { Query } from '../query/query.js';
import type { Class, Id } from '../support/types.js';
import type * as options from './options.js';

/** A relation read, with the arguments that follow the parents. */
export type RelationRead<Relation = unknown> = { RelationClass: Class<Relation>; relationName: string } & (
  | { method: 'findRelation'; args: [opts?: options.FindRelationOptions<Relation>] }
  | { method: 'queryRelations'; args: [query: Query<Relation>, opts?: options.QueryRelationsOptions] }
  | { method: 'countRelations'; args: [filter: Filter<Relation>, opts?: options.QueryRelationsOptions] }
  | {
      method: 'aggregateRelations';
      args: [filter: Filter<Relation>, aggregate: AggregateQuery<Relation>, opts?: options.AggregateOptions];
    }
);

/** A relation write, with all of its arguments. */
export type RelationWrite<DTO> = {
  relationName: string;
  id: Id;
  opts?: options.ModifyRelationOptions<DTO, unknown>;
} & (
  | { method: 'addRelations' | 'setRelations' | 'removeRelations'; target: Id[] }
  | { method: 'setRelation' | 'removeRelation'; target: Id }
);

export const readRelation = Symbol.for('quernel.readRelation');
export const writeRelation = Symbol.for('quernel.writeRelation');

/**
 * The nine relation methods of `QueryService` and their overloads, spelled out once. A service implements the two
 * methods that they lead to, whose symbol keys cannot clash with anything in an app's subclass.
 */
export abstract class RelationMethods<DTO> {
  /** Answers for one parent, or with a map for a list of them. */
  protected abstract [readRelation](read: RelationRead, parents: DTO | DTO[]): Promise<unknown>;

  protected abstract [writeRelation](write: RelationWrite<DTO>): Promise<DTO>;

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
  findRelation(
    RelationClass: Class<unknown>,
    relationName: string,
    parents: DTO | DTO[],
    ...args: [opts?: options.FindRelationOptions<unknown>]
  ): Promise<unknown> {
    return this[readRelation]({ method: 'findRelation', RelationClass, relationName, args }, parents);
  }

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
  queryRelations(
    RelationClass: Class<unknown>,
    relationName: string,
    parents: DTO | DTO[],
    ...args: [query: Query<unknown>, opts?: options.QueryRelationsOptions]
  ): Promise<unknown> {
    return this[readRelation]({ method: 'queryRelations', RelationClass, relationName, args }, parents);
  }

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
  countRelations(
    RelationClass: Class<unknown>,
    relationName: string,
    parents: DTO | DTO[],
    ...args: [filter: Filter<unknown>, opts?: options.QueryRelationsOptions]
  ): Promise<unknown> {
    return this[readRelation]({ method: 'countRelations', RelationClass, relationName, args }, parents);
  }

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
  aggregateRelations(
    RelationClass: Class<unknown>,
    relationName: string,
    parents: DTO | DTO[],
    ...args: [filter: Filter<unknown>, aggregate: AggregateQuery<unknown>, opts?: options.AggregateOptions]
  ): Promise<unknown> {
    return this[readRelation]({ method: 'aggregateRelations', RelationClass, relationName, args }, parents);
  }

  addRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO> {
    return this[writeRelation]({ method: 'addRelations', relationName, id, target: relationIds, opts });
  }

  setRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO> {
    return this[writeRelation]({ method: 'setRelations', relationName, id, target: relationIds, opts });
  }

  removeRelations<Relation>(
    relationName: string,
    id: Id,
    relationIds: Id[],
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO> {
    return this[writeRelation]({ method: 'removeRelations', relationName, id, target: relationIds, opts });
  }

  setRelation<Relation>(
    relationName: string,
    id: Id,
    relationId: Id,
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO> {
    return this[writeRelation]({ method: 'setRelation', relationName, id, target: relationId, opts });
  }

  removeRelation<Relation>(
    relationName: string,
    id: Id,
    relationId: Id,
    opts?: options.ModifyRelationOptions<DTO, Relation>,
  ): Promise<DTO> {
    return this[writeRelation]({ method: 'removeRelation', relationName, id, target: relationId, opts });
  }
}

type Delegate = Record<string, (...args: unknown[]) => Promise<never>>;

/** Makes the same call on another service. */
export function forwardRead<Result>(service: object, read: RelationRead, parents: unknown): Promise<Result> {
  return (service as Delegate)[read.method](read.RelationClass, read.relationName, parents, ...read.args);
}

/** Makes the same call on another service. */
export function forwardWrite<DTO>(service: object, write: RelationWrite<DTO>): Promise<DTO> {
  return (service as Delegate)[write.method](write.relationName, write.id, write.target, write.opts);
}

/** What a read gives for a parent that has no entry in a map of results. */
export function emptyResultOf({ method }: Pick<RelationRead, 'method'>): unknown {
  if (method === 'findRelation') return undefined;
  return method === 'countRelations' ? 0 : [];
}
