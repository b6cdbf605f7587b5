import type { EntityManager, QueryRunner } from 'typeorm';
import type { Row } from './core.js';
import { translateError } from './errors.js';
import type { Table } from './schema/table.js';
import type { Statement } from './sql/statement.js';
import { currentManager, outsideOtherTransactions } from './transactions.js';

/** The connection that one call of a service works on. */
export class Session {
  constructor(
    readonly runner: QueryRunner,
    private readonly origin: EntityManager,
  ) {}

  get manager(): EntityManager {
    return this.runner.manager;
  }

  run({ dataSource }: Table, statement: Statement, text: string): Promise<Row[]> {
    const [sql, parameters] = statement.render(text, dataSource.driver);
    return outsideOtherTransactions(this.origin, () => this.runner.query(sql, parameters));
  }
}

/** Lends the connection of the open transaction, or else one from the pool: a replica's, unless `fromPrimary`. */
export async function withSession<R>(
  given: EntityManager,
  table: Table,
  { fromPrimary }: { fromPrimary?: boolean } = {},
  work: (session: Session) => Promise<R>,
): Promise<R> {
  const manager = currentManager(given);
  const { dataSource } = table;
  const runner =
    manager.queryRunner ??
    dataSource.createQueryRunner(fromPrimary ? 'master' : dataSource.defaultReplicationModeForReads());
  try {
    return await work(new Session(runner, manager));
  } catch (error) {
    throw translateError(error, table, 'read');
  } finally {
    if (runner !== manager.queryRunner) await runner.release();
  }
}
