import { MethodNotAllowedException } from '@nestjs/common';
import type { ObjectLiteral, Repository, SelectQueryBuilder } from 'typeorm';
import {
  isUnchanged,
  isUnobserved,
  type AggregateOptions,
  type AggregateQuery,
  type AggregateResponse,
  answerThroughReader,
  type Class,
  type CountOptions,
  type DeepPartial,
  type DeleteManyOptions,
  type DeleteManyResponse,
  type DeleteOneOptions,
  type Filter,
  type FindByIdOptions,
  type GetByIdOptions,
  getOrCreate,
  type Id,
  notFound,
  planAggregate,
  type Query,
  type QueryOptions,
  type QueryService,
  type ReadOptions,
  readRelation,
  RelationMethods,
  type RelationRead,
  type RelationWrite,
  type RestoreManyOptions,
  type RestoreOneOptions,
  type Row,
  type Store,
  type UpdateManyResponse,
  type UpdateOneOptions,
  type UpsertOptions,
  type UpsertResult,
  writeRelation,
  type Writers,
} from './core.js';
import { type Action, translateError } from './errors.js';
import { FilterQueryBuilder, isCustomized, sourceIn, whereDeleted } from './filter-query-builder.js';
import { relationReader } from './reads/relation-read.js';
import { aggregateRows, attachRelations, countRows, selectKeys, selectRows } from './reads/rows.js';
import { type RelationQueryBuilder, relationQueryBuilder } from './relation-query-builder.js';
import { currentRepository, onManager } from './repositories.js';
import { keyOfId } from './schema/keys.js';
import { type Table, tableOf } from './schema/table.js';
import { type Session, withSession, withWriteSession, type WriteSession } from './session.js';
import { aggregationOf } from './sql/aggregates.js';
import { storeFor } from './store.js';
import { createEntities } from './writes/create.js';
import { checkUpdate, storableChanges } from './writes/inputs.js';
import { lockAndRefresh } from './writes/refresh.js';
import { changeRelation } from './writes/relations.js';
import { updateEntity, updateVersioned } from './writes/update.js';
import { upsertEntities } from './writes/upsert.js';

export interface TypeOrmQueryServiceOpts<Entity> {
  /** Deletes mark rows and keep them. The entity needs a `@DeleteDateColumn`. */
  useSoftDelete?: boolean;
  filterQueryBuilder?: FilterQueryBuilder<Entity & ObjectLiteral>;
}

/** Apps name their entities in generic code without TypeORM's constraint. */
type Stored<Entity> = Entity & ObjectLiteral;

const givenRepo = Symbol('repo');
const stores = new WeakMap<object, Store<never>>();

/**
 * The `QueryService` of a TypeORM entity. Each write is one transaction, and runs the entity's listeners.
 *
 * @example
 * @QueryService(Track)
 * class TrackService extends TypeOrmQueryService<Track> {
 *   constructor(@InjectRepository(Track) repo: Repository<Track>) {
 *     super(repo, { useSoftDelete: true });
 *   }
 * }
 */
