import { randomBytes } from 'node:crypto';
import { DataSource, type DataSourceOptions } from 'typeorm';

export type DatabaseKind = 'sqlite' | 'postgres' | 'mariadb';

const SERVERS = { postgres: process.env.POSTGRES_URL, mariadb: process.env.MYSQL_URL };

/** SQLite, and each server that the environment names. */
export const DATABASES: DatabaseKind[] = [
  'sqlite',
  ...(['postgres', 'mariadb'] as const).filter((kind) => SERVERS[kind]),
];

export interface TestDatabase {
  /** What a data source needs to connect to it. */
  options: DataSourceOptions;
  drop(): Promise<void>;
}

/** Makes an empty database with a name of its own. It fails if the server cannot be reached. */
export async function createDatabase(kind: DatabaseKind): Promise<TestDatabase> {
  if (kind === 'sqlite') return { options: { type: 'sqljs' }, drop: async () => {} };

  const server = SERVERS[kind] as string;
  const name = `quernel_test_${randomBytes(6).toString('hex')}`;
  const administer = async (sql: string) => {
    const admin = await new DataSource({ type: kind, url: server }).initialize();
    await admin.query(sql).finally(() => admin.destroy());
  };
  await administer(`CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(server), { pathname: name }).href;
  return {
    options: { type: kind, url },
    drop: () => administer(`DROP DATABASE ${name}${kind === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}

/** A TypeORM logger that keeps the statements. */
export class StatementLog {
  private statements: string[] = [];

  /** The statements that ran while some work was done. */
  async during(work: () => Promise<unknown>): Promise<string[]> {
    this.statements = [];
    await work();
    return this.statements;
  }

  logQuery(sql: string) {
    this.statements.push(sql);
  }
  logQueryError() {}
  logQuerySlow() {}
  logSchemaBuild() {}
  logMigration() {}
  log() {}
}
