import type { DynamicModule, Provider } from '@nestjs/common';
import { type DiscriminatorOptions, getModelToken, type ModelDefinition, MongooseModule } from '@nestjs/mongoose';
import { type Class, getQueryServiceToken, passValuesFor } from './core.js';
import { type AnyModel, documentClasses } from './schema/collection.js';
import { MongooseQueryService } from './service.js';

/** A model as `MongooseModule.forFeature` takes it, with the class that names its service. */
export interface NestjsQueryModelDefinition<Entity = unknown> extends ModelDefinition {
  document: Class<Entity>;
  /** One that names a `document` gets a service of its own, which sees only its documents. */
  discriminators?: (DiscriminatorOptions & { document?: Class<unknown> })[];
}

/**
 * Provides a `QueryService` and the model for each definition.
 *
 * @example
 * NestjsQueryMongooseModule.forFeature([{ document: Room, name: Room.name, schema: RoomSchema }]);
 * NestjsQueryMongooseModule.forFeature([{ document: Entry, name: 'Entry', schema }], 'audit'); // a named connection
 */
export class NestjsQueryMongooseModule {
  static forFeature(models: NestjsQueryModelDefinition[], connectionName?: string): DynamicModule {
    const mongoose = MongooseModule.forFeature(models, connectionName);
    const providers = models
      .flatMap((model) => [model, ...(model.discriminators ?? [])])
      .flatMap(({ document, name }) => (document ? serviceOf(document, getModelToken(name, connectionName)) : []));
    return { module: NestjsQueryMongooseModule, imports: [mongoose], providers, exports: [...providers, mongoose] };
  }
}

function serviceOf(document: Class<unknown>, modelToken: string): Provider {
  passValuesFor(document);
  return {
    provide: getQueryServiceToken(document),
    inject: [modelToken],
    useFactory(model: AnyModel) {
      documentClasses.set(model, document);
      return new MongooseQueryService(model);
    },
  };
}
