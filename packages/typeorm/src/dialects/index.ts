import type { DataSource } from 'typeorm';
import { Dialect } from './dialect.js';
import { MysqlDialect } from './mysql.js';
import { PostgresDialect } from './postgres.js';
import { SqliteDialect } from './sqlite.js';

const DIALECTS: [Dialect, types: string[]][] = [
  [new PostgresDialect('postgres'), ['postgres']],
  [new MysqlDialect('mysql'), ['mysql', 'mariadb']],
  [new SqliteDialect('sqlite'), ['sqlite', 'better-sqlite3', 'sqljs']],
];

export function dialectOf({ options }: DataSource): Dialect {
  return DIALECTS.find(([, types]) => types.includes(options.type))?.[0] ?? new Dialect(options.type);
}
