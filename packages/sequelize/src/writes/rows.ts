import { literal, Model, Op, Utils, type WhereOptions } from 'sequelize';
import { BadRequestError, checkVersion, emptyUpdate, type Id, type Row } from '../core.js';
import { keyBatches } from '../reads/rows.js';
import type { Key, Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { amongKeys, sqlOf } from '../sql/text.js';

/** Each row is saved by itself, so that validators and hooks run for all as they do for one. */
export async function createRows({ options }: Session, table: Table, records: readonly object[]): Promise<Model[]> {
  const rows = records.map((record) =>
    record instanceof table.model && record.isNewRecord ? record : table.model.build(valuesOf(record)),
  );
  for (const row of rows) checkChanges(table, row);
  for (const row of rows) await row.save(options);
  return rows;
}

/** The values of an update. The version is Sequelize's to raise. */
export function changesOf(table: Table, update: object): Row {
  const values = valuesOf(update);
  if (table.key.some(({ name }) => name in values)) throw new BadRequestError('Id cannot be specified when updating');
  if (table.version) delete values[table.version.name];
  return values;
}

/** Saves changes to an instance whose row this transaction has locked. */
export function updateRow(
  { options }: Session,
  table: Table,
  row: Model,
  changes: Row,
  { id, expectedVersion }: { id: Id; expectedVersion: number | undefined },
): Promise<Model> {
  if (expectedVersion != null) {
    const version = table.version?.name as never;
    checkVersion(table.name, id, expectedVersion, version && Number(row.getDataValue(version)));
    // A second caller with this version must lose even if no value differs.
    row.changed(version, true);
  }
  checkChanges(table, row.set(changes));
  return row.save(options);
}

/** Updates rows that this transaction has locked. */
export async function updateByKey({ options }: Session, table: Table, keys: Key[], changes: Row): Promise<void> {
  const { model, version } = table;
  const sample = model.build(changes, { isNewRecord: false });
  if (!(sample.changed() || []).some((name) => table.columns.has(name))) throw emptyUpdate(table.name);
  checkChanges(table, sample);
  const raised = version && { [version.name]: literal(`${version.sql()} + 1`) };
  for (const where of whereKeys(table, keys))
    await model.unscoped().update({ ...changes, ...raised }, { ...options, where });
}

/** For Sequelize's bulk writes, which need no scope once the rows are picked. */
export const whereKeys = (table: Table, keys: Key[]): WhereOptions[] =>
  keyBatches(keys).map((batch) => whereSql(amongKeys(table.key, sqlOf(table.key), batch)));

export const whereSql = (sql: string): WhereOptions => ({ [Op.and]: [literal(sql)] });

function valuesOf(input: object): Row {
  const entries =
    input instanceof Model ? (input.changed() || []).map((name) => [name, input.get(name)]) : Object.entries(input);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** After the setters, which may take values of another type than the column's. */
function checkChanges(table: Table, row: Model): void {
  for (const name of row.changed() || []) {
    const value: unknown = row.getDataValue(name);
    if (value != null && !(value instanceof Utils.SequelizeMethod)) table.columns.get(name)?.check(value);
  }
}
