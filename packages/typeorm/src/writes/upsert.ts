import {
  BadRequestError,
  CheckedUpsert,
  chunks,
  type Row,
  type UpsertOptions,
  type UpsertResult,
  type Writers,
} from '../core.js';
import { keysMatch } from '../reads/rows.js';
import type { Column } from '../schema/column.js';
import { idOfKey, identityOf, isComplete, type Key, keyIn, keysPerStatement } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { WriteSession } from '../session.js';
import { keyProjection } from '../sql/projection.js';
import { amongKeys, fromOf, sourceOf, sqlOf } from '../sql/source.js';
import { Statement } from '../sql/statement.js';
import { withoutColumns } from './inputs.js';
import { reserveKeys } from './reserve.js';

export async function upsertEntities(
  session: WriteSession,
  table: Table,
  items: Row[],
  opts: UpsertOptions<Row, Row>,
  writers: Writers<Row>,
): Promise<UpsertResult<Row>[]> {
  if (items.length === 0) return [];
  // In one order however the fields are given, since a key's lock is found by its values.
  const columns = table.columns.filter((column) => opts.key.some((field) => table.column(field) === column));
  const key = columns.map(({ path }) => path);
  const identify = (values: Key): string | undefined =>
    isComplete(values) ? String(identityOf(columns, values)) : undefined;
  const keys = items.map((item) => keyIn(columns, item));
  const upsert = new CheckedUpsert(table.name, uniqueKeys(table), { ...opts, key }, keys.map(identify));

  await reserveKeys(session, table, columns, keys);
  const stored = await storedRows(session, table, columns, keys);
  const visible = await keysMatch(
    session,
    table,
    stored.map((primaryKey) => primaryKey ?? []),
    opts.filter,
    { withDeleted: false },
  );
  const results = await upsert.run<Row>(
    items,
    [],
    { create: writers.create, update: (id, update) => writers.update(id, withoutColumns(update, table.key)) },
    async (index) => stored[index] && { id: idOfKey(table, stored[index]), isVisible: visible[index] },
  );

  // TypeORM may drop a given value of a generated column, and then each repeat of the call would add a row.
  const lostItsKey = ({ row, created }: UpsertResult<Row>, index: number): boolean =>
    created && identify(keyIn(columns, row)) !== identify(keys[index]);
  if (columns.some(({ metadata }) => metadata.isGenerated) && results.some(lostItsKey)) {
    throw new BadRequestError(
      `No ${table.name} has this ${key.join(' and ')}, and the database chooses it for a new one.`,
    );
  }
  return results;
}

function uniqueKeys({ metadata: { primaryColumns, uniques, indices } }: Table): string[][] {
  const declared = [...uniques, ...indices.filter(({ isUnique }) => isUnique)].map(({ columns }) => columns);
  return [primaryColumns, ...declared].map((columns) => columns.map(({ propertyPath }) => propertyPath));
}

/** For each key, the primary key of the row that holds it, be that row deleted or of another class. */
async function storedRows(
  session: WriteSession,
  table: Table,
  columns: Column[],
  keys: Key[],
): Promise<(Key | undefined)[]> {
  const holders = async (wanted: Key[]): Promise<Map<unknown, Key>> => {
    const source = sourceOf(new Statement(), table);
    const selected = [...columns, ...table.key];
    const { sql, read } = keyProjection(table, selected, sqlOf(selected, source.alias));
    const text = `SELECT ${sql} FROM ${fromOf(source)} WHERE ${amongKeys(source, columns, wanted)}${table.dialect.lockRows}`;
    const rows = (await session.run(table, source.statement, text)).map(read);
    return new Map(rows.map((row) => [identityOf(columns, row), row.slice(columns.length)]));
  };

  const result: (Key | undefined)[] = [];
  for (const batch of chunks(keys, keysPerStatement(columns))) {
    const found = await holders(batch);
    const isExact = found.size === 0 || columns.every((column) => table.dialect.comparesExactly(column));
    for (const key of batch) {
      // Only the database knows which spellings its collation holds equal.
      const holder =
        found.get(identityOf(columns, key)) ?? (isExact ? undefined : [...(await holders([key])).values()][0]);
      result.push(holder);
    }
  }
  return result;
}
