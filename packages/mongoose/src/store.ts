import type { Row, Store } from './core.js';
import { translating } from './errors.js';
import { Selection } from './pipeline/selection.js';
import { findIds, idsMatch } from './reads/documents.js';
import { idOf } from './reads/parents.js';
import type { Collection } from './schema/collection.js';
import { inTransaction } from './transactions.js';

export function storeFor(collection: Collection): Store<Row> {
  const { name, root, model } = collection;
  const stored = root.names.filter((field) => root.find(field, false));
  return {
    nullsAreSmallest: true,
    hasEmbeddedParents: true,
    names: { type: name, fields: stored, relations: stored.filter((field) => root.member(field).link) },
    transaction: (work) => translating(collection, () => inTransaction(model.db, work)),

    async track(rows) {
      const ids = Array.isArray(rows)
        ? rows.map((row) => idOf(collection, row))
        : await findIds(new Selection(collection, rows), { fromPrimary: true });
      return { match: (filter) => idsMatch(collection, ids, filter) };
    },
  };
}
