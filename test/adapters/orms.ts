import type { DynamicModule } from '@nestjs/common';
import { getConnectionToken as mongooseToken, MongooseModule } from '@nestjs/mongoose';
import { SequelizeModule } from '@nestjs/sequelize';
import { type Connection, Schema, type SchemaDefinition } from 'mongoose';
import type { ModelCtor } from 'sequelize-typescript';
import type { DatabaseKind } from '../support/databases.js';
import { type AppOptions, startApp, type TestApp } from '../support/graphql-app.js';
import { createMongoDatabase } from '../support/mongodb/index.js';
import { createSequelizeDatabase } from '../support/sequelize/index.js';

function dropping(app: TestApp, drop: () => Promise<void>): TestApp {
  const { close } = app;
  return Object.assign(app, { close: () => close().finally(drop) });
}

/** Starts an app whose feature module is served by Sequelize, on a new database. */
export async function startOnSequelize(
  kind: DatabaseKind,
  models: ModelCtor[],
  feature: DynamicModule,
  more?: AppOptions,
): Promise<TestApp> {
  const { options, drop } = await createSequelizeDatabase(kind);
  const root = SequelizeModule.forRoot({ ...options, models, retryAttempts: 0 });
  const app = await startApp({ ...more, imports: [root, feature] });
  await models[0].sequelize?.sync();
  return dropping(app, drop);
}

/** Starts an app whose feature module is served by Mongoose, on a new database. */
export async function startOnMongoose(
  feature: DynamicModule,
  more?: AppOptions,
): Promise<TestApp & { connection: Connection }> {
  const { url, drop } = await createMongoDatabase();
  const app = await startApp({ ...more, imports: [MongooseModule.forRoot(url, { monitorCommands: true }), feature] });
  const connection = app.nest.get<Connection>(mongooseToken());
  await Promise.all(Object.values(connection.models).map((model) => model.init()));
  return Object.assign(dropping(app, drop), { connection });
}

/** A schema whose ids count up from 1 as those of a table do, so that answers can be compared. */
export function numbered(paths: SchemaDefinition, virtuals: Record<string, object> = {}) {
  let last = 0;
  const schema = new Schema({ _id: { type: Number, default: () => ++last }, ...paths }, { id: false });
  schema.virtual('id').get(function () {
    return this._id;
  });
  for (const [name, options] of Object.entries(virtuals)) schema.virtual(name, options);
  return schema;
}

export const toOne = (ref: string, localField: string) => ({ ref, localField, foreignField: '_id', justOne: true });

export const inverse = (ref: string, foreignField: string) => ({ ref, localField: '_id', foreignField });
