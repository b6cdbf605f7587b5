import type { EntityMetadata, QueryRunner } from 'typeorm';
import { getOrCreate, type Row, type SortField } from '../core.js';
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

/** Clients choose the fields, and a table has very many sets of them. */
const PROJECTIONS_PER_TABLE = 200;

/** With `select`, it may leave out the columns that are neither among these nor keys, nor part of the order. */
export function projectionOf(
  { table, alias }: Source,
  select?: readonly string[],
  sorting?: SortField<Row>[],
): Projection {
  const known = getOrCreate(projections, table, () => new Map());
  const wanted = select &&
    !isLoadObserved(table) && [...select, ...(sorting ?? []).map(({ field }) => field.split('.')[0])];
  const name = `${alias} ${wanted && wanted.join()}`;
  if (known.size >= PROJECTIONS_PER_TABLE && !known.has(name)) known.clear();
  return getOrCreate(known, name, () => project(table, alias, (column) => !wanted || isNeeded(table, column, wanted)));
}

export function isLoadObserved({ metadata, dataSource }: Table): boolean {
  return metadata.afterLoadListeners.length > 0 || dataSource.subscribers.some((subscriber) => subscriber.afterLoad);
}

function isNeeded({ metadata }: Table, column: Column, wanted: readonly string[]): boolean {
  const ties = metadata.relations.flatMap(({ joinColumns, inverseRelation }) => [
    ...joinColumns,
    ...[...joinColumns, ...(inverseRelation?.joinColumns ?? []), ...(inverseRelation?.inverseJoinColumns ?? [])].map(
      ({ referencedColumn }) => referencedColumn,
    ),
  ]);
  return (
    wanted.includes(column.path.split('.')[0]) || ties.includes(column.metadata) || metadata.primaryColumns.length === 0
  );
}

/** Result columns get short names of our own, since a database cuts long ones off. */
function project(table: Table, alias: string, isWanted: (column: Column) => boolean): Projection {
  const selected = table.columns
    .filter((column) => {
      const { isPrimary, isDiscriminator, isSelect, isVirtual } = column.metadata;
      return isPrimary || isDiscriminator || (isSelect && !isVirtual && isWanted(column));
    })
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
