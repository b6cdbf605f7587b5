import { MethodNotAllowedException } from '@nestjs/common';
import type { Model, ModelStatic } from 'sequelize';
import {
  type AggregateOptions,
  type AggregateQuery,
  type AggregateResponse,
  answerThroughReader,
  BadRequestError,
  type CountOptions,
  type DeepPartial,
  type DeleteManyOptions,
  type DeleteManyResponse,
  type DeleteOneOptions,
  type Filter,
  type FindByIdOptions,
  type GetByIdOptions,
  type Id,
  notFound,
  passValuesFor,
  type Query,
  type QueryOptions,
  type QueryService,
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
} from './core.js';
import { type Action, translateError } from './errors.js';
import { attachRelations, readerOf } from './reads/related.js';
import { aggregateRows, countRows, findRows, hasKey, lockMatching, lockStored, rowsByKey } from './reads/rows.js';
import { type Table, tableOf } from './schema/table.js';
import { reading, type Session, writing } from './session.js';
import { storeFor } from './store.js';
import { changeRelation } from './writes/relations.js';
import { changesOf, createRows, updateByKey, updateRow, whereKeys } from './writes/rows.js';
import { upsertRows } from './writes/upsert.js';

export interface SequelizeQueryServiceOpts {
  /** Whether deletes mark rows and keep them. By default they do if the model is paranoid. */
  useSoftDelete?: boolean;
}

/**
 * The `QueryService` of a Sequelize model. It keeps to the model's scopes, and each write is one transaction.
 *
 * @example
 * @QueryService(Track)
 * class TrackService extends SequelizeQueryService<Track> {
 *   constructor(@InjectModel(Track) model: typeof Track) {
 *     super(model.scope('published'));
 *   }
 * }
 */
