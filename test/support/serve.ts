import type { DynamicModule, INestApplication, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Client } from './graphql-app.js';

export interface Served extends Client {
  nest: INestApplication;
  close(): Promise<void>;
}

/** Starts an app from its own root module on a free port of loopback. */
export async function serve(root: Type | DynamicModule): Promise<Served> {
  const options = { logger: false, abortOnError: false, forceCloseConnections: true } as const;
  const nest = await NestFactory.create(root, options);
  await nest.listen(0, '127.0.0.1').catch((error) => nest.close().then(() => Promise.reject(error)));
  const client = new Client(`${await nest.getUrl()}/graphql`);
  return Object.assign(client, { nest, close: () => client.closeSubscribers().then(() => nest.close()) });
}
