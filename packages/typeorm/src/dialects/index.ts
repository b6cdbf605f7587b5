import type { DataSource } from 'typeorm';
import { Dialect } from './dialect.js';
import { MysqlDialect } from './mysql.js';
import { PostgresDialect } from './postgres.js';
import { SqliteDialect } from './sqlite.js';

const DIALECTS: [Dialect, types: string[]][] = [
  [new PostgresDialect(), ['postgres']],
  [new MysqlDialect(), ['mysql', 'mariadb']],
  [new SqliteDialect(), ['sqlite', 'better-sqlite3', 'sqljs']],
];
const STANDARD = new Dialect();

export function dialectOf({ options }: DataSource): Dialect {
  return DIALECTS.find(([, types]) => types.includes(options.type))?.[0] ?? STANDARD;
}
