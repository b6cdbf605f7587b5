import { crc32 } from 'node:zlib';
import { violationError } from '../core.js';
import type { Column } from '../schema/column.js';
import { identityOf, type Key } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { WriteSession } from '../session.js';

/** Keys share this many locks for each table, which keeps a large batch within the server's lock table. */
const LOCKS_PER_TABLE = 64;

/**
 * A row that does not exist yet cannot be locked, so writers that are about to create one lock its key instead.
 * The locks last until the transaction ends, and are taken in one order.
 */
export async function reserveKeys(
  session: WriteSession,
  table: Table,
  columns: readonly Column[],
  keys: readonly Key[],
): Promise<void> {
  // Keys that differ in case may be equal to the database.
  const locks = new Set(keys.map((key) => crc32(String(identityOf(columns, key)).toLowerCase()) % LOCKS_PER_TABLE));
  const space = crc32(`${table.dataSource.driver.database}.${table.sql}`) | 0;
  const statements = table.dialect.keyLocks(
    space,
    [...locks].sort((a, b) => a - b),
  );
  if (!statements) return;
  if (statements.release) session.cleanup.push(statements.release);
  const [{ taken }] = await session.runner.query(statements.take);
  if (!Number(taken)) throw violationError('contention', table.name, [], undefined);
}
