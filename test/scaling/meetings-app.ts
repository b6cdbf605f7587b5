// One replica of an app whose events travel through Redis.
import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule, ID, ObjectType } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RedisPubSub } from 'graphql-redis-subscriptions';
import { Authorize, FilterableField, IDField, NestjsQueryGraphQLModule, pubSubToken } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, Entity, PrimaryColumn } from 'typeorm';

const { DATABASE, REDIS_URL, CHANNEL_PREFIX } = process.env as Record<string, string>;

@Entity()
@ObjectType()
@Authorize({ authorize: ({ req }) => (req.headers.team ? { team: { eq: req.headers.team } } : {}) })
class Meeting {
  @PrimaryColumn() @IDField(() => ID) id!: number;
  @Column() @FilterableField() team!: string;
  @Column() @FilterableField() startsAt!: Date;
}

/** Keeps runs that share a Redis server apart. */
class PrefixedPubSub extends RedisPubSub {
  override publish<T>(topic: string, payload: T) {
    return super.publish(CHANNEL_PREFIX + topic, payload);
  }
}

const pubSub = new PrefixedPubSub({ connection: REDIS_URL, triggerTransform: (topic) => CHANNEL_PREFIX + topic });

@Module({
  imports: [
    TypeOrmModule.forRoot({ ...JSON.parse(DATABASE), entities: [Meeting], synchronize: true, retryAttempts: 0 }),
    GraphQLModule.forRoot<ApolloDriverConfig>({
      driver: ApolloDriver,
      autoSchemaFile: true,
      subscriptions: { 'graphql-ws': true },
      context: ({ req, connectionParams }: any) => ({ req: req ?? { headers: connectionParams } }),
    }),
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Meeting])],
      resolvers: [{ DTOClass: Meeting, EntityClass: Meeting, enableSubscriptions: true }],
      pubSub: { provide: pubSubToken(), useValue: pubSub },
    }),
  ],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
console.log(`${await app.getUrl()}/graphql`);