export class TypeOrmQueryService<Entity>
  extends RelationMethods<Entity>
  implements QueryService<Entity, DeepPartial<Entity>, DeepPartial<Entity>>
{
  /** The entity's repository. Inside a transaction of this library it works in that transaction. */
  declare readonly repo: Repository<Stored<Entity>>;
  readonly filterQueryBuilder: FilterQueryBuilder<Stored<Entity>>;
  readonly useSoftDelete: boolean;

  constructor(repo: Repository<Stored<Entity>>, opts?: TypeOrmQueryServiceOpts<Entity>) {
    super();
    this.repo = repo;
    this.filterQueryBuilder = opts?.filterQueryBuilder ?? new FilterQueryBuilder(repo);
    this.useSoftDelete = opts?.useSoftDelete ?? false;
  }

  get EntityClass(): Class<Entity> {
    return this.repo.target as Class<Entity>;
  }

  query(query: Query<Entity>, opts?: QueryOptions<Entity>): Promise<Entity[]> {
    return reading(this, opts, async (session, table) => {
      if (!isCustomized(this.filterQueryBuilder)) return selectRows(session, table, query as Query<Row>, opts);
      const entities = await onSession(this.filterQueryBuilder.select(query as never), session, opts).getMany();
      await attachRelations(session, table, entities, (query as Query<Row>).relations ?? []);
      return entities;
    }) as Promise<Entity[]>;
  }

  count(filter: Filter<Entity>, opts?: CountOptions): Promise<number> {
    return reading(this, opts, (session, table) =>
      isCustomized(this.filterQueryBuilder)
        ? onSession(this.filterQueryBuilder.select({ filter } as never), session, opts).getCount()
        : countRows(session, table, filter, opts),
    );
  }

  aggregate(
    filter: Filter<Entity>,
    aggregate: AggregateQuery<Entity>,
    opts?: AggregateOptions,
  ): Promise<AggregateResponse<Entity>[]> {
    return reading(this, opts, async (session, table) => {
      const query = aggregate as AggregateQuery<Row>;
      if (!isCustomized(this.filterQueryBuilder)) return aggregateRows(session, table, filter, query, opts);
      const builder = onSession(this.filterQueryBuilder.aggregate({ filter } as never, query as never), session, opts);
      return (await builder.getRawMany<Row>()).map(aggregationOf(sourceIn(builder, table), planAggregate(query)).read);
    }) as Promise<AggregateResponse<Entity>[]>;
  }

  findById(id: Id, opts?: FindByIdOptions<Entity>): Promise<Entity | undefined> {
    const query = { filter: opts?.filter, relations: opts?.relations } as Query<Row>;
    return reading(this, opts, async (session, table) => {
      if (!isCustomized(this.filterQueryBuilder)) {
        return (
          await selectRows(session, table, query, { keys: [keyOfId(table, id)], withDeleted: opts?.withDeleted })
        )[0];
      }
      const entities = await onSession(this.filterQueryBuilder.selectById(id, query as never), session, opts).getMany();
      await attachRelations(session, table, entities, query.relations ?? []);
      return entities[0];
    }) as Promise<Entity | undefined>;
  }

  async getById(id: Id, opts?: GetByIdOptions<Entity>): Promise<Entity> {
    const entity = await this.findById(id, opts);
    if (!entity)
      throw notFound(
        this.EntityClass.name ?? this.repo.metadata.name,
        typeof id === 'object' ? JSON.stringify(id) : id,
      );
    return entity;
  }

  async createOne(record: DeepPartial<Entity>): Promise<Entity> {
    return (await creating(this, [record]))[0];
  }

  createMany(records: DeepPartial<Entity>[]): Promise<Entity[]> {
    return creating(this, records);
  }

  updateOne(id: Id, update: DeepPartial<Entity>, opts?: UpdateOneOptions<Entity>): Promise<Entity> {
    return writing(this, 'write', async (session, table) => {
      checkUpdate(table, update as Row);
      const entity = await lockAndGet(this, session, id, opts);
      const [repo, expectedVersion] = [repoOf(this, session), opts?.expectedVersion];
      if (expectedVersion == null) return updateEntity(session, table, repo, entity, update as Row);
      return updateVersioned(session, table, repo, entity, update as Row, { id, expectedVersion });
    }) as Promise<Entity>;
  }

  updateMany(update: DeepPartial<Entity>, filter: Filter<Entity>): Promise<UpdateManyResponse> {
    return writing(this, 'write', async (_, table) => {
      checkUpdate(table, update as Row);
      const changes = storableChanges(table, update as Row);
      const { affected } = await this.filterQueryBuilder
        .update({ filter } as never)
        .set(changes as never)
        .execute();
      return { updatedCount: affected ?? 0 };
    });
  }

  /** After a hard delete, the entity that is returned has no primary key. */
  deleteOne(id: Id, opts?: DeleteOneOptions<Entity>): Promise<Entity> {
    return writing(this, 'delete', async (session) => {
      const entity = await lockAndGet(this, session, id, opts);
      const repo = repoOf(this, session);
      return (await (this.useSoftDelete || opts?.useSoftDelete
        ? repo.softRemove(entity)
        : repo.remove(entity))) as Entity;
    });
  }

  deleteMany(filter: Filter<Entity>, opts?: DeleteManyOptions<Entity>): Promise<DeleteManyResponse> {
    return writing(this, 'delete', async (_, table) => {
      const builder =
        this.useSoftDelete || opts?.useSoftDelete
          ? whereDeleted(this.filterQueryBuilder.softDelete({ filter } as never), table, false)
          : this.filterQueryBuilder.delete({ filter } as never);
      const { affected } = await builder.execute();
      return { deletedCount: affected ?? 0 };
    });
  }

  /** Goes through `createOne` or `updateOne`. */
  async upsertOne(
    item: DeepPartial<Entity>,
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>> {
    const [result] = await upserting(this, [item], opts, async () => [await this.createOne(item)]);
    return result;
  }

  /** Goes through `updateOne` for each stored row, and `createMany` for the rest. */
  upsertMany(
    items: DeepPartial<Entity>[],
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>[]> {
    return upserting(this, items, opts, (missing) => this.createMany(missing));
  }

  async restoreOne(id: Id, opts?: RestoreOneOptions<Entity>): Promise<Entity> {
    requireSoftDelete(this, opts);
    return writing(this, 'write', async (session, table) => {
      const entity = await lockAndGet(this, session, id, { filter: opts?.filter, withDeleted: true });
      const builder = repoOf(this, session).createQueryBuilder().restore();
      await whereDeleted(builder.whereInIds(table.metadata.getEntityIdMap(entity)), table, true).execute();
      return this.getById(id);
    });
  }

  async restoreMany(filter: Filter<Entity>, opts?: RestoreManyOptions): Promise<UpdateManyResponse> {
    requireSoftDelete(this, opts);
    return writing(this, 'write', async (_, table) => {
      const builder = this.filterQueryBuilder.softDelete({ filter } as never).restore();
      const { affected } = await whereDeleted(builder, table, true).execute();
      return { updatedCount: affected ?? 0 };
    });
  }

  /** Query builders for the rows of one relation. */
  getRelationQueryBuilder<Relation>(name: string): RelationQueryBuilder<Entity, Stored<Relation>> {
    return relationQueryBuilder(this.repo.manager, tableOf(this.repo.metadata).link(name));
  }

  describeStore(): Store<Entity> | undefined {
    const { repo } = this;
    // A mock has no metadata to describe.
    return repo.metadata?.tablePath
      ? (getOrCreate(stores, repo, () => storeFor(repo) as never) as unknown as Store<Entity>)
      : undefined;
  }

  /** @internal */
  [isUnobserved](): boolean {
    return isUnchanged(this, TypeOrmQueryService) && !isCustomized(this.filterQueryBuilder);
  }

  protected async [readRelation](read: RelationRead, parents: Entity | Entity[]): Promise<unknown> {
    const { manager, metadata } = this.repo;
    const link = tableOf(metadata).link(read.relationName);
    return answerThroughReader(read, parents, (rows, stale) => relationReader(manager, link, rows, stale));
  }

  protected [writeRelation](write: RelationWrite<Entity>): Promise<Entity> {
    return writing(this, 'write', async (session, table) => {
      const link = table.link(write.relationName);
      const owner = await lockAndGet(this, session, write.id, { filter: write.opts?.filter });
      await changeRelation(session, link, owner, write as RelationWrite<Row>).catch((error: unknown) => {
        throw translateError(error, link.keyHolder === 'target' ? link.target : table, 'write');
      });
      return owner as Entity;
    });
  }
}

// Not an accessor in the class itself, because TypeScript would then forbid subclasses to declare `repo` again.
Object.defineProperty(TypeOrmQueryService.prototype, 'repo', {
  get(this: { [givenRepo]: Repository<Row> }) {
    return currentRepository(this[givenRepo]);
  },
  set(this: { [givenRepo]: Repository<Row> }, repo: Repository<Row>) {
    this[givenRepo] = repo;
  },
});

// The helpers are not methods, so that they cannot clash with the members of an app's subclass.

const repoOf = <Entity>({ repo }: TypeOrmQueryService<Entity>, { manager }: Session): Repository<Row> =>
  onManager(repo as unknown as Repository<Row>, manager);

async function reading<Entity, R>(
  { repo }: TypeOrmQueryService<Entity>,
  opts: ReadOptions | undefined,
  work: (session: Session, table: Table) => Promise<R>,
): Promise<R> {
  const table = tableOf(repo.metadata);
  return withSession(repo.manager, table, opts, (session) => work(session, table));
}

async function creating<Entity>(
  service: TypeOrmQueryService<Entity>,
  records: DeepPartial<Entity>[],
): Promise<Entity[]> {
  const repo = service.repo as unknown as Repository<Row>;
  return (await createEntities(repo, records as Row[], (session) => repoOf(service, session))) as Entity[];
}

async function writing<Entity, R>(
  { repo }: TypeOrmQueryService<Entity>,
  action: Action,
  work: (session: WriteSession, table: Table) => Promise<R>,
): Promise<R> {
  const table = tableOf(repo.metadata);
  return withWriteSession(repo.manager, table, action, (session) => work(session, table));
}

function upserting<Entity>(
  service: TypeOrmQueryService<Entity>,
  items: DeepPartial<Entity>[],
  opts: UpsertOptions<Entity>,
  create: (items: DeepPartial<Entity>[]) => Promise<Entity[]>,
): Promise<UpsertResult<Entity>[]> {
  const update = (id: Id, changes: DeepPartial<Entity>): Promise<Entity> =>
    service.updateOne(id, changes, { filter: opts.filter });
  return writing(service, 'write', (session, table) =>
    upsertEntities(session, table, items as Row[], opts as UpsertOptions<Row, Row>, { create, update } as Writers<Row>),
  ) as Promise<UpsertResult<Entity>[]>;
}

/** The lock keeps what is read here true until the commit, so that saving it undoes nobody else's change. */
async function lockAndGet<Entity>(
  service: TypeOrmQueryService<Entity>,
  session: Session,
  id: Id,
  opts?: GetByIdOptions<Entity>,
): Promise<Row> {
  const table = tableOf(service.repo.metadata);
  if (!table.dialect.lockRows) return (await service.getById(id, opts)) as Row;
  const stock = TypeOrmQueryService.prototype;
  if (service.getById === stock.getById && service.findById === stock.findById) {
    await selectKeys(session, table, {}, { keys: [keyOfId(table, id)], withDeleted: true, lock: true });
    return (await service.getById(id, opts)) as Row;
  }
  // An override may take another kind of id, or write to the row on a connection of its own, so it goes first.
  const entity = (await service.getById(id, opts)) as Row;
  if (await lockAndRefresh(session, table, entity, opts as GetByIdOptions<Row>)) return entity;
  throw notFound(table.name, id);
}

function onSession<Entity extends ObjectLiteral>(
  builder: SelectQueryBuilder<Entity>,
  { runner }: Session,
  opts?: ReadOptions,
): SelectQueryBuilder<Entity> {
  builder.setQueryRunner(runner);
  return opts?.withDeleted ? builder.withDeleted() : builder;
}

function requireSoftDelete<Entity>(
  { useSoftDelete, EntityClass }: TypeOrmQueryService<Entity>,
  opts?: RestoreManyOptions,
): void {
  if (!useSoftDelete && !opts?.useSoftDelete)
    throw new MethodNotAllowedException(`Restore not allowed for non soft deleted entity ${EntityClass.name}.`);
}
