import { BadRequestError, ConflictError, emptyUpdate, type Row } from '../core.js';
import { keyBatches, selectKeys } from '../reads/rows.js';
import type { Column } from '../schema/column.js';
import { isComplete, keyIn } from '../schema/keys.js';
import type { RelationMetadata } from '../schema/link.js';
import type { Table } from '../schema/table.js';
import type { WriteSession } from '../session.js';
import { reserveKeys } from './reserve.js';

/** Refuses values of the wrong type, which SQLite would store and the others would not trace to a field. */
export function checkValues(table: Table, input: Row): void {
  for (const column of table.columns) {
    const value = column.valueIn(input);
    // A function is TypeORM's way to write raw SQL.
    if (value == null || typeof value === 'function' || column.metadata.transformer) continue;
    if (column.isNumeric || column.kind === 'uuid' || column.kind === 'instant') column.checked(value);
    if (column.kind !== 'day') continue;
    // SQLite would store the text as it is spelled.
    const day = column.checked(value);
    if (typeof value === 'string' && day !== value) column.metadata.setEntityValue(input, day);
  }
}

export function checkUpdate(table: Table, update: Row): void {
  if (keyIn(table.key, update).some((value) => value !== undefined))
    throw new BadRequestError('Id cannot be specified when updating');
  checkValues(table, update);
}

/** The part of an update that one UPDATE statement can store. */
export function storableChanges(table: Table, update: Row): Row {
  const isStored = (name: string): boolean => table.columns.some(({ path }) => path.split('.')[0] === name);
  const changes = Object.entries(update).filter(([name, value]) => value !== undefined && isStored(name));
  if (changes.length === 0) throw emptyUpdate(table.name);
  return Object.fromEntries(changes);
}

/** A copy of an input that gives no value to these columns. */
export function withoutColumns(input: Row, columns: readonly Column[]): Row {
  const omit = (object: Row, [name, ...inner]: string[]): Row => {
    const { [name]: value, ...rest } = object;
    return inner.length > 0 && value != null ? { ...rest, [name]: omit(value as Row, inner) } : rest;
  };
  return columns.reduce((current, { path }) => omit(current, path.split('.')), input);
}

/** TypeORM would save a new entity over the stored row with the same key, whoever that row belongs to. */
export async function requireNew(session: WriteSession, table: Table, entities: Row[]): Promise<void> {
  // TypeORM's own reading of the key also finds a part that is given as a related entity.
  const keys = entities
    .map((entity) => table.key.map(({ metadata }) => metadata.getEntityValue(entity)))
    .filter(isComplete);
  if (keys.length === 0) return;
  await reserveKeys(session, table, table.key, keys);
  for (const batch of keyBatches(table, keys)) {
    const stored = await selectKeys(session, table, {}, { keys: batch, withDeleted: true });
    if (stored.length > 0) throw new ConflictError('Entity already exists');
  }
}

/** A loaded related entity outweighs its foreign key when TypeORM saves, so it has to go when the key changes. */
export function dropOutdatedRelations(table: Table, entity: Row, update: Row): void {
  for (const relation of table.metadata.relationsWithJoinColumns) {
    const changes = relation.joinColumns.some((column) => column.getEntityValue(update) !== undefined);
    if (changes && relation.getEntityValue(entity) !== undefined) forgetRelation(relation, entity);
  }
}

export function forgetRelation(relation: RelationMetadata, entity: Row): void {
  const holder = (relation.embeddedMetadata?.parentPropertyNames ?? []).reduce(
    (object, name) => object?.[name] as Row,
    entity,
  );
  for (const name of [relation.propertyName, `__${relation.propertyName}__`, `__has_${relation.propertyName}__`])
    delete holder?.[name];
}
