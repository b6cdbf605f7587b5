import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Filter } from '../filter/filter.js';
import { type Filterable, type Query, SortDirection } from '../query/query.js';
import type * as options from '../services/options.js';
import { type QueryService, requireMethod, storeOf } from '../services/query-service.js';
import {
  emptyResultOf,
  forwardRead,
  forwardWrite,
  readRelation,
  RelationMethods,
  type RelationRead,
  type RelationWrite,
  writeRelation,
} from '../services/relation-methods.js';
import type { Store } from '../services/store.js';
import { isUnchanged, isUnobserved, readsUnobserved } from '../services/unobserved.js';
import type { DeepPartial, Id } from '../support/types.js';
import type { AnyAssembler, Assembler } from './assembler.js';
import { keepsNames, onlyCopies } from './class-transformer-assembler.js';

/**
 * The service of a DTO, made of the service of its entity and an assembler.
 *
 * @example
 * const userDtos = new AssemblerQueryService(new UserAssembler(), users);
 */
export class AssemblerQueryService<DTO, Entity, C = DeepPartial<DTO>, CE = DeepPartial<Entity>, U = C, UE = CE>
  extends RelationMethods<DTO>
  implements QueryService<DTO, C, U>
{
  constructor(
    readonly assembler: Assembler<DTO, Entity, C, CE, U, UE>,
    readonly queryService: QueryService<Entity, CE, UE>,
  ) {
    super();
  }

  async query(query: Query<DTO>, opts?: options.QueryOptions<DTO>): Promise<DTO[]> {
    const entityOpts = opts as options.QueryOptions<Entity> | undefined;
    return this.assembler.convertToDTOs(await this.queryService.query(this.assembler.convertQuery(query), entityOpts));
  }

  async count(filter: Filter<DTO>, opts?: options.CountOptions): Promise<number> {
    return this.queryService.count(convertFilter(this.assembler, filter), opts);
  }

  async aggregate(
    filter: Filter<DTO>,
    aggregate: AggregateQuery<DTO>,
    opts?: options.AggregateOptions,
  ): Promise<AggregateResponse<DTO>[]> {
    const { assembler, queryService } = this;
    const groups = await queryService.aggregate(
      convertFilter(assembler, filter),
      assembler.convertAggregateQuery(aggregate),
      opts,
    );
    return groups.map((group) => assembler.convertAggregateResponse(group));
  }

  async findById(id: Id, opts?: options.FindByIdOptions<DTO>): Promise<DTO | undefined> {
    const entity = await this.queryService.findById(id, convertOptions(this.assembler, opts));
    return entity == null ? undefined : this.assembler.convertToDTO(entity);
  }

  async getById(id: Id, opts?: options.GetByIdOptions<DTO>): Promise<DTO> {
    return this.assembler.convertToDTO(await this.queryService.getById(id, convertOptions(this.assembler, opts)));
  }

  async createOne(item: C): Promise<DTO> {
    return this.assembler.convertToDTO(
      await this.queryService.createOne(await this.assembler.convertToCreateEntity(item)),
    );
  }

  async createMany(items: C[]): Promise<DTO[]> {
    const entities = await this.assembler.convertToCreateEntities(items);
    return this.assembler.convertToDTOs(await this.queryService.createMany(entities));
  }

  async updateOne(id: Id, update: U, opts?: options.UpdateOneOptions<DTO>): Promise<DTO> {
    const changes = await this.assembler.convertToUpdateEntity(update);
    return this.assembler.convertToDTO(
      await this.queryService.updateOne(id, changes, convertOptions(this.assembler, opts)),
    );
  }

  async updateMany(update: U, filter: Filter<DTO>): Promise<options.UpdateManyResponse> {
    const changes = await this.assembler.convertToUpdateEntity(update);
    return this.queryService.updateMany(changes, convertFilter(this.assembler, filter));
  }

  async deleteOne(id: Id, opts?: options.DeleteOneOptions<DTO>): Promise<DTO> {
    return this.assembler.convertToDTO(await this.queryService.deleteOne(id, convertOptions(this.assembler, opts)));
  }

  async deleteMany(filter: Filter<DTO>, opts?: options.DeleteManyOptions<DTO>): Promise<options.DeleteManyResponse> {
    return this.queryService.deleteMany(convertFilter(this.assembler, filter), convertOptions(this.assembler, opts));
  }

  async upsertOne(item: C, opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>> {
    const { assembler, queryService } = this;
    const { row, created } = await requireMethod(queryService, 'upsertOne').upsertOne(
      await assembler.convertToCreateEntity(item),
      convertUpsertOptions(assembler, [item], opts),
    );
    return { row: await assembler.convertToDTO(row), created };
  }

  async upsertMany(items: C[], opts: options.UpsertOptions<DTO, U>): Promise<options.UpsertResult<DTO>[]> {
    const { assembler, queryService } = this;
    const results = await requireMethod(queryService, 'upsertMany').upsertMany(
      await assembler.convertToCreateEntities(items),
      convertUpsertOptions(assembler, items, opts),
    );
    const rows = await assembler.convertToDTOs(results.map(({ row }) => row));
    return results.map(({ created }, index) => ({ row: rows[index], created }));
  }

  async restoreOne(id: Id, opts?: options.RestoreOneOptions<DTO>): Promise<DTO> {
    const service = requireMethod(this.queryService, 'restoreOne');
    return this.assembler.convertToDTO(await service.restoreOne(id, convertOptions(this.assembler, opts)));
  }

  async restoreMany(filter: Filter<DTO>, opts?: options.RestoreManyOptions): Promise<options.UpdateManyResponse> {
    return requireMethod(this.queryService, 'restoreMany').restoreMany(convertFilter(this.assembler, filter), opts);
  }

  describeStore(): Store<DTO> | undefined {
    const { assembler } = this;
    const store = storeOf(this.queryService);
    if (!store) return undefined;
    return {
      ...store,
      names: keepsNames(assembler) ? store.names : undefined,
      relation: keepsNames(assembler) ? store.relation : undefined,
      async track(rows) {
        const tracked = await store.track(
          Array.isArray(rows)
            ? await assembler.convertToEntities(rows)
            : { filter: convertFilter(assembler, rows.filter) },
        );
        return { match: (filter) => tracked.match(convertFilter(assembler, filter)) };
      },
    };
  }

  /** @internal */
  [isUnobserved](): boolean {
    return isUnchanged(this, AssemblerQueryService) && onlyCopies(this.assembler) && readsUnobserved(this.queryService);
  }

  protected async [readRelation](read: RelationRead, parents: DTO | DTO[]): Promise<unknown> {
    if (this[isUnobserved]()) return forwardRead(this.queryService, read, parents);
    if (!Array.isArray(parents))
      return forwardRead(this.queryService, read, await this.assembler.convertToEntity(parents));
    const entities = await this.assembler.convertToEntities(parents);
    const byEntity = await forwardRead<Map<Entity, unknown>>(this.queryService, read, entities);
    const byDto = new Map<DTO, unknown>();
    parents.forEach((dto, index) => byDto.set(dto, byEntity.get(entities[index]) ?? emptyResultOf(read)));
    return byDto;
  }

  protected async [writeRelation](write: RelationWrite<DTO>): Promise<DTO> {
    const opts = convertOptions<options.ModifyRelationOptions<Entity, unknown>>(this.assembler, write.opts);
    return this.assembler.convertToDTO(await forwardWrite(this.queryService, { ...write, opts }));
  }
}

function convertFilter<Entity>(assembler: AnyAssembler, filter: object): Filter<Entity> {
  return (assembler.convertQuery({ filter }).filter ?? {}) as Filter<Entity>;
}

/** Each item is converted as an update too, since the defaults of a new row must not overwrite a stored one. */
function convertUpsertOptions<Options>(
  assembler: AnyAssembler,
  items: unknown[],
  opts: options.UpsertOptions<unknown>,
): Options {
  const nameOf = (field: string): unknown =>
    assembler.convertQuery({ sorting: [{ field, direction: SortDirection.ASC }] }).sorting?.[0]?.field ?? field;
  const updateFor = async (index: number, id: Id): Promise<unknown> =>
    assembler.convertToUpdateEntity(opts.updateFor ? await opts.updateFor(index, id) : items[index]);
  return { ...convertOptions<object>(assembler, opts), key: opts.key.map(nameOf), updateFor } as Options;
}

function convertOptions<Options>(assembler: AnyAssembler, opts: Filterable<unknown> | undefined): Options | undefined {
  if (!opts?.filter) return opts as Options | undefined;
  const filter = convertFilter(assembler, opts.filter);
  return (filter === opts.filter ? opts : { ...opts, filter }) as Options;
}