export class SequelizeQueryService<Entity extends Model>
  extends RelationMethods<Entity>
  implements QueryService<Entity, DeepPartial<Entity>, DeepPartial<Entity>>
{
  readonly useSoftDelete: boolean | undefined;

  constructor(
    readonly model: ModelStatic<Entity>,
    opts?: SequelizeQueryServiceOpts,
  ) {
    super();
    this.useSoftDelete = opts?.useSoftDelete;
    passValuesFor(model);
  }

  query(query: Query<Entity>, opts?: QueryOptions<Entity>): Promise<Entity[]> {
    return read(this, opts, async (session, table) => {
      const rows = await findRows(session, table, query as Query<Row>, opts);
      await attachRelations(session, table, rows, (query as Query<Row>).relations);
      return rows as Entity[];
    });
  }

  count(filter: Filter<Entity>, opts?: CountOptions): Promise<number> {
    return read(this, opts, (session, table) => countRows(session, table, filter, opts));
  }

  aggregate(
    filter: Filter<Entity>,
    aggregate: AggregateQuery<Entity>,
    opts?: AggregateOptions,
  ): Promise<AggregateResponse<Entity>[]> {
    return read(this, opts, (session, table) =>
      aggregateRows(session, table, filter, aggregate as AggregateQuery<Row>, opts),
    ) as Promise<AggregateResponse<Entity>[]>;
  }

  findById(id: Id, opts?: FindByIdOptions<Entity>): Promise<Entity | undefined> {
    return read(this, opts, async (session, table) => {
      const rows = [...(await rowsByKey(session, table, [table.keyOfId(id)], opts?.filter, opts)).values()];
      await attachRelations(session, table, rows, (opts as Query<Row> | undefined)?.relations);
      return rows[0] as Entity | undefined;
    });
  }

  async getById(id: Id, opts?: GetByIdOptions<Entity>): Promise<Entity> {
    const row = await this.findById(id, opts);
    if (!row) throw notFound(this.model.name, typeof id === 'object' ? JSON.stringify(id) : id);
    return row;
  }

  createOne(record: DeepPartial<Entity>): Promise<Entity> {
    return write(this, 'write', async (session, table) => (await createRows(session, table, [record]))[0] as Entity);
  }

  createMany(records: DeepPartial<Entity>[]): Promise<Entity[]> {
    return write(this, 'write', (session, table) => createRows(session, table, records)) as Promise<Entity[]>;
  }

  updateOne(id: Id, update: DeepPartial<Entity>, opts?: UpdateOneOptions<Entity>): Promise<Entity> {
    return write(this, 'write', async (session, table) => {
      const changes = changesOf(table, update);
      const row = await lockAndGet(this, session, id, opts);
      return (await updateRow(session, table, row, changes, { id, expectedVersion: opts?.expectedVersion })) as Entity;
    });
  }

  updateMany(update: DeepPartial<Entity>, filter: Filter<Entity>): Promise<UpdateManyResponse> {
    return write(this, 'write', async (session, table) => {
      const changes = changesOf(table, update);
      const keys = await lockMatching(session, table, filter);
      await updateByKey(session, table, keys, changes);
      return { updatedCount: keys.length };
    });
  }

  /** Goes through `updateOne` if the row is stored, and otherwise through `createOne`. */
  async upsertOne(
    item: DeepPartial<Entity>,
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>> {
    return (await upsert(this, [item], opts, async () => [await this.createOne(item)]))[0];
  }

  /** Goes through `updateOne` for each stored row, and `createMany` for the rest. */
  upsertMany(
    items: DeepPartial<Entity>[],
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>[]> {
    return upsert(this, items, opts, (missing) => this.createMany(missing as DeepPartial<Entity>[]));
  }

  deleteOne(id: Id, opts?: DeleteOneOptions<Entity>): Promise<Entity> {
    return write(this, 'delete', async (session) => {
      const force = !deletesSoftly(this, opts);
      const row = await lockAndGet(this, session, id, opts);
      await row.destroy({ ...session.options, force });
      return row;
    });
  }

  deleteMany(filter: Filter<Entity>, opts?: DeleteManyOptions<Entity>): Promise<DeleteManyResponse> {
    return write(this, 'delete', async (session, table) => {
      const force = !deletesSoftly(this, opts);
      const keys = await lockMatching(session, table, filter);
      for (const where of whereKeys(table, keys))
        await table.model.unscoped().destroy({ ...session.options, where, force });
      return { deletedCount: keys.length };
    });
  }

  restoreOne(id: Id, opts?: RestoreOneOptions<Entity>): Promise<Entity> {
    return write(this, 'write', async (session) => {
      requireSoftDelete(this, opts);
      const row = await lockAndGet(this, session, id, { filter: opts?.filter, withDeleted: true });
      if (row.isSoftDeleted()) await row.restore(session.options);
      return row;
    });
  }

  restoreMany(filter: Filter<Entity>, opts?: RestoreManyOptions): Promise<UpdateManyResponse> {
    return write(this, 'write', async (session, table) => {
      requireSoftDelete(this, opts);
      const keys = await lockMatching(session, table, filter, { deleted: true });
      for (const where of whereKeys(table, keys)) await table.model.unscoped().restore({ ...session.options, where });
      return { updatedCount: keys.length };
    });
  }

  describeStore(): Store<Entity> | undefined {
    // A mock has no connection to describe.
    return this.model.sequelize?.getDialect ? (storeFor(tableOf(this.model)) as unknown as Store<Entity>) : undefined;
  }

  protected async [readRelation](read: RelationRead, parents: Entity | Entity[]): Promise<unknown> {
    const link = tableOf(this.model).link(read.relationName);
    return answerThroughReader(read, parents, (rows, stale) => readerOf(link, rows, stale));
  }

  protected [writeRelation](change: RelationWrite<Entity>): Promise<Entity> {
    return write(this, 'write', async (session, table) => {
      const link = table.link(change.relationName);
      const owner = await lockAndGet(this, session, change.id, { filter: change.opts?.filter });
      await changeRelation(session, link, owner, change as RelationWrite<Row>).catch((error: unknown) => {
        throw translateError(
          error,
          link.junction?.table ?? (link.keyHolder === 'target' ? link.target : table),
          'write',
        );
      });
      return owner;
    });
  }
}

// The helpers are not methods, so that they cannot clash with the members of an app's subclass.

type Service<Entity extends Model> = SequelizeQueryService<Entity>;
type Work<R> = (session: Session, table: Table) => Promise<R>;

async function read<Entity extends Model, R>(
  { model }: Service<Entity>,
  opts: CountOptions | undefined,
  work: Work<R>,
): Promise<R> {
  const table = tableOf(model);
  return reading(table, opts, (session) => work(session, table));
}

async function write<Entity extends Model, R>({ model }: Service<Entity>, action: Action, work: Work<R>): Promise<R> {
  const table = tableOf(model);
  return writing(table, action, (session) => work(session, table));
}

/** Through `getById`, so that an override decides what may be written too. The lock keeps what it finds true. */
async function lockAndGet<Entity extends Model>(
  service: Service<Entity>,
  session: Session,
  id: Id,
  opts?: GetByIdOptions<Entity>,
): Promise<Entity> {
  const table = tableOf(service.model);
  if (table.dialect.lockRows) await lockStored(session, table, (source) => hasKey(source, [table.keyOfId(id)]));
  return service.getById(id, opts);
}

function upsert<Entity extends Model>(
  service: Service<Entity>,
  items: DeepPartial<Entity>[],
  opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  create: (missing: Row[]) => Promise<Entity[]>,
): Promise<UpsertResult<Entity>[]> {
  const update = (id: Id, changes: Row): Promise<Entity> => service.updateOne(id, changes as DeepPartial<Entity>);
  return write(service, 'write', (session, table) =>
    upsertRows(session, table, items as Row[], opts as UpsertOptions<Row, Row>, { create, update }),
  ) as Promise<UpsertResult<Entity>[]>;
}

function deletesSoftly<Entity extends Model>(
  { model, useSoftDelete }: Service<Entity>,
  opts?: RestoreManyOptions,
): boolean {
  const isParanoid = tableOf(model).deletedAt !== undefined;
  const isAskedFor = opts?.useSoftDelete || (useSoftDelete ?? isParanoid);
  if (isAskedFor && !isParanoid) {
    throw new BadRequestError(`The Sequelize adapter cannot delete a ${model.name} softly, since it is not paranoid.`);
  }
  return isAskedFor;
}

function requireSoftDelete<Entity extends Model>(service: Service<Entity>, opts?: RestoreManyOptions): void {
  const { model } = service;
  if (!tableOf(model).deletedAt || !deletesSoftly(service, opts)) {
    throw new MethodNotAllowedException(`Restore not allowed for non soft deleted entity ${model.name}.`);
  }
}
