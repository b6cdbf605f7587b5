import {
  type Id,
  isClientError,
  isInTransaction,
  type Row,
  CheckedUpsert,
  type UpsertOptions,
  type UpsertResult,
  type Writers,
} from '../core.js';
import { isDuplicate, unsupported } from '../errors.js';
import { Selection } from '../pipeline/selection.js';
import { findDocuments } from '../reads/documents.js';
import { valueAt } from '../reads/parents.js';
import type { Collection } from '../schema/collection.js';
import { identityOf } from '../schema/field.js';
import { atomically, hasTransactions, send } from '../transactions.js';

const PRIMARY = { fromPrimary: true };

export async function upsertDocuments<Entity>(
  collection: Collection,
  items: Row[],
  opts: UpsertOptions<Row, Row>,
  writers: Writers<Entity>,
): Promise<UpsertResult<Entity>[]> {
  if (items.length === 0) return [];
  const { model, name, root } = collection;
  const fields = opts.key.map((field) => root.field(field));
  const keys = items.map((item) =>
    fields.map((field, n) => {
      const value = valueAt(item, opts.key[n]);
      return value == null ? undefined : field.strictly(value, { setters: true });
    }),
  );
  // In the caller's spelling, which may be `id` or an alias.
  const nameOf = (path: string): string => opts.key[fields.findIndex((field) => field.path === path)] ?? path;
  const uniqueKeys = collection.uniqueKeys.map((paths) => paths.map(nameOf));
  const identities = keys.map((key) => (key.includes(undefined) ? undefined : JSON.stringify(key.map(identityOf))));
  const upsert = new CheckedUpsert(name, uniqueKeys, opts, identities);

  const run = (): Promise<UpsertResult<Entity>[]> =>
    upsert.run(items, ['id', '_id'], writers, async (index) => {
      const filter = Object.fromEntries(fields.map(({ path }, n) => [path, { $eq: keys[index][n] }]));
      // Past the model, since the index also holds what middleware or a discriminator would hide.
      const holder = await send(model.db, PRIMARY, (options) =>
        model.collection.findOne(filter, { ...options, projection: { _id: 1 } }),
      );
      if (!holder) return undefined;
      const visible = await findDocuments(
        new Selection(collection, { filter: opts.filter }, { _id: holder._id }),
        PRIMARY,
      );
      return { id: collection.id.fromDatabase(holder._id) as Id, isVisible: visible.length > 0 };
    });

  const isAtomic = hasTransactions(model.db);
  if (!isAtomic && items.length > 1) throw unsupported('upsert many documents on a standalone server');
  const attempt = isAtomic ? () => atomically(model.db, run) : run;
  // The index refuses the second of two that create at once, which then finds the first one's document.
  return attempt().catch((error: unknown) => {
    const lostRace = isClientError(error) && isDuplicate(error.cause);
    return lostRace && !isInTransaction() ? attempt() : Promise.reject(error);
  });
}
