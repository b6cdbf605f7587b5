import { type ModelCtor, Sequelize, type SequelizeOptions } from 'sequelize-typescript';
import { createDatabase, type DatabaseKind, StatementLog } from '../databases.js';
import { sqlite3OverSqlJs } from './sqlite3.js';

/** Makes an empty database, and gives what Sequelize needs to connect to it. */
export async function createSequelizeDatabase(
  kind: DatabaseKind,
): Promise<{ options: SequelizeOptions; drop(): Promise<void> }> {
  const { options, drop } = await createDatabase(kind);
  if (kind === 'sqlite') {
    return {
      options: { dialect: 'sqlite', storage: ':memory:', dialectModule: await sqlite3OverSqlJs(), logging: false },
      drop,
    };
  }
  const { hostname: host, port, username, password, pathname } = new URL((options as { url: string }).url);
  const account = { username: decodeURIComponent(username), password: decodeURIComponent(password) };
  const dialect = kind === 'postgres' ? 'postgres' : 'mysql';
  return {
    options: {
      dialect,
      host,
      port: Number(port) || undefined,
      ...account,
      database: pathname.slice(1),
      logging: false,
    },
    drop,
  };
}

/** A connection to a new database that has the models' tables. */
export async function connectSequelize(kind: DatabaseKind, models: ModelCtor[]) {
  const { options, drop } = await createSequelizeDatabase(kind);
  const log = new StatementLog();
  const sequelize = new Sequelize({ ...options, models, logging: (sql) => log.logQuery(sql) });
  await sequelize.sync();
  return { sequelize, log, close: () => sequelize.close().finally(drop) };
}
