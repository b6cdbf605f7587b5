import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { type DynamicModule, Module, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSourceOptions } from 'typeorm';
import { CatalogueModule } from './catalogue/catalogue.module.js';
import { PlaylistsModule } from './playlists/playlists.module.js';
import { RestModule } from './rest.module.js';
import { SalesModule } from './sales/sales.module.js';

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloDriverConfig>({
      driver: ApolloDriver,
      autoSchemaFile: true,
      graphiql: false,
      includeStacktraceInErrorResponses: false,
    }),
    CatalogueModule,
    PlaylistsModule,
    SalesModule,
    RestModule,
  ],
  providers: [{ provide: APP_PIPE, useValue: new ValidationPipe({ transform: true }) }],
})
export class AppModule {
  static on(database: DataSourceOptions): DynamicModule {
    const orm = TypeOrmModule.forRoot({ ...database, autoLoadEntities: true, toRetry: () => false });
    return { module: AppModule, imports: [orm] };
  }
}
