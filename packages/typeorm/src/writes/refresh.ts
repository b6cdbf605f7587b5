import { isDeepStrictEqual } from 'node:util';
import type { GetByIdOptions, Row } from '../core.js';
import { keysMatch, selectRows } from '../reads/rows.js';
import { keyIn } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { dropOutdatedRelations } from './inputs.js';

/** Locks an entity's row and takes over what has been stored since it was read. False if it is no longer to be found. */
export async function lockAndRefresh(
  session: Session,
  table: Table,
  entity: Row,
  { filter, withDeleted = false }: GetByIdOptions<Row> = {},
): Promise<boolean> {
  const keys = [keyIn(table.key, entity)];
  const [stored] = await selectRows(session, table, {}, { keys, withDeleted: true, lock: true });
  if (!stored) return false;

  const changed = table.columns.filter((column) => {
    const value = column.valueIn(stored);
    return value !== undefined && !isDeepStrictEqual(value, column.valueIn(entity));
  });
  if (changed.length === 0) return true;
  const changes: Row = {};
  for (const column of changed) {
    for (const target of [entity, changes]) column.metadata.setEntityValue(target, column.valueIn(stored));
  }
  dropOutdatedRelations(table, entity, changes);
  return (await keysMatch(session, table, keys, filter, { withDeleted }))[0];
}
