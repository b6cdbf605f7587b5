import type { Sequelize } from 'sequelize';
import { Dialect } from './dialect.js';
import { MysqlDialect } from './mysql.js';
import { PostgresDialect } from './postgres.js';
import { SqliteDialect } from './sqlite.js';

const DIALECTS: Record<string, typeof Dialect> = {
  postgres: PostgresDialect,
  mysql: MysqlDialect,
  mariadb: MysqlDialect,
  sqlite: SqliteDialect,
};

export const dialectOf = (sequelize: Sequelize): Dialect =>
  new (DIALECTS[sequelize.getDialect()] ?? Dialect)(sequelize);
