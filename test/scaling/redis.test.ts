import { Redis } from 'ioredis';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createDatabase, DATABASES, type TestDatabase } from '../support/databases.js';
import type { Subscriber } from '../support/graphql-app.js';
import { type Started, startScript } from '../support/process.js';

const { REDIS_URL } = process.env;

(REDIS_URL ? describe : describe.skip)('two processes and Redis (needs REDIS_URL)', () => {
  const prefix = `quernel-test-${randomUUID()}:`;
  let redis: Redis;
  let database: TestDatabase;
  let writer: Started;
  let reader: Started;

  beforeAll(async () => {
    redis = new Redis(REDIS_URL as string, { lazyConnect: true, retryStrategy: null });
    await redis.connect();
    database = await createDatabase(DATABASES.at(-1)!);
    const env = { DATABASE: JSON.stringify(database.options), CHANNEL_PREFIX: prefix };
    // In turn, since each makes the table if it is missing. Their time zones differ, as those of real hosts may.
    writer = await startScript('test/scaling/meetings-app.ts', { ...env, TZ: 'Pacific/Auckland' });
    reader = await startScript('test/scaling/meetings-app.ts', { ...env, TZ: 'America/Lima' });
  }, 120_000);

  afterAll(async () => {
    await Promise.all([writer?.close(), reader?.close()]);
    await database?.drop();
    redis?.disconnect();
  });

  /** Subscribes on the reader, and waits until Redis knows of it. */
  async function subscribe(event: string, rest: string, headers?: Record<string, string>): Promise<Subscriber> {
    const subscriber = await reader.subscribe(`subscription { ${event}${rest} }`, { headers });
    for (let attempt = 0; attempt < 500; attempt++) {
      if ((await redis.pubsub('CHANNELS', `${prefix}${event}*`)).length > 0) return subscriber;
      await sleep(20);
    }
    throw new Error(`Redis has no channel for ${event}.`);
  }

  const create = (id: number, team: string, startsAt: string) =>
    writer.data(`mutation {
      createOneMeeting(input: { meeting: { id: ${id}, team: "${team}", startsAt: "${startsAt}" } }) { id }
    }`);

  it('tells a subscriber of a write on the other process, and filters by its date', async () => {
    const filter = '{ startsAt: { gt: "2030-01-01T00:00:00Z" } }';
    const events = await subscribe('createdMeeting', `(input: { filter: ${filter} }) { id startsAt }`);
    await create(1, 'red', '2029-12-31T23:59:59.000Z');
    await create(2, 'red', '2030-01-01T00:00:01.000Z');
    expect(await events.next()).toEqual({
      data: { createdMeeting: { id: '2', startsAt: '2030-01-01T00:00:01.000Z' } },
    });
  });

  it('tells a subscriber only of the rows that they may read', async () => {
    await create(3, 'red', '2031-05-05T10:00:00.000Z');
    await create(4, 'blue', '2031-06-06T10:00:00.000Z');
    const events = await subscribe('deletedOneMeeting', ' { team startsAt }', { team: 'blue' });
    for (const id of [3, 4]) await writer.data(`mutation { deleteOneMeeting(input: { id: ${id} }) { team } }`);
    expect(await events.next()).toEqual({
      data: { deletedOneMeeting: { team: 'blue', startsAt: '2031-06-06T10:00:00.000Z' } },
    });
  });
});
