import { BadRequestError, chunks, type Id, quote, type Row, type UpsertOptions, type UpsertResult } from '../core.js';
import { duplicate } from '../errors.js';
import { keysMatch } from '../reads/rows.js';
import type { Column } from '../schema/column.js';
import { distinctKeys, idOfKey, identityOf, isComplete, type Key, keyIn, keysPerStatement } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { WriteSession } from '../session.js';
import { keyProjection } from '../sql/projection.js';
import { amongKeys, fromOf, sourceOf, sqlOf } from '../sql/source.js';
import { Statement } from '../sql/statement.js';
import { withoutColumns } from './inputs.js';
import { reserveKeys } from './reserve.js';

/** The service's own methods, so that an app's overrides and the entity's listeners run. */
export interface Writers {
  create(items: Row[]): Promise<Row[]>;
  update(id: Id, update: Row): Promise<Row>;
}

export async function upsertEntities(
  session: WriteSession,
  table: Table,
  items: Row[],
  { key, filter, updates = items }: UpsertOptions<Row, Row>,
  writers: Writers,
): Promise<UpsertResult<Row>[]> {
  if (items.length === 0) return [];
  const columns = uniqueKey(table, key);
  const names = columns.map(({ path }) => path).join(' and ');
  const keys = items.map((item) => keyIn(columns, item));
  if (!keys.every(isComplete)) throw new BadRequestError(`To upsert a ${table.name}, each item needs its ${names}.`);
  if (distinctKeys(columns, keys).length < keys.length) throw new BadRequestError(`Two items have the same ${names}.`);

  await reserveKeys(session, table, columns, keys);
  const stored = await storedRows(session, table, columns, keys);
  const existing = stored.filter((row) => row !== undefined);
  if ((await keysMatch(session, table, existing, filter, { withDeleted: false })).includes(false)) {
    throw duplicate(table.name, names);
  }

  const results: UpsertResult<Row>[] = [];
  for (const [index, primaryKey] of stored.entries()) {
    if (!primaryKey) continue;
    const update = withoutColumns(updates[index], table.key);
    results[index] = { row: await writers.update(idOfKey(table, primaryKey), update), created: false };
  }
  const missing = [...items.keys()].filter((index) => !stored[index]);
  const created = missing.length > 0 ? await writers.create(missing.map((index) => items[index])) : [];
  const isGenerated = columns.some(({ metadata }) => metadata.isGenerated);
  missing.forEach((index, n) => {
    // TypeORM may drop the given value, and then each repeat of the call would add a row.
    if (isGenerated && identityOf(columns, keyIn(columns, created[n])) !== identityOf(columns, keys[index])) {
      throw new BadRequestError(`No ${table.name} has this ${names}, and the database chooses it for a new one.`);
    }
    results[index] = { row: created[n], created: true };
  });
  return results;
}

/** The columns of the primary or unique key that these fields make up, in the order of its declaration. */
function uniqueKey(table: Table, fields: string[]): Column[] {
  const { primaryColumns, uniques, indices } = table.metadata;
  const wanted = new Set(fields.map((field) => table.column(field).metadata.databaseName));
  const declared = [...uniques, ...indices.filter(({ isUnique }) => isUnique)].map(({ columns }) => columns);
  const found = [primaryColumns, ...declared].find(
    (columns) => columns.length === wanted.size && columns.every(({ databaseName }) => wanted.has(databaseName)),
  );
  if (found?.length) return found.map((column) => table.columnFor(column));
  throw new BadRequestError(`${table.name} has no unique key of ${fields.map(quote).join(' and ') || 'no fields'}.`);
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
