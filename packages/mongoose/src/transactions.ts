import type { ClientSession, Connection, mongo } from 'mongoose';
import { OpenTransactions, type ReadOptions } from './core.js';

interface Transaction {
  session: ClientSession;
  /** Why a part of it failed. */
  failure?: { error: unknown };
}

const open = new OpenTransactions<mongo.MongoClient, Transaction>();

/**
 * The session of the transaction that the calling code runs in, for queries of your own to take part in it.
 *
 * @example
 * await this.Model.updateOne({ _id }, { $inc: { views: 1 } }, { session: currentSession(this.Model.db) });
 */
export function currentSession(connection: Connection): ClientSession | undefined {
  return open.current(connection.getClient())?.session ?? sessionOfMongoose(connection);
}

/** Under its option `transactionAsyncLocalStorage`, Mongoose knows the transaction that the app has begun. */
function sessionOfMongoose({ base }: Connection & { base?: object }): ClientSession | undefined {
  type Storage = { getStore(): { session?: ClientSession } | undefined };
  return (base as { transactionAsyncLocalStorage?: Storage }).transactionAsyncLocalStorage?.getStore()?.session;
}

/** Only a replica set or a sharded cluster has transactions. The driver has no public way to tell. */
export function hasTransactions(connection: Connection): boolean {
  const client = connection.getClient() as { topology?: { description: mongo.TopologyDescription } } | undefined;
  const servers = [...(client?.topology?.description.servers.values() ?? [])];
  return !servers.some(({ type }) => type === 'Standalone');
}

/** Runs work in a transaction, or as part of the open one. After a write conflict, all of the work runs again. */
export async function inTransaction<R>(connection: Connection, work: () => Promise<R>): Promise<R> {
  const client = connection.getClient();
  const enclosing = open.current(client);
  if (enclosing) {
    // MongoDB has no savepoints, so the only way to undo a part is to undo the whole, even if the app goes on.
    return work().catch((error: unknown) => {
      enclosing.failure ??= { error };
      throw error;
    });
  }
  if (sessionOfMongoose(connection)) return work();

  let last: unknown;
  const attempt = async (session: ClientSession): Promise<R> => {
    const transaction: Transaction = { session };
    try {
      const result = await open.enter(client, transaction, work);
      if (transaction.failure) throw transaction.failure.error;
      return result;
    } catch (error) {
      // The driver tries again only if it sees its own error.
      const { cause } = Object(error) as { cause?: Partial<mongo.MongoError> };
      last = error;
      throw cause?.hasErrorLabel?.('TransientTransactionError') ? cause : error;
    }
  };
  return connection.transaction(attempt, { readPreference: 'primary' }).catch((error: unknown) => {
    throw (last as Error | undefined)?.cause === error ? last : error;
  });
}

export interface CommandOptions {
  session?: ClientSession;
  readPreference?: 'primary';
}

/** Sends one command, as part of the open transaction if there is one. A session takes one command at a time. */
export async function send<R>(
  connection: Connection,
  { fromPrimary }: ReadOptions,
  command: (options: CommandOptions) => PromiseLike<R>,
): Promise<R> {
  const session = currentSession(connection);
  if (!session) return command(fromPrimary ? { readPreference: 'primary' } : {});
  return open.inTurn(connection.getClient(), async () => command({ session, readPreference: 'primary' }));
}
