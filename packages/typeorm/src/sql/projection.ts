import type { EntityMetadata, QueryRunner } from 'typeorm';
import { getOrCreate, type Row } from '../core.js';
import type { Column } from '../schema/column.js';
import { type Identity, identityOf, type Key } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { Source } from './source.js';

/** Turns a selected value into the property's. */
export function readerOf(table: Table, column: Column): (selected: unknown) => unknown {
  const unwrap = table.dialect.unwrap(column);
  return unwrap ? (selected) => column.fromDatabase(unwrap(selected)) : (selected) => column.fromDatabase(selected);
}

/** The columns of an entity in a SELECT, and the way from a raw row to an entity. */
export interface Projection {
  sql: string;
  /** False for the row of nulls that an outer join gives. */
  isPresent(raw: Row): boolean;
  hydrate(raw: Row, runner: QueryRunner): Row;
}

const projections = new WeakMap<Table, Map<string, Projection>>();

export function projectionOf({ table, alias }: Source): Projection {
  return getOrCreate(
    getOrCreate(projections, table, () => new Map()),
    alias,
    () => project(table, alias),
  );
}

/** Result columns get short names of our own, since a database cuts long ones off. */
function project(table: Table, alias: string): Projection {
  const selected = table.columns
    .filter(
      ({ metadata }) => metadata.isPrimary || metadata.isDiscriminator || (metadata.isSelect && !metadata.isVirtual),
    )
    .map((column, index) => ({ column, name: `${alias}_${index}` }));
  const discriminator = selected.find(({ column }) => column.metadata.isDiscriminator)?.name;
  const witness = selected.find(({ column }) => column.metadata.isPrimary) ?? selected[0];

  const hydratorOf = (metadata: EntityMetadata): Projection['hydrate'] => {
    const belongs = ({ column }: (typeof selected)[number]): boolean =>
      !column.metadata.isVirtual &&
      metadata.columns.some(
        ({ databaseName, target }) =>
          databaseName === column.metadata.databaseName &&
          !metadata.childEntityMetadatas.some((child) => child.target === target),
      );
    const fields = selected
      .filter(belongs)
      .map(({ column, name }) => ({ name, read: readerOf(table, column), ...setterOf(column) }));
    return (raw, runner) => {
      const entity = metadata.create(runner, FROM_DATABASE) as Row;
      for (const { name, read, property, set } of fields) {
        if (set) set(entity, read(raw[name]));
        else entity[property] = read(raw[name]);
      }
      return entity;
    };
  };
  const own = hydratorOf(table.metadata);
  const children = new Map(
    table.metadata.childEntityMetadatas.map((child) => [child.discriminatorValue as unknown, hydratorOf(child)]),
  );

  return {
    sql: selected.map(({ column, name }) => `${table.dialect.select(column, column.sql(alias))} AS ${name}`).join(', '),
    isPresent: (raw) => raw[witness.name] !== null,
    hydrate: discriminator ? (raw, runner) => (children.get(raw[discriminator]) ?? own)(raw, runner) : own,
  };
}

const FROM_DATABASE = { fromDeserializer: true };

function setterOf({ metadata }: Column): { property: string; set?: (entity: Row, value: unknown) => void } {
  return {
    property: metadata.propertyName,
    set: metadata.embeddedMetadata && ((entity, value) => metadata.setEntityValue(entity, value)),
  };
}

/** A key in a SELECT, and the way back from a raw row. */
export interface KeyProjection {
  sql: string;
  /** The names of its result columns. */
  names: string[];
  read(raw: Row): Key;
  identify(raw: Row): Identity;
}

export function keyProjection(table: Table, columns: readonly Column[], sql: readonly string[]): KeyProjection {
  const parts = columns.map((column, index) => ({ name: `k${index}`, read: readerOf(table, column) }));
  const read = (raw: Row): Key => parts.map((part) => part.read(raw[part.name]));
  return {
    sql: columns
      .map((column, index) => `${table.dialect.select(column, sql[index])} AS ${parts[index].name}`)
      .join(', '),
    names: parts.map(({ name }) => name),
    read,
    identify: (raw) => identityOf(columns, read(raw)),
  };
}
