import { checkVersion, emptyUpdate, hasKeys, notFound, outdatedVersion, type Row } from '../core.js';
import { Selection } from '../pipeline/selection.js';
import { AS_WRITTEN, findIds, idBatches, storedIdOf } from '../reads/documents.js';
import { type AnyModel, type Collection, type Doc, isDocument } from '../schema/collection.js';
import { atomically, hasTransactions, sendWrite } from '../transactions.js';
import { valuesToCreate } from './inputs.js';

/** Stores all of the documents or none. */
export async function createDocuments(collection: Collection, records: readonly object[]): Promise<Doc[]> {
  const { model } = collection;
  const saved: Doc[] = [];
  const saveAll = async (): Promise<Doc[]> => {
    const docs = records.map((record): Doc =>
      isDocument(record) && record.isNew ? record : new model(valuesToCreate(collection, record)),
    );
    for (const doc of docs) await doc.validate();
    for (const doc of docs) {
      saved.push(await sendWrite(model.db, (options) => doc.save({ ...options, validateBeforeSave: false })));
    }
    return docs;
  };
  if (records.length <= 1) return saveAll();
  if (hasTransactions(model.db)) return atomically(model.db, saveAll);
  try {
    return await saveAll();
  } catch (error) {
    // Past the model, whose middleware may turn a delete into something else.
    for (const batch of idBatches(saved.map(storedIdOf))) await model.collection.deleteMany(batch);
    throw error;
  }
}

/** A loaded document that is about to be written, and the filter that it was found under. */
export class Target {
  private readonly selection: Selection;
  /** That of its discriminator, which knows all of its paths. */
  private readonly model: AnyModel;

  constructor(
    private readonly collection: Collection,
    readonly doc: Doc,
    filter: unknown,
  ) {
    this.selection = new Selection(collection, { filter: filter as Row }, { _id: { $eq: storedIdOf(doc) } });
    this.model = doc.constructor as AnyModel;
  }

  /** One command tests the filter again and writes, so that nothing comes between the two. */
  async tryUpdate(update: Row, provided?: Row): Promise<Doc | null> {
    return sendWrite(this.model.db, (options) =>
      this.model.findOneAndUpdate(this.selection.ownFilter(provided), versioned(this.collection, update), {
        ...AS_WRITTEN,
        ...options,
        returnDocument: 'after',
      }),
    );
  }

  async update(update: Row): Promise<Doc> {
    return this.found(await this.tryUpdate(update));
  }

  /** Sets values, if the document has the version that the caller expects, should it expect one. */
  async set(values: Row, expectedVersion: number | undefined): Promise<Doc> {
    const { doc, collection } = this;
    const { name, version } = collection;
    if (expectedVersion != null)
      checkVersion(name, doc._id, expectedVersion, version ? Number(doc.get(version)) : undefined);
    await this.validate(values);
    if (expectedVersion == null) return hasKeys(values) ? this.update({ $set: values }) : doc;
    const updated = await this.tryUpdate({ $set: values }, { [version as string]: expectedVersion });
    if (!updated) throw outdatedVersion(name, doc._id, expectedVersion);
    return updated;
  }

  async delete(): Promise<Doc> {
    const filter = this.selection.ownFilter();
    return this.found(
      await sendWrite(this.model.db, (options) => this.model.findOneAndDelete(filter, { ...AS_WRITTEN, ...options })),
    );
  }

  /** Runs the validators of the changed paths, which see the whole document as they do when it is saved. */
  validate(values: Row): Promise<void> {
    return this.doc.set(values).validate(undefined, { validateModifiedOnly: true });
  }

  private found(doc: Doc | null): Doc {
    if (!doc) throw notFound(this.collection.name, this.doc._id);
    return doc;
  }
}

const versioned = ({ version }: Collection, update: Row): Row =>
  version ? { ...update, $inc: { [version]: 1 } } : update;

export async function updateDocuments(selection: Selection, values: Row): Promise<number> {
  const { model, root, name } = selection.collection;
  if (!Object.keys(values).some((path) => root.find(path, true)?.field)) throw emptyUpdate(name);
  return writeMatching(selection, async (filter, options) => {
    return (
      await model.updateMany(filter, versioned(selection.collection, { $set: values }), {
        ...options,
        runValidators: true,
      })
    ).matchedCount;
  });
}

export function deleteDocuments(selection: Selection): Promise<number> {
  const { model } = selection.collection;
  return writeMatching(selection, async (filter, options) => (await model.deleteMany(filter, options)).deletedCount);
}

/** A write takes no lookups, so a pipeline first picks the documents that a filter through relations means. */
async function writeMatching(
  selection: Selection,
  write: (filter: Row, options: object) => Promise<number>,
): Promise<number> {
  const { db } = selection.collection.model;
  const writeAll = async (): Promise<number> => {
    const batches = selection.needsPipeline ? idBatches(await findIds(selection, { fromPrimary: true })) : [undefined];
    let count = 0;
    for (const batch of batches) {
      count += await sendWrite(db, (options) => write(selection.ownFilter(batch), { ...AS_WRITTEN, ...options }));
    }
    return count;
  };
  // By itself, a write of many documents keeps those that it changed before it failed.
  return hasTransactions(db) ? atomically(db, writeAll) : writeAll();
}
