import { DataSource, type DataSourceOptions } from 'typeorm';
import { createDatabase, type DatabaseKind, StatementLog } from '../../../../test/support/databases.js';

export interface Connected {
  dataSource: DataSource;
  log: StatementLog;
  close(): Promise<void>;
}

/** A data source on a new database that has the tables of these entities. */
export async function connect(
  kind: DatabaseKind,
  entities: DataSourceOptions['entities'],
  options: object = {},
): Promise<Connected> {
  const database = await createDatabase(kind);
  const log = new StatementLog();
  const dataSource = new DataSource({ ...database.options, entities, logger: log, synchronize: true, ...options });
  const close = async () => {
    if (dataSource.isInitialized) await dataSource.destroy();
    await database.drop();
  };
  await dataSource.initialize().catch((error: unknown) => close().then(() => Promise.reject(error)));
  return { dataSource, log, close };
}
