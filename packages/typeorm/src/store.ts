import type { ObjectLiteral, Repository } from 'typeorm';
import type { RelationKeys, Row, Store } from './core.js';
import { namesDeleteDate } from './filter-query-builder.js';
import { keysMatch, selectKeys } from './reads/rows.js';
import type { Column } from './schema/column.js';
import { keyIn } from './schema/keys.js';
import type { Link } from './schema/link.js';
import { tableOf } from './schema/table.js';
import { withSession, withWriteSession } from './session.js';
import { totalOrder } from './sql/order.js';

const PRIMARY = { fromPrimary: true };

export function storeFor<Entity extends ObjectLiteral>(repo: Repository<Entity>): Store<Entity> {
  const table = tableOf(repo.metadata);
  const relations = table.metadata.relations.map(({ propertyPath }) => propertyPath);
  return {
    nullsAreSmallest: table.dialect.nullsAreSmallest,
    names: {
      type: table.name,
      fields: table.namesAt(''),
      relations,
      version: table.version?.path,
      totalOrder: (sorting) => totalOrder(table, sorting),
    },

    relation(name) {
      const link = table.findLink(name);
      return link && keysOf(link);
    },

    transaction: (work) => withWriteSession(repo.manager, table, 'write', () => work()),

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

function keysOf({ keyHolder, ownerColumns, targetColumns }: Link): RelationKeys {
  const propertiesOf = (columns: Column[]): string[] =>
    columns.some(({ metadata }) => metadata.isVirtual) ? [] : columns.map(({ path }) => path);
  return {
    keyHolder: keyHolder === 'junction' ? 'link' : keyHolder,
    ownerFields: propertiesOf(ownerColumns),
    targetFields: propertiesOf(targetColumns),
  };
}
