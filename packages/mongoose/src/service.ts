import type { Model } from 'mongoose';
import {
  type AggregateOptions,
  type AggregateQuery,
  type AggregateResponse,
  answerThroughReader,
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
  type Query,
  type QueryOptions,
  type QueryService,
  readRelation,
  RelationMethods,
  type RelationRead,
  type RelationWrite,
  type Row,
  type Store,
  type UpdateManyResponse,
  type UpdateOneOptions,
  type UpsertOptions,
  type UpsertResult,
  writeRelation,
} from './core.js';
import { translating, unsupported } from './errors.js';
import { Selection } from './pipeline/selection.js';
import { aggregateDocuments, countDocuments, findDocuments } from './reads/documents.js';
import { keysOfParents } from './reads/parents.js';
import { readerOf } from './reads/related.js';
import { type Collection, collectionOf, type Doc, isDocument } from './schema/collection.js';
import { storeFor } from './store.js';
import { createDocuments, deleteDocuments, Target, updateDocuments } from './writes/documents.js';
import { valuesToUpdate } from './writes/inputs.js';
import { changeRelation, writableLink } from './writes/relations.js';
import { upsertDocuments } from './writes/upsert.js';

/**
 * The `QueryService` of a Mongoose model. It gives documents, and runs the schema's validators and middleware.
 *
 * @example
 * @QueryService(Room)
 * class RoomService extends MongooseQueryService<Room> {
 *   constructor(@InjectModel(Room.name) model: Model<Room>) {
 *     super(model);
 *   }
 * }
 */
