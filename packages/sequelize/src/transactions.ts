import type { Sequelize, Transaction } from 'sequelize';
import {
  getOrCreate,
  joinTransaction,
  type Transaction as Completion,
  type Transactional,
  Turns,
  turnsOnPool,
} from './core.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { settingsOf } from './schema/internals.js';

export interface OpenTransaction extends Completion {
  /** Savepoints share it with the transaction around them, so that its `afterCommit` hooks wait for the real commit. */
  readonly transaction: Transaction;
}

const databases = new WeakMap<Sequelize, Database>();

export const databaseOf = (sequelize: Sequelize): Database =>
  getOrCreate(databases, sequelize, () => new Database(sequelize));

/**
 * The transaction that the calling code runs in, for queries of your own to take part in it.
 *
 * @example
 * await Track.increment('plays', { where: { id }, transaction: await currentTransaction(sequelize) });
 */
export function currentTransaction(sequelize: Sequelize): Promise<Transaction | undefined> {
  return joinTransaction(databaseOf(sequelize), async (open) => open?.transaction);
}

class Database implements Transactional<OpenTransaction> {
  private readonly dialect: Dialect;
  private readonly turns: Turns;
  private savepoints = 0;

  constructor(private readonly sequelize: Sequelize) {
    this.dialect = dialectOf(sequelize);
    this.turns = this.dialect.hasOneWriter ? new Turns() : turnsOnPool(settingsOf(sequelize).options.pool?.max ?? 5);
  }

  /** Under `Sequelize.useCLS`, the transaction that the app has begun. */
  get appTransaction(): Transaction | undefined {
    return (settingsOf(this.sequelize).constructor._cls?.get('transaction') ?? undefined) as Transaction | undefined;
  }

  /** Sends a read that is in no transaction. With one writer, it would otherwise see or meet another's. */
  outside<R>(statement: () => Promise<R>): Promise<R> {
    return this.dialect.hasOneWriter && !this.appTransaction ? this.turns.take(statement) : statement();
  }

  async begin(outer: OpenTransaction | undefined): Promise<OpenTransaction> {
    const enclosing = outer?.transaction ?? this.appTransaction;
    if (enclosing) return this.savepoint(enclosing);

    const { sequelize, dialect } = this;
    const release = await this.turns.acquire();
    const isolationLevel = (settingsOf(sequelize).options.isolationLevel as Dialect['isolation']) ?? dialect.isolation;
    try {
      const transaction = await sequelize.transaction(isolationLevel && { isolationLevel });
      return {
        transaction,
        async commit() {
          if (dialect.abortsSilently) await sequelize.query('SELECT 1', { transaction });
          await transaction.commit().finally(release);
        },
        rollback: () => transaction.rollback().finally(release),
      };
    } catch (error) {
      release();
      throw error;
    }
  }

  private async savepoint(transaction: Transaction): Promise<OpenTransaction> {
    const name = `SAVEPOINT quernel_${this.savepoints++}`;
    const send = (sql: string): Promise<unknown> => this.sequelize.query(sql, { transaction });
    await send(name);
    return { transaction, commit: () => send(`RELEASE ${name}`), rollback: () => send(`ROLLBACK TO ${name}`) };
  }
}
