import type { DynamicModule, Provider } from '@nestjs/common';
import { getRepositoryToken, TypeOrmModule } from '@nestjs/typeorm';
import type { DataSource, DataSourceOptions, ObjectLiteral, Repository } from 'typeorm';
import { type Class, getQueryServiceToken } from './core.js';
import { TypeOrmQueryService } from './service.js';

/**
 * Provides a `QueryService` and the repository for each entity.
 *
 * @example
 * NestjsQueryTypeOrmModule.forFeature([Album, Track]);
 * NestjsQueryTypeOrmModule.forFeature([AuditEntry], 'audit'); // on a named data source
 */
export class NestjsQueryTypeOrmModule {
  static forFeature(entities: Class<unknown>[], dataSource?: DataSource | DataSourceOptions | string): DynamicModule {
    const repositories = TypeOrmModule.forFeature(entities, dataSource);
    const services = entities.map((entity): Provider => ({
      provide: getQueryServiceToken(entity),
      inject: [getRepositoryToken(entity, dataSource)],
      useFactory: (repo: Repository<ObjectLiteral>) => new TypeOrmQueryService(repo),
    }));
    return {
      module: NestjsQueryTypeOrmModule,
      imports: [repositories],
      providers: services,
      exports: [...services, repositories],
    };
  }
}
