import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Filter } from '../filter/filter.js';
import type { Query } from '../query/query.js';
import type { DeepPartial, Id } from '../support/types.js';
import type * as options from './options.js';
import { type QueryService, requireMethod, storeOf } from './query-service.js';
import {
  forwardRead,
  forwardWrite,
  readRelation,
  RelationMethods,
  type RelationRead,
  type RelationWrite,
  writeRelation,
} from './relation-methods.js';
import type { Store } from './store.js';

/**
 * Hands every call to another service. Extend it to change a few methods.
 *
 * @example
 * class AuditedTracks extends ProxyQueryService<Track> {
 *   override async deleteOne(id: string | number, opts?: DeleteOneOptions<Track>): Promise<Track> {
 *     const track = await super.deleteOne(id, opts);
 *     audit(`deleted ${track.name}`);
 *     return track;
 *   }
 * }
 */
export class ProxyQueryService<DTO, C = DeepPartial<DTO>, U = DeepPartial<DTO>>
  extends RelationMethods<DTO>
  implements QueryService<DTO, C, U>
{
  constructor(readonly proxied: QueryService<DTO, C, U>) {
    super();
  }

  query(query: Query<DTO>, opts?: options.QueryOptions<DTO>): Promise<DTO[]> {
    return this.proxied.query(query, opts);
  }

  count(filter: Filter<DTO>, opts?: options.CountOptions): Promise<number> {
    return this.proxied.count(filter, opts);
  }

  aggregate(
    filter: Filter<DTO>,
    aggregate: AggregateQuery<DTO>,
    opts?: options.AggregateOptions,
  ): Promise<AggregateResponse<DTO>[]> {
    return this.proxied.aggregate(filter, aggregate, opts);
  }

  findById(id: Id, opts?: options.FindByIdOptions<DTO>): Promise<DTO | undefined> {
    return this.proxied.findById(id, opts);
  }

  getById(id: Id, opts?: options.GetByIdOptions<DTO>): Promise<DTO> {
    return this.proxied.getById(id, opts);
  }

  createOne(item: C): Promise<DTO> {
    return this.proxied.createOne(item);
  }

  createMany(items: C[]): Promise<DTO[]> {
    return this.proxied.createMany(items);
  }

  updateOne(id: Id, update: U, opts?: options.UpdateOneOptions<DTO>): Promise<DTO> {
    return this.proxied.updateOne(id, update, opts);
  }

  updateMany(update: U, filter: Filter<DTO>): Promise<options.UpdateManyResponse> {
    return this.proxied.updateMany(update, filter);
  }

  deleteOne(id: Id, opts?: options.DeleteOneOptions<DTO>): Promise<DTO> {
    return this.proxied.deleteOne(id, opts);
  }

  deleteMany(filter: Filter<DTO>, opts?: options.DeleteManyOptions<DTO>): Promise<options.DeleteManyResponse> {
    return this.proxied.deleteMany(filter, opts);
  }

  async upsertOne(item: C, opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>> {
    return requireMethod(this.proxied, 'upsertOne').upsertOne(item, opts);
  }

  async upsertMany(items: C[], opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>[]> {
    return requireMethod(this.proxied, 'upsertMany').upsertMany(items, opts);
  }

  async restoreOne(id: Id, opts?: options.RestoreOneOptions<DTO>): Promise<DTO> {
    return requireMethod(this.proxied, 'restoreOne').restoreOne(id, opts);
  }

  async restoreMany(filter: Filter<DTO>, opts?: options.RestoreManyOptions): Promise<options.UpdateManyResponse> {
    return requireMethod(this.proxied, 'restoreMany').restoreMany(filter, opts);
  }

  describeStore(): Store<DTO> | undefined {
    return storeOf(this.proxied);
  }

  protected [readRelation](read: RelationRead, parents: DTO | DTO[]): Promise<unknown> {
    return forwardRead(this.proxied, read, parents);
  }

  protected [writeRelation](write: RelationWrite<DTO>): Promise<DTO> {
    return forwardWrite(this.proxied, write);
  }
}
