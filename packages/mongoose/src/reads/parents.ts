import { isRecord, type ReadOptions, type Row } from '../core.js';
import { type Collection, isDocument } from '../schema/collection.js';
import { type Field, identityOf } from '../schema/field.js';
import type { Link } from '../schema/link.js';
import { idBatches, runPipeline } from './documents.js';

/** What a document, a DTO or a stored object holds at a path; undefined where it cannot tell. */
export function valueAt(holder: unknown, path: string): unknown {
  if (Array.isArray(holder)) return holder.flatMap((item) => valueAt(item, path) ?? []);
  if (isDocument(holder)) {
    const value: unknown = holder.populated(path) ?? holder.get(path, null, { getters: false });
    return value ?? (holder.schema.path(path) && holder.isSelected(path) ? null : undefined);
  }
  if (!isRecord(holder)) return undefined;
  const [name, ...rest] = path.split('.');
  const value = name === '_id' ? (holder._id ?? holder.id) : holder[name];
  return rest.length === 0 || value === null ? value : valueAt(value, rest.join('.'));
}

/** The keys in a value, in the form in which a field stores them. A populated document stands for its id. */
export function keysIn(value: unknown, field: Field): unknown[] {
  return [value].flat(Infinity).flatMap((item) => {
    const key = isDocument(item) || (isRecord(item) && !('_bsontype' in item)) ? valueAt(item, '_id') : item;
    return key == null ? [] : (field.cast(key, { setters: false }) ?? []);
  });
}

export const idOf = ({ id }: Collection, entity: unknown): unknown => keysIn(valueAt(entity, '_id'), id)[0];

/**
 * For each parent, the values that lead to its related documents. A subdocument has only itself to go by. A
 * document's are read from the database where they are `stale`, or where its DTO lacks the field.
 */
export async function keysOfParents(
  link: Link,
  parents: readonly Row[],
  stale: boolean,
  opts: ReadOptions,
): Promise<unknown[][]> {
  const { owner, local, localName, foreign } = link;
  const { collection } = owner;
  if (owner !== collection.root) return parents.map((parent) => keysIn(valueAt(parent, localName), foreign));

  const values = parents.map((parent) => (stale && local.path !== '_id' ? undefined : valueAt(parent, local.path)));
  const ids = parents.map((parent, index) => (values[index] === undefined ? idOf(collection, parent) : undefined));
  const stored = new Map<string, unknown>();
  for (const $match of idBatches(ids.filter((id) => id !== undefined))) {
    for (const raw of await runPipeline(collection, [{ $match }, { $project: { [local.path]: 1 } }], opts)) {
      stored.set(identityOf(raw._id), valueAt(raw, local.path) ?? null);
    }
  }
  return parents.map((parent, index) => {
    const current = ids[index] === undefined ? undefined : stored.get(identityOf(ids[index]));
    // A parent that has just been deleted still leads to what it referred to.
    return keysIn(current === undefined ? valueAt(parent, local.path) : current, foreign);
  });
}
