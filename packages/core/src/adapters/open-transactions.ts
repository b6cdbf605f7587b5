import { Ambient } from '../support/ambient.js';
import { getOrCreate } from '../support/objects.js';

interface Open<Transaction> {
  transaction: Transaction | undefined;
  /** Settles when all work that has asked for a turn so far is over. */
  idle: Promise<unknown>;
}

/** Knows, for each database, the transaction that the calling code runs in. */
export class OpenTransactions<Database extends object, Transaction> {
  private readonly ambient = new Ambient<ReadonlyMap<Database, Open<Transaction>>>();
  private readonly outside = new WeakMap<Database, Open<Transaction>>();

  current(database: Database): Transaction | undefined {
    return this.ambient.current?.get(database)?.transaction;
  }

  /** Runs work, and all that it calls, as part of a transaction. */
  enter<R>(database: Database, transaction: Transaction | undefined, work: () => Promise<R>): Promise<R> {
    const open = new Map(this.ambient.current).set(database, { transaction, idle: Promise.resolve() });
    return this.ambient.run(open, work);
  }

  /**
   * Runs work that needs a connection to itself, after all that came before it. Whatever the work calls, such as a
   * hook that uses another service, takes turns inside this turn.
   */
  inTurn<R>(database: Database, work: () => Promise<R>): Promise<R> {
    const open =
      this.ambient.current?.get(database) ??
      getOrCreate(this.outside, database, () => ({ transaction: undefined, idle: Promise.resolve() }));
    const result = open.idle.then(() => this.enter(database, open.transaction, work));
    open.idle = result.catch(() => undefined);
    return result;
  }
}
