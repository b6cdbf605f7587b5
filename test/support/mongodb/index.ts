import { randomBytes } from 'node:crypto';
import { createConnection } from 'mongoose';
import { startStandIn } from './stand-in.js';

const SERVER = process.env.MONGODB_URL;

export const MONGODB = SERVER ? 'MongoDB' : 'the MongoDB stand-in';

export interface TestMongoDatabase {
  url: string;
  drop(): Promise<void>;
}

/**
 * Makes an empty database on the replica set in `MONGODB_URL`, or else on a stand-in. One that is `standalone`,
 * and so has no transactions, is always on a stand-in.
 */
export async function createMongoDatabase({ standalone = false } = {}): Promise<TestMongoDatabase> {
  const pathname = `quernel_test_${randomBytes(6).toString('hex')}`;
  const named = (server: string) => Object.assign(new URL(server), { pathname }).href;
  if (!SERVER || standalone) {
    const { url, close } = await startStandIn({ standalone });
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
