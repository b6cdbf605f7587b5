import 'reflect-metadata';
import { ApolloDriver } from '@nestjs/apollo';
import { type DynamicModule, Module, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import type { NestExpressApplication } from '@nestjs/platform-express';

/** Starts an app on loopback and tells the parent process its address. To any message it answers with its heap. */
export async function serve(imports: DynamicModule[]): Promise<void> {
  const graphql = GraphQLModule.forRoot({
    driver: ApolloDriver,
    autoSchemaFile: true,
    playground: false,
    introspection: true,
  });

  @Module({ imports: [graphql, ...imports] })
  class AppModule {}

  const app = await NestFactory.create<NestExpressApplication>(AppModule, { logger: false, abortOnError: false });
  app.useBodyParser('json', { limit: '100mb' });
  app.useGlobalPipes(new ValidationPipe({ transform: true, forbidUnknownValues: false }));
  await app.listen(0, '127.0.0.1');
  process.send?.(await app.getUrl());
  process.on('message', () => {
    globalThis.gc?.();
    process.send?.(process.memoryUsage().heapUsed);
  });
}
