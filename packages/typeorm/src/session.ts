import type { EntityManager, QueryRunner } from 'typeorm';
import { inTransaction, type ReadOptions, type Row } from './core.js';
import { type Action, translateError } from './errors.js';
import type { Table } from './schema/table.js';
import type { Statement } from './sql/statement.js';
import { connectionsOf } from './transactions.js';

/** The connection that one call of a service works on. */
export class Session {
  constructor(readonly runner: QueryRunner) {}

  get manager(): EntityManager {
    return this.runner.manager;
  }

  run({ dataSource }: Table, statement: Statement, text: string): Promise<Row[]> {
    return this.runner.query(...statement.render(text, dataSource.driver));
  }
}

/** A session inside a transaction. */
export class WriteSession extends Session {
  constructor(
    runner: QueryRunner,
    /** Statements to run once the outermost transaction has ended. */
    readonly cleanup: string[],
  ) {
    super(runner);
  }
}

/** Runs a read, or a write of one statement, in the open transaction, or else on a replica, unless `fromPrimary`. */
export function withSession<R>(
  manager: EntityManager,
  table: Table,
  options: ReadOptions | undefined,
  work: (session: Session) => Promise<R>,
  action: Action = 'read',
): Promise<R> {
  return connectionsOf(manager)
    .lend(options?.fromPrimary, (runner) => work(new Session(runner)))
    .catch((error) => Promise.reject(translateError(error, table, action)));
}

/** Runs a write in a transaction, or in a savepoint of the one that is open. Services that it calls take part. */
export function withWriteSession<R>(
  manager: EntityManager,
  table: Table,
  action: Action,
  work: (session: WriteSession) => Promise<R>,
): Promise<R> {
  return inTransaction(connectionsOf(manager), ({ runner, cleanup }) => work(new WriteSession(runner, cleanup))).catch(
    (error) => Promise.reject(translateError(error, table, action)),
  );
}
