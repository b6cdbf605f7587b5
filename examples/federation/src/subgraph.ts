import { ApolloFederationDriver, type ApolloFederationDriverConfig } from '@nestjs/apollo';
import { Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import { type DeepPartial, EntityManager } from 'typeorm';

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'sqljs', autoLoadEntities: true, synchronize: true }),
    GraphQLModule.forRoot<ApolloFederationDriverConfig>({
      driver: ApolloFederationDriver,
      autoSchemaFile: { federation: 2 },
    }),
  ],
})
class SubgraphModule {}

/** Serves a module as a subgraph with a database of its own, for as long as the parent process lives. */
export async function serveSubgraph<Row extends object>(feature: Type, entity: Type<Row>, rows: DeepPartial<Row>[]) {
  const app = await NestFactory.create({ module: SubgraphModule, imports: [feature] }, { logger: ['error'] });
  await app.get(EntityManager).save(entity, rows);
  await app.listen(0, '127.0.0.1');
  process.on('disconnect', () => process.exit());
  process.send?.(`${await app.getUrl()}/graphql`);
}
