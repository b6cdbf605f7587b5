import type { Document, Model, Schema } from 'mongoose';
import { type Class, ClassRecord, getOrCreate, readRecordsWith, type Row } from '../core.js';
import { Field } from './field.js';
import { Level } from './level.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no narrower type admits every model
export type AnyModel = Model<any>;
export type Doc = Document<unknown> & Row;

/** The class that an app names a model's documents by. */
export const documentClasses = new ClassRecord<Class<unknown>>('documentClass');

const collections = new WeakMap<AnyModel, Collection>();

export const collectionOf = (model: AnyModel): Collection =>
  getOrCreate(collections, model, () => new Collection(model));

/** What queries need to know of a model. */
export class Collection {
  readonly name: string;
  /** The top of its documents. */
  readonly root: Level;
  readonly id: Field;

  constructor(readonly model: AnyModel) {
    this.name = model.modelName;
    this.root = new Level(this, this.name, model.schema);
    this.id = this.root.field('_id');
    readRecordsWith(model.base.Document, (doc: Doc) => doc.toObject({ virtuals: true, flattenMaps: true }));
  }

  get EntityClass(): Class<unknown> {
    return documentClasses.get(this.model) ?? (this.model.base.Document as Class<unknown>);
  }

  /** The path that counts a document's updates, where the schema asks for that. */
  get version(): string | undefined {
    const { schema } = this.model;
    return schema.get('optimisticConcurrency') ? (schema.get('versionKey') as string) : undefined;
  }

  /** The paths of the id and of each unique index. */
  get uniqueKeys(): string[][] {
    const unique = this.model.schema.indexes().filter(([, options]) => options.unique);
    return [['_id'], ...unique.map(([paths]) => Object.keys(paths))];
  }

  /** Describes a number that a pipeline computes. */
  figure(name: string, path: string): Field {
    return new Field(`${this.name}.${name}`, path, new this.model.base.Schema.Types.Number(path));
  }

  /** What tells the documents of a discriminator from the others in its collection. */
  get membership(): Row | undefined {
    type Mapping = { key: string; value: unknown; isRoot: boolean };
    const mapping = (this.model.schema as Schema & { discriminatorMapping?: Mapping }).discriminatorMapping;
    return mapping && !mapping.isRoot ? { [mapping.key]: mapping.value } : undefined;
  }
}

export const isDocument = (value: unknown): value is Doc => (value as Row | null | undefined)?.$__ != null;
