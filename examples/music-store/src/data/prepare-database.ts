import type { DataSource, EntityManager } from 'typeorm';
import { SettingsError } from '../settings.js';
import type { Dataset } from './read-chinook.js';
import { type Table, TABLES } from './tables.js';

/** Keeps an insert within every driver's limit on parameters. */
const ROWS_PER_INSERT = 500;

/** Creates and fills the tables of a new database, and leaves any other as it is. Tells whether it was filled. */
export async function prepareDatabase(dataSource: DataSource, dataset: Dataset): Promise<boolean> {
  await createTables(dataSource);
  return dataSource.transaction(async (manager) => {
    for (const { entity } of TABLES) if (await manager.exists(entity, { withDeleted: true })) return false;
    for (const table of TABLES) await insert(dataSource, manager, table, dataset.get(table.name) ?? []);
    return true;
  });
}

/** TypeORM's `synchronize` drops the columns that it does not know, so it never gets to see an existing table. */
async function createTables(dataSource: DataSource): Promise<void> {
  const names = TABLES.map(({ entity }) => dataSource.getMetadata(entity).tableName);
  const runner = dataSource.createQueryRunner();
  const existing = await runner.getTables(names).finally(() => runner.release());
  if (existing.length === 0) return dataSource.synchronize();
  if (existing.length < names.length) {
    const found = existing.map(({ name }) => name).join(', ');
    throw new SettingsError(`The database has only some of the store's tables (${found}). Give it an empty database.`);
  }
}

async function insert(dataSource: DataSource, manager: EntityManager, table: Table, rows: object[]): Promise<void> {
  const { entity, columns } = table;
  const { tableName, versionColumn } = dataSource.getMetadata(entity);
  // TypeORM writes a generated id only where its column is named.
  const properties = [...Object.keys(columns), ...(versionColumn ? [versionColumn.propertyName] : [])];
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
    const batch = rows.slice(start, start + ROWS_PER_INSERT);
    await manager.createQueryBuilder().insert().into(entity, properties).values(batch).updateEntity(false).execute();
  }
  // Only PostgreSQL does not go on counting from the largest id by itself.
  if (columns.id && dataSource.options.type === 'postgres') {
    await manager.query(`SELECT setval(pg_get_serial_sequence('${tableName}', 'id'), MAX(id)) FROM ${tableName}`);
  }
}
