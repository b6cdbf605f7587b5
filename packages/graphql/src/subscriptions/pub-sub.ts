import { Inject, type Provider } from '@nestjs/common';
import { PubSub } from 'graphql-subscriptions';
import { processWide } from '../core.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- as in graphql-subscriptions, a payload is anything */

/** The engine that carries events, as `graphql-subscriptions` defines it. */
export interface GraphQLPubSub {
  publish(topic: string, payload: any): Promise<void>;
  subscribe(topic: string, onMessage: (...args: any[]) => void, options?: any): Promise<number>;
  unsubscribe(subscriptionId: number): unknown;
  asyncIterableIterator<T>(topics: string | string[]): AsyncIterableIterator<T>;
}

/**
 * The injection token of the pub/sub engine.
 *
 * @example
 * NestjsQueryGraphQLModule.forFeature({ pubSub: { provide: pubSubToken(), useValue: new RedisPubSub() } });
 */
export const pubSubToken = (): string => 'pub_sub';

/**
 * Injects the pub/sub engine. A hand-written resolver publishes events if it keeps it as `pubSub`.
 *
 * @example
 * constructor(readonly service: TrackService, @InjectPubSub() readonly pubSub: GraphQLPubSub) { super(service); }
 */
export const InjectPubSub = (): ReturnType<typeof Inject> => Inject(pubSubToken());

export const defaultPubSubProvider = (): Provider => ({
  provide: pubSubToken(),
  useValue: processWide('pubSub', () => new PubSub()),
});

/** Listens to topics. Engines from before graphql-subscriptions 3 name the method differently. */
export function listen<T>(pubSub: GraphQLPubSub, topics: string[]): AsyncIterableIterator<T> {
  const older = pubSub as { asyncIterator?: GraphQLPubSub['asyncIterableIterator'] };
  const method = (pubSub.asyncIterableIterator ?? older.asyncIterator) as GraphQLPubSub['asyncIterableIterator'];
  return method.call(pubSub, topics.length === 1 ? topics[0] : topics) as AsyncIterableIterator<T>;
}

/** The events for which `select` gives something. Unlike a generator, it can be closed while it waits. */
export function selectEvents<T>(
  events: AsyncIterableIterator<T>,
  select: (event: T) => Promise<T | undefined>,
): AsyncIterableIterator<T> {
  const close = async (): Promise<IteratorResult<T>> => (await events.return?.()) ?? { done: true, value: undefined };
  return {
    async next() {
      for (;;) {
        const next = await events.next();
        if (next.done) return next;
        const value = await select(next.value).catch(async (error: unknown) => (await close(), Promise.reject(error)));
        if (value !== undefined) return { done: false, value };
      }
    },
    return: close,
    throw: async (error: Error) => (await close(), Promise.reject(error)),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