export class MongooseQueryService<Entity>
  extends RelationMethods<Entity>
  implements QueryService<Entity, DeepPartial<Entity>, DeepPartial<Entity>>
{
  readonly Model: Model<Entity>;

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a model's helpers and virtuals do not matter here
  constructor(model: Model<Entity, any, any, any, any, any>) {
    super();
    this.Model = model;
  }

  query(query: Query<Entity>, opts?: QueryOptions<Entity>): Promise<Entity[]> {
    return selecting(this, query, (selection) => findDocuments(selection, opts)) as Promise<Entity[]>;
  }

  count(filter: Filter<Entity>, opts?: CountOptions): Promise<number> {
    return selecting(this, { filter }, (selection) => countDocuments(selection, opts));
  }

  aggregate(
    filter: Filter<Entity>,
    aggregate: AggregateQuery<Entity>,
    opts?: AggregateOptions,
  ): Promise<AggregateResponse<Entity>[]> {
    return selecting(this, { filter }, (selection) =>
      aggregateDocuments(selection, aggregate as AggregateQuery<Row>, opts),
    ) as Promise<AggregateResponse<Entity>[]>;
  }

  /** A malformed ObjectId finds nothing. */
  findById(id: Id, opts?: FindByIdOptions<Entity>): Promise<Entity | undefined> {
    return using(this, async (collection) => {
      const filter = { and: [{ _id: { eq: id } }, opts?.filter ?? {}] };
      return (await findDocuments(new Selection(collection, { filter }), opts))[0] as Entity | undefined;
    });
  }

  async getById(id: Id, opts?: GetByIdOptions<Entity>): Promise<Entity> {
    const doc = await this.findById(id, opts);
    if (!doc) throw notFound(this.Model.modelName, id);
    return doc;
  }

  createOne(record: DeepPartial<Entity>): Promise<Entity> {
    return using(this, async (collection) => (await createDocuments(collection, [record as object]))[0] as Entity);
  }

  createMany(records: DeepPartial<Entity>[]): Promise<Entity[]> {
    return using(this, (collection) => createDocuments(collection, records as object[])) as Promise<Entity[]>;
  }

  updateOne(id: Id, update: DeepPartial<Entity>, opts?: UpdateOneOptions<Entity>): Promise<Entity> {
    return using(this, async (collection) => {
      const values = valuesToUpdate(collection, update as object);
      return (await targetOf(this, id, opts?.filter)).set(values, opts?.expectedVersion);
    }) as Promise<Entity>;
  }

  updateMany(update: DeepPartial<Entity>, filter: Filter<Entity>): Promise<UpdateManyResponse> {
    return selecting(this, { filter }, async (selection) => ({
      updatedCount: await updateDocuments(selection, valuesToUpdate(selection.collection, update as object)),
    }));
  }

  /** Goes through `updateOne` if the document is stored, and otherwise through `createOne`. */
  async upsertOne(
    item: DeepPartial<Entity>,
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>> {
    const [result] = await upserting(this, [item], opts, async () => [await this.createOne(item)]);
    return result;
  }

  /** Goes through `updateOne` for each stored document, and `createMany` for the rest. */
  upsertMany(
    items: DeepPartial<Entity>[],
    opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  ): Promise<UpsertResult<Entity>[]> {
    return upserting(this, items, opts, (missing) => this.createMany(missing as DeepPartial<Entity>[]));
  }

  deleteOne(id: Id, opts?: DeleteOneOptions<Entity>): Promise<Entity> {
    return using(this, async (collection) => {
      refuseSoftDelete(collection, opts);
      return (await targetOf(this, id, opts?.filter)).delete();
    }) as Promise<Entity>;
  }

  deleteMany(filter: Filter<Entity>, opts?: DeleteManyOptions<Entity>): Promise<DeleteManyResponse> {
    return selecting(this, { filter }, async (selection) => {
      refuseSoftDelete(selection.collection, opts);
      return { deletedCount: await deleteDocuments(selection) };
    });
  }

  describeStore(): Store<Entity> | undefined {
    // A mock has no schema to describe.
    return this.Model.schema?.paths && (storeFor(collectionOf(this.Model)) as unknown as Store<Entity>);
  }

  protected async [readRelation](read: RelationRead, parents: Entity | Entity[]): Promise<unknown> {
    const link = collectionOf(this.Model).root.link(read.relationName);
    return translating(link.target, () =>
      answerThroughReader(read, parents, (rows, stale) =>
        readerOf(link, (opts) => keysOfParents(link, rows, stale, opts)),
      ),
    );
  }

  protected [writeRelation](write: RelationWrite<Entity>): Promise<Entity> {
    return using(this, async (collection) => {
      const link = writableLink(collection, write as RelationWrite<Row>);
      return changeRelation(link, await targetOf(this, write.id, write.opts?.filter), write as RelationWrite<Row>);
    }) as Promise<Entity>;
  }
}

// The helpers are not methods, so that they cannot clash with the members of an app's subclass.

async function using<Entity, R>(
  service: MongooseQueryService<Entity>,
  work: (collection: Collection) => Promise<R>,
): Promise<R> {
  const collection = collectionOf(service.Model);
  return translating(collection, () => work(collection));
}

function selecting<Entity, R>(
  service: MongooseQueryService<Entity>,
  query: Query<Entity>,
  work: (selection: Selection) => Promise<R>,
): Promise<R> {
  return using(service, (collection) => work(new Selection(collection, query as Query<Row>)));
}

/** Through `getById`, so that an override decides what may be written too. */
async function targetOf<Entity>(
  service: MongooseQueryService<Entity>,
  id: Id,
  filter: Filter<Entity> | undefined,
): Promise<Target> {
  const found = await service.getById(id, { filter, fromPrimary: true });
  const doc = isDocument(found) ? found : (service.Model.hydrate(found) as Doc);
  return new Target(collectionOf(service.Model), doc, filter);
}

function upserting<Entity>(
  service: MongooseQueryService<Entity>,
  items: DeepPartial<Entity>[],
  opts: UpsertOptions<Entity, DeepPartial<Entity>>,
  create: (missing: Row[]) => Promise<Entity[]>,
): Promise<UpsertResult<Entity>[]> {
  const update = (id: Id, changes: Row): Promise<Entity> =>
    service.updateOne(id, changes as DeepPartial<Entity>, { filter: opts.filter });
  return using(service, (collection) =>
    upsertDocuments(collection, items as Row[], opts as UpsertOptions<Row, Row>, { create, update }),
  );
}

function refuseSoftDelete({ name }: Collection, opts: { useSoftDelete?: boolean } | undefined): void {
  if (opts?.useSoftDelete) throw unsupported(`delete a ${name} softly`);
}
