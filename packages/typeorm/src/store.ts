import type { ObjectLiteral, Repository } from 'typeorm';
import type { Row, Store } from './core.js';
import { translateError } from './errors.js';
import { namesDeleteDate } from './filter-query-builder.js';
import { keysMatch, selectKeys } from './reads/rows.js';
import { keyIn } from './schema/keys.js';
import { tableOf } from './schema/table.js';
import { withSession } from './session.js';
import { inTransaction } from './transactions.js';

const PRIMARY = { fromPrimary: true };

export function storeFor<Entity extends ObjectLiteral>(repo: Repository<Entity>): Store<Entity> {
  const table = tableOf(repo.metadata);
  const relations = table.metadata.relations.map(({ propertyPath }) => propertyPath);
  return {
    nullsAreSmallest: table.dialect.nullsAreSmallest,
    names: { type: table.name, fields: table.namesAt(''), relations },

    // A deferred constraint fails only at the commit.
    transaction: (work) =>
      inTransaction(repo.manager, () => work()).catch((error) => Promise.reject(translateError(error, table, 'write'))),

    async track(rows) {
      const keys = Array.isArray(rows)
        ? rows.map((row) => keyIn(table.key, row as Row))
        : await withSession(repo.manager, table, PRIMARY, (session) =>
            selectKeys(session, table, rows.filter, { lock: true, withDeleted: namesDeleteDate(table, rows.filter) }),
          );
      return {
        match: (filter) =>
          withSession(repo.manager, table, PRIMARY, (session) => keysMatch(session, table, keys, filter)),
      };
    },
  };
}
