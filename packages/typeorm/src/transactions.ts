import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { getOrCreate, joinTransaction, type Transaction, type Transactional, Turns, turnsOnPool } from './core.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { driverErrorOf, translateCommitError } from './errors.js';
import { PreparedStatements } from './prepared.js';
import { dataSourceOf } from './schema/table.js';

export interface OpenTransaction extends Transaction {
  readonly runner: QueryRunner;
  /** Statements to run on the connection once the outermost transaction has ended, either way. */
  readonly cleanup: string[];
}

const known = new WeakMap<DataSource | QueryRunner, Connections>();
let savepoints = 0;

/** Where a repository's statements go: its data source, or the connection that the app has bound it to. */
export function connectionsOf(manager: EntityManager): Connections {
  const dataSource = dataSourceOf(manager);
  const bound = manager.queryRunner && !dialectOf(dataSource).hasOneConnection ? manager.queryRunner : undefined;
  return getOrCreate(known, bound ?? dataSource, () => new Connections(dataSource, bound));
}

export class Connections implements Transactional<OpenTransaction> {
  private readonly dialect: Dialect;
  /** On a single connection, work would otherwise run in the middle of somebody else's transaction. */
  private readonly turns: Turns | undefined;
  private readonly transactionTurns: Turns;
  private readonly prepared: PreparedStatements | undefined;

  constructor(
    readonly dataSource: DataSource,
    private readonly bound: QueryRunner | undefined,
  ) {
    this.dialect = dialectOf(dataSource);
    this.turns = bound || this.dialect.hasOneConnection ? new Turns() : undefined;
    this.transactionTurns = this.turns ?? turnsOnPool(poolSizeOf(dataSource));
    this.prepared = bound ? undefined : PreparedStatements.of(dataSource);
  }

  /** Lends the connection of the open transaction, or else one from the pool: a replica's, unless `fromPrimary`. */
  lend<R>(fromPrimary: boolean | undefined, work: (runner: QueryRunner) => Promise<R>): Promise<R> {
    return joinTransaction(this, async (transaction) => {
      if (transaction) return work(transaction.runner);
      const { dataSource, bound } = this;
      const runner =
        bound ?? dataSource.createQueryRunner(fromPrimary ? 'master' : dataSource.defaultReplicationModeForReads());
      this.prepared?.attachTo(runner);
      try {
        return await work(this.turns ? takingTurns(runner, this.turns) : runner);
      } finally {
        if (!bound) await runner.release();
      }
    });
  }

  /** Notes that a runner works for this data source, so that a repository bound to it joins its transactions. */
  adopt(runner: QueryRunner): QueryRunner {
    known.set(runner, this);
    return runner;
  }

  async begin(outer: OpenTransaction | undefined): Promise<OpenTransaction> {
    if (outer) return { ...outer, ...(await savepoint(outer.runner)) };

    const releaseTurn = await this.transactionTurns.acquire();
    const runner = this.bound ?? this.dataSource.createQueryRunner('master');
    if (!this.turns) refuseAfterAbort(this.adopt(runner), this.dialect);
    const cleanup: string[] = [];
    const end = async (): Promise<void> => {
      // These fail only with the connection, and then the server has cleaned up.
      for (const sql of cleanup) await runner.query(sql).catch(() => undefined);
      releaseTurn();
      if (!this.bound) await runner.release();
    };

    try {
      // A transaction that is active already is the app's own.
      const inner = await (runner.isTransactionActive ? savepoint(runner) : this.start(runner));
      return { runner, cleanup, commit: () => inner.commit().then(end), rollback: () => inner.rollback().finally(end) };
    } catch (error) {
      await end();
      throw error;
    }
  }

  private async start(runner: QueryRunner): Promise<Transaction> {
    const { isolationLevel = this.dialect.isolation } = this.dataSource.options as { isolationLevel?: never };
    await runner.startTransaction(isolationLevel);
    return {
      commit: () =>
        runner.commitTransaction().catch((error) => Promise.reject(translateCommitError(error, this.dataSource))),
      rollback: () => runner.rollbackTransaction(),
    };
  }
}

/** The drivers' own default is 10. */
function poolSizeOf({ options }: DataSource): number {
  const { poolSize, extra } = options as { poolSize?: number; extra?: { max?: number; connectionLimit?: number } };
  return Number(extra?.max ?? extra?.connectionLimit ?? poolSize ?? 10);
}

/** TypeORM's own savepoints would tell subscribers of a commit each, and lose count if a rollback fails. */
async function savepoint(runner: QueryRunner): Promise<Transaction> {
  const name = `SAVEPOINT quernel_${(savepoints = (savepoints + 1) % Number.MAX_SAFE_INTEGER)}`;
  await runner.query(name);
  return { commit: () => runner.query(`RELEASE ${name}`), rollback: () => runner.query(`ROLLBACK TO ${name}`) };
}

export type RunQuery = (...args: [sql: string, ...rest: never[]]) => Promise<never>;

function takingTurns(runner: QueryRunner, turns: Turns): QueryRunner {
  const query: RunQuery = (...args) => turns.take(() => (runner.query as RunQuery)(...args));
  return Object.create(runner, { query: { value: query } }) as QueryRunner;
}

/**
 * Some errors end a transaction even if the app catches them. PostgreSQL would then answer COMMIT with a silent
 * rollback, and MySQL would commit each later statement alone.
 */
function refuseAfterAbort(runner: QueryRunner, dialect: Dialect): void {
  const query = runner.query.bind(runner) as RunQuery;
  let abort: { cause: unknown } | undefined;
  const guarded: RunQuery = async (...args) => {
    const isRollback = args[0].startsWith('ROLLBACK');
    if (abort && !isRollback) throw new Error('The transaction cannot go on, since a statement in it failed.', abort);
    try {
      const result = await query(...args);
      if (isRollback) abort = undefined;
      return result;
    } catch (error) {
      const driverError = driverErrorOf(error);
      if (driverError && runner.isTransactionActive && dialect.abortsTransaction(driverError))
        abort ??= { cause: error };
      throw error;
    }
  };
  runner.query = guarded;
}
