import { Repository } from 'typeorm';
import { getOrCreate, type Row } from '../core.js';
import type { Column } from '../schema/column.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { readerOf } from '../sql/projection.js';
import { Statement } from '../sql/statement.js';

// TypeORM's `save` takes far longer to work out an INSERT than PostgreSQL takes to run it. Where `save` would do
// nothing but that INSERT, it is written here.

const plainTables = new WeakMap<Table, boolean>();

function isPlainTable({ dataSource, metadata, columns }: Table): boolean {
  const spatialTypes = dataSource.driver.spatialTypes as string[];
  const extras = [
    metadata.beforeInsertListeners,
    metadata.afterInsertListeners,
    metadata.embeddeds,
    metadata.lazyRelations,
  ];
  return (
    dataSource.options.type === 'postgres' &&
    !metadata.treeType &&
    !metadata.discriminatorColumn &&
    extras.every((list) => list.length === 0) &&
    !columns.some((column) => column.metadata.isVirtualProperty || spatialTypes.includes(column.type))
  );
}

/** Whether no listener, subscriber, override, cascade or given key has a say in saving these entities. */
export function isPlainInsert(table: Table, repo: Repository<Row>, entities: Row[]): boolean {
  if (!getOrCreate(plainTables, table, () => isPlainTable(table))) return false;
  if (table.dataSource.subscribers.length > 0 || repo.save !== Repository.prototype.save) return false;
  const mustBeUnset = [...table.metadata.relations, ...table.metadata.primaryColumns].map(
    ({ propertyName }) => propertyName,
  );
  return entities.every(
    (entity) =>
      mustBeUnset.every((property) => entity[property] === undefined) &&
      // A function is TypeORM's way to write raw SQL.
      table.columns.every(({ path }) => typeof entity[path] !== 'function'),
  );
}

/** Inserts entities with one statement, and completes them as `save` would. */
export async function insertPlainly(session: Session, table: Table, entities: Row[]): Promise<Row[]> {
  const { driver } = table.dataSource;
  const stored = table.columns.filter(({ metadata }) => !metadata.isVirtual);
  const columns = stored.filter(({ metadata }) => metadata.isInsert && metadata.generationStrategy !== 'increment');
  const statement = new Statement();
  const valueSql = ({ metadata, path }: Column, entity: Row): string => {
    const value: unknown = driver.preparePersistentValue(entity[path], metadata);
    // A transformer may give raw SQL too.
    if (typeof value === 'function') return value();
    return value !== undefined ? statement.bind(value) : metadata.isVersion ? '1' : 'DEFAULT';
  };
  // A statement needs one column, even where the database fills them all.
  const named = columns.length > 0 ? columns : table.key;
  const rows = entities.map((entity) => `(${named.map((column) => valueSql(column, entity)).join(', ')})`);

  const returned = table.metadata
    .getInsertionReturningColumns()
    .map((metadata) => table.columnFor(metadata))
    .filter((column) => stored.includes(column))
    .map((column, index) => ({ column, name: `r${index}`, read: readerOf(table, column) }));
  const returning = returned
    .map(({ column, name }) => `${table.dialect.select(column, column.name)} AS ${name}`)
    .join(', ');
  const into = `INSERT INTO ${table.sql} (${named.map(({ name }) => name).join(', ')})`;
  const raws = await session.run(
    table,
    statement,
    `${into} VALUES ${rows.join(', ')}${returning && ` RETURNING ${returning}`}`,
  );

  const nullable = stored.filter(({ metadata }) => metadata.isNullable);
  entities.forEach((entity, index) => {
    // A trigger may have kept a row out, or sent it to another table.
    if (raws.length === entities.length)
      for (const { column, name, read } of returned) entity[column.path] = read(raws[index][name]);
    for (const { path } of nullable) entity[path] ??= null;
  });
  return entities;
}
