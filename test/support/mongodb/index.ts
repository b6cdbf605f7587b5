import { randomBytes } from 'node:crypto';
import { createConnection } from 'mongoose';
import { startMongod } from './mongod.js';
import { startStandIn } from './stand-in.js';

const { MONGODB_URL: SERVER, MONGOD } = process.env;

export const IS_REAL_MONGODB = Boolean(SERVER || MONGOD);

export const MONGODB = IS_REAL_MONGODB ? 'MongoDB' : 'the MongoDB stand-in';

export interface TestMongoDatabase {
  url: string;
  drop(): Promise<void>;
}

/**
 * Makes an empty database on the replica set in `MONGODB_URL`. Without that, or to be `standalone` and so without
 * transactions, it gets a server of its own: the program in `MONGOD`, or else a stand-in.
 */
export async function createMongoDatabase({ standalone = false } = {}): Promise<TestMongoDatabase> {
  const pathname = `quernel_test_${randomBytes(6).toString('hex')}`;
  const named = (server: string) => Object.assign(new URL(server), { pathname }).href;
  if (!SERVER || standalone) {
    const { url, close } = await (MONGOD ? startMongod(MONGOD, { standalone }) : startStandIn({ standalone }));
    return { url: named(url), drop: close };
  }
  return {
    url: named(SERVER),
    async drop() {
      const connection = await createConnection(named(SERVER)).asPromise();
      await connection.dropDatabase().finally(() => connection.close());
    },
  };
}
