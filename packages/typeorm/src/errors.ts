import type { DataSource } from 'typeorm';
import { BadRequestError, ConflictError } from './core.js';
import type { DriverError, Violation } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { type Table, tableOf } from './schema/table.js';

export type Action = 'read' | 'write' | 'delete';

export const driverErrorOf = (error: unknown): DriverError | undefined =>
  (error as { driverError?: DriverError } | undefined)?.driverError;

export const duplicate = (type: string, fields: string, options?: ErrorOptions): ConflictError =>
  new ConflictError(`Another ${type} already has this ${fields || 'unique value'}.`, options);

export const contention = (type: string, options?: ErrorOptions): ConflictError =>
  new ConflictError(`Another request changed ${type} at the same time. Try again.`, options);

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

  const options = { cause: error };
  const type = table.name;
  const fields = fieldsOf(violation, table).join(' and ');
  const subject = fields ? `${type}.${fields}` : undefined;
  switch (violation.kind) {
    case 'duplicate':
      return duplicate(type, fields, options);
    case 'foreignKey':
      if (action === 'delete') return new ConflictError(`Unable to delete ${type}: other rows refer to it.`, options);
      return new BadRequestError(`${subject ?? type} refers to a row that does not exist.`, options);
    case 'required':
      return new BadRequestError(`${subject ?? `A required field of ${type}`} must not be null.`, options);
    case 'invalid':
      return new BadRequestError(`A value does not fit ${subject ?? `its field of ${type}`}.`, options);
    case 'tooComplex':
      return new BadRequestError(`This query of ${type} is too complex for ${table.dialect.name}.`, options);
    case 'contention':
      return contention(type, options);
  }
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
