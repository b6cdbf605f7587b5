import type { DataSource } from 'typeorm';
import { BadRequestError, ConflictError, violationError } from './core.js';
import type { DriverError, Violation } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { type Table, tableOf } from './schema/table.js';

export type Action = 'read' | 'write' | 'delete';

export const driverErrorOf = (error: unknown): DriverError | undefined =>
  (error as { driverError?: DriverError } | undefined)?.driverError;

/** A deferred constraint fails only at the commit, when no service is at work whose table could be blamed. */
export function translateCommitError(error: unknown, dataSource: DataSource): unknown {
  const driverError = driverErrorOf(error);
  if (!driverError || !dialectOf(dataSource).explain(driverError)) return error;
  const metadata = dataSource.entityMetadatas.find(({ tableName }) => tableName === driverError.table);
  if (metadata) return translateError(error, tableOf(metadata), 'write');
  return new ConflictError('The changes contradict the stored data, and none of them was kept.', { cause: error });
}

/**
 * Turns a driver's error that the client's data caused into a client error, which speaks of fields and not of SQL.
 * Any other error is returned as it is.
 */
export function translateError(error: unknown, table: Table, action: Action): unknown {
  const driverError = driverErrorOf(error);
  const violation = driverError && table.dialect.explain(driverError);
  if (!violation) return error;

  const { kind } = violation;
  if (kind === 'tooComplex') {
    return new BadRequestError(`This query of ${table.name} is too complex for ${table.dialect.name}.`, {
      cause: error,
    });
  }
  const isReferenced = kind === 'foreignKey' && action === 'delete';
  return violationError(isReferenced ? 'referenced' : kind, table.name, fieldsOf(violation, table), error);
}

function fieldsOf({ columns, index }: Violation, { metadata }: Table): string[] {
  const indexed =
    index === 'PRIMARY'
      ? metadata.primaryColumns
      : [...metadata.uniques, ...metadata.indices].find(({ name }) => name === index)?.columns;
  const concerned =
    (index ? indexed : undefined) ?? metadata.columns.filter(({ databaseName }) => columns?.includes(databaseName));
  return concerned.map((column) => (column.isVirtual ? column.propertyName : column.propertyPath));
}
