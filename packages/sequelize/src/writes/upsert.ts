import { crc32 } from 'node:zlib';
import type { Model } from 'sequelize';
import { type Id, type Row, CheckedUpsert, type UpsertOptions, type UpsertResult, type Writers } from '../core.js';
import { lockStored, rowsByKey } from '../reads/rows.js';
import { identityOf, keyIn, type Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { amongKeys, sqlOf } from '../sql/text.js';

/** Keys share this many locks for each table, which keeps a large batch within the server's lock table. */
const LOCKS_PER_TABLE = 64;

export async function upsertRows(
  session: Session,
  table: Table,
  items: Row[],
  opts: UpsertOptions<Row, Row>,
  writers: Writers<Model>,
): Promise<UpsertResult<Model>[]> {
  if (items.length === 0) return [];
  const columns = opts.key.toSorted().map((name) => table.column(name));
  // As they would be stored, after the setters.
  const keys = items.map((item) => keyIn(columns, table.model.build(item, { isNewRecord: false })));
  const identities = keys.map((key) =>
    key.includes(undefined) || key.includes(null) ? undefined : identityOf(columns, key),
  );
  const upsert = new CheckedUpsert(table.name, table.uniqueKeys, opts, identities);

  // A row that does not exist yet cannot be locked, so its key is. Keys that differ in case may be equal.
  const locks = new Set(identities.map((identity) => crc32(String(identity).toLowerCase()) % LOCKS_PER_TABLE));
  const space = crc32(`${table.sequelize.getDatabaseName()}.${table.sql}`) | 0;
  const select = (sql: string): Promise<Row[]> => session.select(sql);

  return table.dialect.reserving(
    select,
    space,
    [...locks].sort((a, b) => a - b),
    () =>
      upsert.run(
        items,
        table.key.map(({ name }) => name),
        writers,
        async (index) => {
          const [key] = await lockStored(session, table, ({ alias }) =>
            amongKeys(columns, sqlOf(columns, alias), [keys[index]]),
          );
          if (!key) return undefined;
          const id = key.length === 1 ? key[0] : Object.fromEntries(table.key.map(({ name }, n) => [name, key[n]]));
          return { id: id as Id, isVisible: (await rowsByKey(session, table, [key], opts.filter)).size > 0 };
        },
      ),
  );
}
