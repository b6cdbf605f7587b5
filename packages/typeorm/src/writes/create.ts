import type { Repository } from 'typeorm';
import { chunks, isInTransaction, type Row } from '../core.js';
import { type Table, tableOf } from '../schema/table.js';
import { type Session, withSession, withWriteSession } from '../session.js';
import { withComputedColumns } from './computed.js';
import { checkValues, requireNew } from './inputs.js';
import { insertPlainly, isPlainInsert } from './plain-insert.js';

/** Below the smallest limit of the supported drivers, SQLite's 32,766. */
const PARAMETERS_PER_STATEMENT = 30_000;
/** The time that TypeORM takes to save a batch grows faster than the batch. */
const ROWS_PER_BATCH = 250;

/** Creates rows, all or none. `repoIn` gives the repository that works in a session. */
export async function createEntities(
  repo: Repository<Row>,
  records: Row[],
  repoIn: (session: Session) => Repository<Row>,
): Promise<Row[]> {
  const table = tableOf(repo.metadata);
  const entities = records.map((record) => newEntity(table, repo, record));
  if (entities.length === 0) return entities;
  const fitting = Math.floor(PARAMETERS_PER_STATEMENT / table.columns.length);
  const isPlain = isPlainInsert(table, repo, entities);

  // One statement is atomic by itself. Inside a transaction it still needs a savepoint to fail back to.
  if (isPlain && entities.length <= fitting && !isInTransaction() && !repo.manager.queryRunner) {
    return withSession(
      repo.manager,
      table,
      { fromPrimary: true },
      (session) => insertPlainly(session, table, entities),
      'write',
    );
  }
  return withWriteSession(repo.manager, table, 'write', async (session) => {
    if (isPlain) {
      for (const batch of chunks(entities, fitting)) await insertPlainly(session, table, batch);
      return entities;
    }
    await requireNew(session, table, entities);
    const saved = await repoIn(session).save(entities, { chunk: Math.min(ROWS_PER_BATCH, fitting) });
    return withComputedColumns(session, table, saved);
  });
}

function newEntity(table: Table, repo: Repository<Row>, record: Row): Row {
  // An instance is kept as it is, since its listeners may read properties that are not columns.
  const isInstance = (table.EntityClass as unknown) !== Object && record instanceof table.EntityClass;
  const entity = isInstance ? record : repo.create(record);
  checkValues(table, entity);
  for (const column of table.key) {
    if (column.metadata.isGenerated && column.valueIn(entity) === null)
      column.metadata.setEntityValue(entity, undefined);
  }
  return entity;
}
