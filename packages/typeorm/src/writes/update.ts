import type { DeepPartial, Repository } from 'typeorm';
import { BadRequestError, type Id, outdatedVersion, quote, type Row } from '../core.js';
import { keysMatch } from '../reads/rows.js';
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
  const { version } = table;
  if (!version) throw new BadRequestError(`expectedVersion needs a version column, and ${table.name} has none.`);
  if (!Number.isSafeInteger(expectedVersion)) {
    throw new BadRequestError(`expectedVersion must be a whole number, but got ${quote(expectedVersion)}.`);
  }
  const key = keyIn(table.key, entity);
  const isExpected = async (): Promise<boolean> =>
    (await keysMatch(session, table, [key], { [version.path]: { eq: expectedVersion } }))[0];
  if (!(await isExpected())) throw outdatedVersion(table.name, id, expectedVersion);

  const saved = await updateEntity(session, table, repo, entity, withoutColumns(update, [version]));
  if (Number(version.valueIn(saved)) > expectedVersion || !(await isExpected())) return saved;
  // TypeORM saves nothing where no value differs, and a second caller with this version must still lose.
  const source = unaliased(table);
  const assignment = `${version.name} = ${source.statement.bind(expectedVersion + 1)}`;
  await session.run(
    table,
    source.statement,
    `UPDATE ${table.sql} SET ${assignment} WHERE ${amongKeys(source, table.key, [key])}`,
  );
  version.metadata.setEntityValue(saved, expectedVersion + 1);
  return saved;
}
