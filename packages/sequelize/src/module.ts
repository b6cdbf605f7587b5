import type { DynamicModule } from '@nestjs/common';
import { getModelToken, SequelizeModule } from '@nestjs/sequelize';
import type { ModelCtor, SequelizeOptions } from 'sequelize-typescript';
import { getQueryServiceToken, passValuesFor } from './core.js';
import { SequelizeQueryService } from './service.js';

/**
 * Provides a `QueryService` for each model, and the model itself.
 *
 * @example
 * NestjsQuerySequelizeModule.forFeature([Album, Track]);
 * NestjsQuerySequelizeModule.forFeature([AuditEntry], 'audit'); // on a named connection
 */
export class NestjsQuerySequelizeModule {
  static forFeature(models: ModelCtor[], connection?: (SequelizeOptions & { name?: string }) | string): DynamicModule {
    const name = typeof connection === 'object' ? connection.name : connection;
    const sequelize = SequelizeModule.forFeature(models, name);
    models.forEach(passValuesFor);
    const providers = models.map((model) => ({
      provide: getQueryServiceToken(model),
      inject: [getModelToken(model, name)],
      useFactory: (connected: ModelCtor) => new SequelizeQueryService(connected),
    }));
    return { module: NestjsQuerySequelizeModule, imports: [sequelize], providers, exports: [...providers, sequelize] };
  }
}
