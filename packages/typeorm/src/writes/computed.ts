import type { Row } from '../core.js';
import { keyBatches, selectRows } from '../reads/rows.js';
import { identityOf, keyIn } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';

/** Gives saved entities the present values of their virtual columns, which TypeORM's `save` does not read. */
export async function withComputedColumns(session: Session, table: Table, entities: Row[]): Promise<Row[]> {
  const computed = table.columns.filter(({ metadata }) => metadata.isVirtualProperty && metadata.isSelect);
  if (computed.length === 0) return entities;
  const keys = entities.map((entity) => keyIn(table.key, entity));
  const saved = new Map(keys.map((key, index) => [identityOf(table.key, key), entities[index]]));
  for (const batch of keyBatches(table, keys)) {
    for (const row of await selectRows(session, table, {}, { keys: batch, withDeleted: true })) {
      const entity = saved.get(identityOf(table.key, keyIn(table.key, row)));
      if (entity) for (const column of computed) column.metadata.setEntityValue(entity, column.valueIn(row));
    }
  }
  return entities;
}
