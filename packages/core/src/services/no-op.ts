import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Filter } from '../filter/filter.js';
import type { Query } from '../query/query.js';
import type { DeepPartial, Id } from '../support/types.js';
import type * as options from './options.js';
import { notImplemented, type QueryService } from './query-service.js';
import {
  readRelation,
  RelationMethods,
  type RelationRead,
  type RelationWrite,
  writeRelation,
} from './relation-methods.js';

const refuse = (method: string): Promise<never> => Promise.reject(notImplemented(method));

let shared: NoOpQueryService<unknown> | undefined;

/**
 * Refuses every call. Extend it to implement only the methods that you need.
 *
 * @example
 * class Countries extends NoOpQueryService<Country> {
 *   override async query(query: Query<Country>): Promise<Country[]> {
 *     return applyQuery(COUNTRIES, query);
 *   }
 * }
 */
export class NoOpQueryService<DTO, C = DeepPartial<DTO>, U = DeepPartial<DTO>>
  extends RelationMethods<DTO>
  implements QueryService<DTO, C, U>
{
  /** One instance for everybody. */
  static getInstance<DTO, C = DeepPartial<DTO>, U = DeepPartial<DTO>>(): QueryService<DTO, C, U> {
    return (shared ??= new NoOpQueryService()) as unknown as QueryService<DTO, C, U>;
  }

  query(_query: Query<DTO>, _opts?: options.QueryOptions<DTO>): Promise<DTO[]> {
    return refuse('query');
  }

  count(_filter: Filter<DTO>, _opts?: options.CountOptions): Promise<number> {
    return refuse('count');
  }

  aggregate(
    _filter: Filter<DTO>,
    _aggregate: AggregateQuery<DTO>,
    _opts?: options.AggregateOptions,
  ): Promise<AggregateResponse<DTO>[]> {
    return refuse('aggregate');
  }

  findById(_id: Id, _opts?: options.FindByIdOptions<DTO>): Promise<DTO | undefined> {
    return refuse('findById');
  }

  getById(_id: Id, _opts?: options.GetByIdOptions<DTO>): Promise<DTO> {
    return refuse('getById');
  }

  createOne(_item: C): Promise<DTO> {
    return refuse('createOne');
  }

  createMany(_items: C[]): Promise<DTO[]> {
    return refuse('createMany');
  }

  updateOne(_id: Id, _update: U, _opts?: options.UpdateOneOptions<DTO>): Promise<DTO> {
    return refuse('updateOne');
  }

  updateMany(_update: U, _filter: Filter<DTO>): Promise<options.UpdateManyResponse> {
    return refuse('updateMany');
  }

  deleteOne(_id: Id, _opts?: options.DeleteOneOptions<DTO>): Promise<DTO> {
    return refuse('deleteOne');
  }

  deleteMany(_filter: Filter<DTO>, _opts?: options.DeleteManyOptions<DTO>): Promise<options.DeleteManyResponse> {
    return refuse('deleteMany');
  }

  protected [readRelation]({ method }: RelationRead): Promise<unknown> {
    return refuse(method);
  }

  protected [writeRelation]({ method }: RelationWrite<DTO>): Promise<DTO> {
    return refuse(method);
  }
}
