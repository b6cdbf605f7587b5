import type { Repository } from 'typeorm';
import type { Row } from '../core.js';
import type { Table } from '../schema/table.js';
import type { WriteSession } from '../session.js';
import { withComputedColumns } from './computed.js';
import { checkValues, requireNew } from './inputs.js';

/** Below the smallest limit of the supported drivers, SQLite's 32,766. */
const PARAMETERS_PER_STATEMENT = 30_000;
/** The time that TypeORM takes to save a batch grows faster than the batch. */
const ROWS_PER_BATCH = 250;

export async function createEntities(
  session: WriteSession,
  table: Table,
  repo: Repository<Row>,
  records: Row[],
): Promise<Row[]> {
  // An instance is kept as it is, since its listeners may read properties that are not columns.
  const entities = records.map((record) =>
    (table.EntityClass as unknown) !== Object && record instanceof table.EntityClass ? record : repo.create(record),
  );
  for (const entity of entities) {
    checkValues(table, entity);
    for (const column of table.key) {
      if (column.metadata.isGenerated && column.valueIn(entity) === null)
        column.metadata.setEntityValue(entity, undefined);
    }
  }
  await requireNew(session, table, entities);
  const chunk = Math.min(ROWS_PER_BATCH, Math.floor(PARAMETERS_PER_STATEMENT / table.columns.length));
  return withComputedColumns(session, table, await repo.save(entities, { chunk }));
}
