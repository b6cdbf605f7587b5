import { TypeOrmQueryService, type TypeOrmQueryServiceOpts } from 'quernel/typeorm';
import { DataSource, type DataSourceOptions, type DeepPartial, type EntityTarget } from 'typeorm';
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

export interface TestContext extends Connected {
  service<T extends object>(entity: EntityTarget<T>, opts?: TypeOrmQueryServiceOpts<T>): TypeOrmQueryService<T>;
  /** Stores rows through TypeORM alone. */
  save<T extends object>(entity: EntityTarget<T>, ...rows: DeepPartial<T>[]): Promise<T[]>;
}

/** Gives the enclosing `describe` a database, which is there once its tests run. */
export function useDatabase(
  kind: DatabaseKind,
  entities: DataSourceOptions['entities'],
  options?: object,
): TestContext {
  const db = {
    service: (entity, opts) => new TypeOrmQueryService(db.dataSource.getRepository(entity) as never, opts),
    save(entity, ...rows) {
      const repo = db.dataSource.getRepository(entity);
      return repo.save(repo.create(rows));
    },
  } as TestContext;
  beforeAll(async () => void Object.assign(db, await connect(kind, entities, options)));
  afterAll(() => db.close?.());
  return db;
}
