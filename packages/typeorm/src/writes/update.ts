import type { DeepPartial, Repository } from 'typeorm';
import { checkVersion, type Id, type Row } from '../core.js';
import type { Column } from '../schema/column.js';
import { keyIn } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { amongKeys, unaliased } from '../sql/source.js';
import { withComputedColumns } from './computed.js';
import { dropOutdatedRelations, withoutColumns } from './inputs.js';

/** Saves changes to an entity whose row this transaction has locked. */
export async function updateEntity(
  session: Session,
  table: Table,
  repo: Repository<Row>,
  entity: Row,
  update: Row,
): Promise<Row> {
  dropOutdatedRelations(table, entity, update);
  const saved = await repo.save(repo.merge(entity, update as DeepPartial<Row>));
  return (await withComputedColumns(session, table, [saved]))[0];
}

/** Like `updateEntity`, if the row has the expected version. */
export async function updateVersioned(
  session: Session,
  table: Table,
  repo: Repository<Row>,
  entity: Row,
  update: Row,
  { id, expectedVersion }: { id: Id; expectedVersion: number },
): Promise<Row> {
  // It is read apart from the entity, whose select may leave it out.
  const source = unaliased(table);
  const where = `WHERE ${amongKeys(source, table.key, [keyIn(table.key, entity)])}`;
  const run = (text: string): Promise<Row[]> => session.run(table, source.statement, text);
  const stored = table.version && (await run(`SELECT ${table.version.name} AS n FROM ${table.sql} ${where}`));
  checkVersion(table.name, id, expectedVersion, stored && Number(stored[0].n));
  const version = table.version as Column;

  const saved = await updateEntity(session, table, repo, entity, withoutColumns(update, [version]));
  if (Number(version.valueIn(saved)) > expectedVersion) return saved;
  // TypeORM saves nothing where no value differs, and a second caller with this version must still lose.
  await run(`UPDATE ${table.sql} SET ${version.name} = ${source.statement.bind(expectedVersion + 1)} ${where}`);
  version.metadata.setEntityValue(saved, expectedVersion + 1);
  return saved;
}
