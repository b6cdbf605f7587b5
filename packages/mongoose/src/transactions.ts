import { setTimeout } from 'node:timers/promises';
import type { ClientSession, Connection, mongo } from 'mongoose';
import {
  getOrCreate,
  inTransaction,
  isInTransaction,
  joinTransaction,
  type ReadOptions,
  type Transaction,
  type Transactional,
} from './core.js';
import { endedTransaction, isTransient, unsupported } from './errors.js';

interface OpenTransaction extends Transaction {
  readonly session: ClientSession;
  /** How many writes the whole transaction has sent. */
  readonly sent: { writes: number };
}

const deployments = new WeakMap<mongo.MongoClient, Transactional<OpenTransaction>>();

const deploymentOf = (connection: Connection): Transactional<OpenTransaction> =>
  getOrCreate(deployments, connection.getClient(), () => ({ begin: (outer) => begin(connection, outer) }));

async function begin(connection: Connection, outer: OpenTransaction | undefined): Promise<OpenTransaction> {
  if (outer) return partOf(outer);
  const apps = sessionOfMongoose(connection);
  if (apps) return { session: apps, sent: { writes: 0 }, commit: async () => {}, rollback: async () => {} };

  const session = await connection.startSession();
  if (!hasTransactions(connection)) {
    await session.endSession();
    throw unsupported(
      'undo a write on a standalone server. Use a replica set, or do without transactions, nested writes and after-hooks',
    );
  }
  session.startTransaction({ readPreference: 'primary' });
  const refused = (cause: unknown): never => {
    throw isTransient(cause) ? endedTransaction(cause) : cause;
  };
  return {
    session,
    sent: { writes: 0 },
    commit: () => session.commitTransaction().then(() => session.endSession(), refused),
    // Ending a session aborts its transaction.
    rollback: () => session.endSession(),
  };
}

/** MongoDB has no savepoints, so a part that fails after it has written takes the whole transaction with it. */
function partOf({ session, sent }: OpenTransaction): OpenTransaction {
  const before = sent.writes;
  return {
    session,
    sent,
    commit: async () => {},
    async rollback() {
      if (sent.writes > before) throw unsupported('undo a part of a transaction');
    },
  };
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

/**
 * The session of the transaction that the calling code runs in, for queries of your own to take part in it.
 *
 * @example
 * await RoomModel.updateOne({ _id }, { $inc: { visits: 1 } }, { session: await currentSession(RoomModel.db) });
 */
export function currentSession(connection: Connection): Promise<ClientSession | undefined> {
  return sendWrite(connection, async ({ session }) => session);
}

const ATTEMPTS = 20;

/**
 * Runs work in a transaction, or as part of the open one. MongoDB does not make a second writer wait but refuses it,
 * so a transaction of its own is tried again then.
 */
export async function atomically<R>(connection: Connection, work: () => Promise<R>): Promise<R> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await inTransaction(deploymentOf(connection), () => work());
    } catch (error) {
      const isOwn = !isInTransaction() && !sessionOfMongoose(connection);
      if (!isOwn || !isTransient(error) || attempt === ATTEMPTS) throw error;
      await setTimeout(Math.random() * 10 * attempt);
    }
  }
}

export interface CommandOptions {
  session?: ClientSession;
  readPreference?: 'primary';
}

/** Sends a read, as part of the open transaction if there is one. */
export function send<R>(
  connection: Connection,
  opts: ReadOptions,
  command: (options: CommandOptions) => PromiseLike<R>,
): Promise<R> {
  return joinTransaction(deploymentOf(connection), async (open) =>
    command({
      ...(open && { session: open.session }),
      ...((open || opts.fromPrimary) && { readPreference: 'primary' }),
    }),
  );
}

export function sendWrite<R>(connection: Connection, command: (options: CommandOptions) => PromiseLike<R>): Promise<R> {
  return joinTransaction(deploymentOf(connection), async (open) => {
    if (open) open.sent.writes += 1;
    return command(open ? { session: open.session } : {});
  });
}
