import { IntrospectAndCompose } from '@apollo/gateway';
import { ApolloGatewayDriver, type ApolloGatewayDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { fork } from 'node:child_process';

// The gateway would otherwise send usage data to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';

/** Each subgraph has a process of its own, since Nest keeps one set of GraphQL types for each process. */
function startSubgraph(name: string): Promise<{ name: string; url: string }> {
  return new Promise((resolve, reject) => {
    fork(new URL(`${name}.ts`, import.meta.url))
      .once('message', (url: string) => resolve({ name, url }))
      .once('exit', () => reject(new Error(`The subgraph "${name}" did not start.`)));
  });
}

const subgraphs = await Promise.all(['users', 'tasks'].map(startSubgraph));

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloGatewayDriverConfig>({
      driver: ApolloGatewayDriver,
      gateway: { supergraphSdl: new IntrospectAndCompose({ subgraphs }) },
    }),
  ],
})
class GatewayModule {}

const app = await NestFactory.create(GatewayModule, { logger: ['warn', 'error'] });
await app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
console.log(`The gateway is at ${await app.getUrl()}/graphql`);
