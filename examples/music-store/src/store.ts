import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DataSource } from 'typeorm';
import { AppModule } from './app.module.js';
import { prepareDatabase } from './data/prepare-database.js';
import { readChinook, SAMPLE } from './data/read-chinook.js';
import { graphiql } from './graphiql/graphiql.js';
import { tabsFor } from './graphiql/tabs.js';
import { serveSwagger } from './rest.module.js';
import type { Settings } from './settings.js';

export interface Store {
  app: INestApplication;
  /** False where the database had data already, which was kept. */
  filled: boolean;
}

/** What keeps the store from starting is thrown, so there is no need to log it too. */
const WARNINGS_ONLY = { log() {}, error() {}, warn: console.warn };

/** Starts the store on loopback. */
export async function openStore({ port, database, chinook = SAMPLE }: Settings): Promise<Store> {
  const dataset = readChinook(chinook);
  const app = await NestFactory.create(AppModule.on(database), { logger: WARNINGS_ONLY, abortOnError: false });
  try {
    const filled = await prepareDatabase(app.get(DataSource), dataset);
    serveSwagger(app);
    await app.use(graphiql(tabsFor(database.type))).listen(port, '127.0.0.1');
    return { app, filled };
  } catch (error) {
    await app.close();
    throw error;
  }
}
