import { BadRequestError, ConflictError } from './core.js';
import type { DriverError, Violation } from './dialects/dialect.js';
import type { Table } from './schema/table.js';

export type Action = 'read' | 'write' | 'delete';

/**
 * Turns a driver's error that the client's data caused into a client error, which speaks of fields and not of SQL.
 * Any other error is returned as it is.
 */
export function translateError(error: unknown, table: Table, action: Action): unknown {
  const driverError = (error as { driverError?: DriverError } | undefined)?.driverError;
  const violation = driverError && table.dialect.explain(driverError);
  if (!violation) return error;

  const options = { cause: error };
  const type = table.name;
  const fields = fieldsOf(violation, table).join(' and ');
  const subject = fields ? `${type}.${fields}` : undefined;
  switch (violation.kind) {
    case 'duplicate':
      return new ConflictError(`Another ${type} already has this ${fields || 'unique value'}.`, options);
    case 'foreignKey':
      if (action === 'delete') return new ConflictError(`Unable to delete ${type}: other rows refer to it.`, options);
      return new BadRequestError(`${subject ?? type} refers to a row that does not exist.`, options);
    case 'required':
      return new BadRequestError(`${subject ?? `A required field of ${type}`} must not be null.`, options);
    case 'invalid':
      return new BadRequestError(`A value does not fit ${subject ?? `its field of ${type}`}.`, options);
    case 'contention':
      return new ConflictError(`Another request changed ${type} at the same time. Try again.`, options);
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
