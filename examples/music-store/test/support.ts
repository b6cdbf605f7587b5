import type { DataSourceOptions } from 'typeorm';
import { Client } from '../../../test/support/graphql-app.js';
import { openStore, type Store } from '../src/store.js';

export type TestStore = Client & Store & { close(): Promise<void> };

/** The store on a free port, with a client. */
export async function startStore(
  database: DataSourceOptions = { type: 'sqljs' },
  chinook?: string,
): Promise<TestStore> {
  const store = await openStore({ port: 0, database, chinook });
  const client = new Client(`${await store.app.getUrl()}/graphql`);
  return Object.assign(client, store, { close: () => store.app.close() });
}
