import {
  BaseError,
  ForeignKeyConstraintError,
  OptimisticLockError,
  UniqueConstraintError,
  ValidationError,
} from 'sequelize';
import { ConflictError, failedValidation, violationError } from './core.js';
import type { DriverError } from './dialects/dialect.js';
import { internalsOf } from './schema/internals.js';
import type { Table } from './schema/table.js';

export type Action = 'read' | 'write' | 'delete';

/** Turns an error that the client's data caused into a client error. Any other is returned as it is. */
export function translateError(error: unknown, table: Table, action: Action): unknown {
  if (!(error instanceof BaseError)) return error;
  const { parent } = error as { parent?: DriverError };
  const namesOf = (fields: readonly (string | undefined)[]): string[] =>
    fields.flatMap((field) => table.nameOf(field as string) ?? []);

  const refusal = parent && table.dialect.explain(parent);
  if (refusal) return violationError(refusal.kind, table.name, namesOf([refusal.column]), error);
  if (error instanceof OptimisticLockError) return violationError('contention', table.name, [], error);
  if (error instanceof ForeignKeyConstraintError) {
    const fields = listed(error.fields ?? /\("?(.+?)"?\)=/.exec(parent?.detail ?? '')?.slice(1));
    return violationError(action === 'delete' ? 'referenced' : 'foreignKey', table.name, namesOf(fields), error);
  }
  if (error instanceof UniqueConstraintError) {
    const names = namesOf(listed(error.fields).flatMap((field) => fieldsOfIndex(table, field)));
    const isKey =
      names.length > 0 && names.length === table.key.length && table.key.every(({ name }) => names.includes(name));
    return isKey
      ? new ConflictError('Entity already exists', { cause: error })
      : violationError('duplicate', table.name, names, error);
  }
  if (!(error instanceof ValidationError) || error.errors.length === 0) return error;
  const [{ path, validatorKey, message }] = error.errors;
  if (validatorKey === 'is_null') return violationError('required', table.name, [path as string], error);
  // A validator of the whole model has its own name as the path.
  return failedValidation(table.columns.get(path as string)?.label ?? table.name, message, error);
}

/** Each of Sequelize's dialects reports fields in a form of its own. */
const listed = (fields: object | null | undefined): string[] =>
  Array.isArray(fields) ? fields : Object.keys(fields ?? {});

/** MySQL names the index, where the others name its columns. */
function fieldsOfIndex({ model, key }: Table, name: string): string[] {
  if (name === 'PRIMARY') return key.map(({ field }) => field);
  const fields = internalsOf(model)._indexes.find((index) => index.name === name)?.fields ?? [name];
  return fields.filter((field) => typeof field === 'string');
}
