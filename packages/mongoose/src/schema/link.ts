import { once, type Row } from '../core.js';
import { unsupported } from '../errors.js';
import { type AnyModel, type Collection, collectionOf } from './collection.js';
import { type Field, itemTypeOf } from './field.js';
import type { Level } from './level.js';

/** A relation of any kind: it leads to the documents whose `foreign` field shares a value with the `local` one. */
export interface Link {
  readonly label: string;
  readonly owner: Level;
  readonly local: Field;
  /** The local field's name on the object that has the relation. */
  readonly localName: string;
  readonly target: Collection;
  readonly foreign: Field;
  readonly many: boolean;
  /** A MongoDB filter that the related documents must match too. */
  readonly match?: Row;
}

export interface VirtualOptions {
  ref?: unknown;
  localField?: unknown;
  foreignField?: unknown;
  match?: unknown;
  justOne?: boolean;
  count?: boolean;
}

export function linkOfRef(owner: Level, name: string, local: Field): Link | undefined {
  const { ref, refPath } = { ...local.type?.options, ...itemTypeOf(local.type)?.options } as Row;
  if (!ref && !refPath) return undefined;
  return linkOf(owner, name, ref, '_id', { local, localName: name, many: local.isList });
}

export function linkOfVirtual(owner: Level, name: string, options: VirtualOptions): Link {
  const { ref, localField, foreignField, match, justOne } = options;
  if (typeof localField !== 'string' || typeof foreignField !== 'string' || typeof match === 'function') {
    throw unsupported(`follow ${owner.label}.${name}, whose options are computed for each document`);
  }
  return linkOf(owner, name, ref, foreignField, {
    local: owner.fieldAt(localField),
    localName: localField.startsWith(owner.prefix) ? localField.slice(owner.prefix.length) : localField,
    many: !justOne,
    match: match as Row | undefined,
  });
}

/** The target is looked up at first use, so that the key of a relation that cannot be followed stays a field. */
function linkOf(
  owner: Level,
  name: string,
  ref: unknown,
  foreignField: string,
  rest: Pick<Link, 'local' | 'localName' | 'many' | 'match'>,
): Link {
  const label = `${owner.label}.${name}`;
  const target = once(() => collectionOf(modelOf(ref, owner.collection.model, label)));
  const foreign = once(() => target().root.fieldAt(foreignField));
  return {
    ...rest,
    label,
    owner,
    get target() {
      return target();
    },
    get foreign() {
      return foreign();
    },
  };
}

function modelOf(ref: unknown, { db }: AnyModel, label: string): AnyModel {
  const isModel = (value: unknown): value is AnyModel => typeof value === 'function' && 'modelName' in value;
  // A function that reads the document gets an empty one here, and so names no model.
  const named: unknown = typeof ref === 'function' && !isModel(ref) ? ref.call({}, {}) : ref;
  if (isModel(named)) return named;
  if (typeof named === 'string') return db.model(named) as unknown as AnyModel;
  throw unsupported(`follow ${label}, whose model differs from document to document`);
}
