import { resolve } from 'mingo/util';
import { mongo } from 'mongoose';
import { serverError } from './pipeline.js';
import type { Json } from './wire.js';

const textOf = (value: unknown) => mongo.BSON.EJSON.stringify({ value });

/** Collections of documents that are never changed in place, so that a copy of the maps is a snapshot. */
export class Storage {
  /** In a snapshot: what each written document was before. */
  private readonly written = new Map<string, { namespace: string; id: string; before: Json | undefined }>();

  constructor(
    private readonly collections = new Map<string, Map<string, Json>>(),
    readonly uniqueIndexes: { namespace: string; key: Json; sparse?: boolean }[] = [],
    private readonly origin?: Storage,
  ) {}

  snapshot(): Storage {
    const copies = [...this.collections].map(([namespace, docs]) => [namespace, new Map(docs)] as const);
    return new Storage(new Map(copies), this.uniqueIndexes, this);
  }

  /** Of two transactions that write one document, the second to commit fails. */
  commit(): void {
    const origin = this.origin as Storage;
    const writes = [...this.written.values()];
    if (writes.some(({ namespace, id, before }) => origin.collection(namespace).get(id) !== before)) {
      throw serverError(112, 'Write conflict', { errorLabels: ['TransientTransactionError'] });
    }
    for (const { namespace, id } of writes) origin.put(namespace, id, this.collection(namespace).get(id));
  }

  documents(namespace: string): Json[] {
    return [...this.collection(namespace).values()];
  }

  insert(namespace: string, doc: Json): void {
    if (this.collection(namespace).has(textOf(doc._id))) throw duplicate({ _id: 1 });
    this.replace(namespace, doc);
  }

  replace(namespace: string, doc: Json): void {
    const id = textOf(doc._id);
    for (const { key, sparse } of this.uniqueIndexes.filter((index) => index.namespace === namespace)) {
      const valuesOf = (each: Json) => Object.keys(key).map((path) => resolve(each, path));
      if (sparse && valuesOf(doc).every((value) => value === undefined)) continue;
      const entryOf = (each: Json) => JSON.stringify(valuesOf(each));
      const entry = entryOf(doc);
      for (const [other, each] of this.collection(namespace))
        if (other !== id && entryOf(each) === entry) throw duplicate(key);
    }
    this.put(namespace, id, doc);
  }

  delete(namespace: string, doc: Json): void {
    this.put(namespace, textOf(doc._id), undefined);
  }

  private put(namespace: string, id: string, doc: Json | undefined): void {
    const docs = this.collection(namespace);
    const key = `${namespace} ${id}`;
    if (this.origin && !this.written.has(key)) this.written.set(key, { namespace, id, before: docs.get(id) });
    if (doc) docs.set(id, doc);
    else docs.delete(id);
  }

  private collection(namespace: string): Map<string, Json> {
    if (!this.collections.has(namespace)) this.collections.set(namespace, new Map());
    return this.collections.get(namespace) as Map<string, Json>;
  }
}

const duplicate = (keyPattern: Json) => serverError(11000, 'E11000 duplicate key error', { keyPattern });
