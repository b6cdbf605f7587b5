import { BadRequestError, type Id, isRecord, type Row } from '../core.js';
import type { Column } from './column.js';
import type { Table } from './table.js';

/** The values of a key's columns, as properties hold them. */
export type Key = readonly unknown[];

export type Identity = string | number;

export const keyIn = (columns: readonly Column[], entity: Row): Key => columns.map((column) => column.valueIn(entity));

export const isComplete = (key: Key): boolean => key.length > 0 && key.every((value) => value != null);

/** Equal for equal keys, so that it can key a map. */
export function identityOf(columns: readonly Column[], key: Key): Identity {
  if (columns.length === 1) return columns[0].identityOf(key[0]);
  return JSON.stringify(columns.map((column, index) => column.identityOf(key[index])));
}

export function distinctKeys(columns: readonly Column[], keys: readonly Key[]): Key[] {
  return [...new Map(keys.map((key) => [identityOf(columns, key), key])).values()];
}

/** Reads an id: one value, or an object with the properties of a primary key of several columns. */
export function keyOfId(table: Table, id: unknown): Key {
  if (table.key.length === 0) throw new BadRequestError(`${table.name} has no primary key to find a row by.`);
  if (isRecord(id) && table.key[0].valueIn(id) !== undefined) return keyIn(table.key, id);
  if (table.key.length === 1) return [id];
  const paths = table.key.map(({ path }) => path).join(' and ');
  throw new BadRequestError(`The id of a ${table.name} must be an object with ${paths}.`);
}

/** The opposite of `keyOfId`. */
export function idOfKey({ key: columns }: Table, key: Key): Id {
  if (columns.length === 1) return key[0] as Id;
  const id = {};
  columns.forEach(({ metadata }, index) => metadata.setEntityValue(id, key[index]));
  return id as Id;
}

/** How many keys one statement takes. A list of single values travels as one parameter. */
export const keysPerStatement = (columns: readonly Column[]): number => (columns.length === 1 ? 50_000 : 2_000);
