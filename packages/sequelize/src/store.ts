import type { Row, Store } from './core.js';
import { keysMatch, lockMatching } from './reads/rows.js';
import { keyIn, type Table } from './schema/table.js';
import { reading, writing } from './session.js';
import { totalOrder } from './sql/order.js';

const PRIMARY = { fromPrimary: true };

export function storeFor(table: Table): Store<Row> {
  const { name, relations, columns, version, dialect } = table;
  return {
    nullsAreSmallest: dialect.nullsAreSmallest,
    names: {
      type: name,
      fields: [...columns.keys(), ...relations],
      relations,
      version: version?.name,
      totalOrder: (sorting) => totalOrder(table, sorting),
    },
    transaction: (work) => writing(table, 'write', () => work()),

    relation(relation) {
      const link = table.findLink(relation);
      if (!link) return undefined;
      return {
        keyHolder: link.keyHolder,
        ownerFields: [link.ownerColumn.name],
        targetFields: [link.targetColumn.name],
      };
    },

    async track(rows) {
      const keys = Array.isArray(rows)
        ? rows.map((row) => keyIn(table.key, row))
        : await reading(table, PRIMARY, (session) => lockMatching(session, table, rows.filter));
      return { match: (filter) => reading(table, PRIMARY, (session) => keysMatch(session, table, keys, filter)) };
    },
  };
}
