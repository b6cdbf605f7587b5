import { type Row, SortDirection, type Store } from './core.js';
import { translating } from './errors.js';
import { Selection } from './pipeline/selection.js';
import { findIds, idsMatch } from './reads/documents.js';
import { idOf } from './reads/parents.js';
import type { Collection } from './schema/collection.js';
import { atomically, hasTransactions } from './transactions.js';

export function storeFor(collection: Collection): Store<Row> {
  const { name, root, model } = collection;
  const stored = root.names.filter((field) => root.find(field, false));
  return {
    nullsAreSmallest: true,
    hasEmbeddedParents: true,
    names: {
      type: name,
      fields: stored,
      relations: stored.filter((field) => root.member(field).link),
      version: collection.version,
      totalOrder: (sorting) => [...sorting, { field: '_id', direction: SortDirection.ASC }],
    },
    canUndo: () => hasTransactions(model.db),
    transaction: (work) => translating(collection, () => atomically(model.db, work)),

    relation(relation) {
      const link = root.find(relation, false)?.link;
      if (!link) return undefined;
      const [ownerFields, targetFields] = [link.local, link.foreign].map(({ path }) => [path === '_id' ? 'id' : path]);
      // A list of ids ties rows together as a table between them would.
      if (link.local.isList || link.foreign.isList) return { keyHolder: 'link', ownerFields, targetFields };
      return { keyHolder: link.foreign.path === '_id' ? 'owner' : 'target', ownerFields, targetFields };
    },

    async track(rows) {
      const ids = Array.isArray(rows)
        ? rows.map((row) => idOf(collection, row))
        : await findIds(new Selection(collection, rows), { fromPrimary: true });
      return { match: (filter) => idsMatch(collection, ids, filter) };
    },
  };
}
