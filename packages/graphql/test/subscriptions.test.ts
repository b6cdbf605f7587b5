import type { ExecutionContext } from '@nestjs/common';
import { ID, ObjectType, Resolver } from '@nestjs/graphql';
import { PubSub } from 'graphql-subscriptions';
import { InjectQueryService, type QueryService } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, IDField } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { appForAll } from './support/apps';
import { entities, resetTodos, StepEntity, TagEntity, TodoEntity } from './support/todo';

/** Like an engine between processes, it delivers JSON. */
class JsonPubSub extends PubSub {
  readonly topics: string[] = [];
  override publish(topic: string, payload: unknown) {
    this.topics.push(topic);
    return super.publish(topic, JSON.parse(JSON.stringify(payload)));
  }
}
const pubSub = new JsonPubSub();

@ObjectType('Todo')
@q.UnPagedRelation('steps', () => Step)
class Todo {
  @IDField(() => ID, { nullable: true }) id!: number;
  @FilterableField({ name: 'heading' }) title!: string;
  @FilterableField({ nullable: true }) due?: Date;
}

@ObjectType('Step')
class Step {
  @FilterableField() title!: string;
}

@ObjectType('Tag')
class Tag {
  @FilterableField() name!: string;
}

@Resolver(() => Tag)
class TagResolver extends q.CRUDResolver(Tag, { enableSubscriptions: true }) {
  constructor(
    @InjectQueryService(TagEntity) service: QueryService<Tag>,
    @q.InjectPubSub() readonly pubSub: q.GraphQLPubSub,
  ) {
    super(service);
  }
  override publishCreatedEvent({ name }: Tag, rule?: object) {
    return super.publishCreatedEvent({ name: `#${name}` }, rule);
  }
}

const needs = (header: string) => ({
  canActivate: (host: ExecutionContext) => header in host.getArgByIndex(2).req.headers,
});
const imports = [NestjsQueryTypeOrmModule.forFeature(entities)];

const app = appForAll(() => ({
  entities,
  providers: [TagResolver],
  imports: [
    q.NestjsQueryGraphQLModule.forFeature({
      imports,
      pubSub: { provide: q.pubSubToken(), useValue: pubSub },
      resolvers: [
        { DTOClass: Todo, EntityClass: TodoEntity, enableSubscriptions: true },
        {
          DTOClass: Step,
          EntityClass: StepEntity,
          create: {
            enableSubscriptions: true,
            disabled: true,
            guards: [needs('member')],
            one: { guards: [needs('editor')] },
          },
        },
      ],
    }),
  ],
}));
beforeEach(() => resetTodos(app));
afterEach(async () => {
  await app.closeSubscribers();
  pubSub.topics.length = 0;
});

const listen = async (subscription: string, headers?: Record<string, string>) => {
  const subscriber = await app.subscribe(`subscription { event: ${subscription} }`, { headers });
  return async () => subscriber.next().then(({ data, errors }) => errors ?? data.event);
};
const mutate = (mutation: string) => app.data(`mutation { ${mutation} { __typename } }`);

it('sends one event for each created row, with its dates', async () => {
  const next = await listen('createdTodo { heading due }');
  await mutate('createOneTodo(input: { todo: { heading: "a", due: "2024-05-06T07:08:09.010Z" } })');
  await mutate('createManyTodos(input: { todos: [{ heading: "b" }, { heading: "c" }] })');
  expect([await next(), await next(), await next()]).toEqual([
    { heading: 'a', due: '2024-05-06T07:08:09.010Z' },
    { heading: 'b', due: null },
    { heading: 'c', due: null },
  ]);
});

it.each([
  ['{ id: { eq: 2 } }'],
  ['{ heading: { like: "todo _(2)" } }'],
  ['{ due: { in: ["2024-01-20T12:00:00Z"] } }'],
  ['{ or: [{ due: { gt: "2024-01-10T00:00:00Z" } }, { id: { gt: 5 } }] }'],
])('applies the filter %s', async (filter) => {
  const next = await listen(`updatedOneTodo(input: { filter: ${filter} }) { id }`);
  for (const id of [1, 3, 2]) await mutate(`updateOneTodo(input: { id: ${id}, update: { heading: "todo x(${id})" } })`);
  expect(await next()).toEqual({ id: '2' });
});

it('tells of deletes and of counts', async () => {
  const deleted = await listen('deletedOneTodo(input: { filter: { id: { eq: 3 } } }) { id heading }');
  const [updatedMany, deletedMany] = [
    await listen('updatedManyTodos { updatedCount }'),
    await listen('deletedManyTodos { deletedCount }'),
  ];
  await mutate('deleteOneTodo(input: { id: 3 })');
  await mutate('updateManyTodos(input: { filter: { id: { lt: 9 } }, update: { heading: "x" } })');
  await mutate('deleteManyTodos(input: { filter: { id: { eq: 2 } } })');
  expect([await deleted(), await updatedMany(), await deletedMany()]).toEqual([
    { id: null, heading: 'Rest' },
    { updatedCount: 2 },
    { deletedCount: 1 },
  ]);
  expect(pubSub.topics).toEqual(['deletedOneTodo-{}', 'updatedManyTodos-{}', 'deletedManyTodos-{}']);
});

it('reads relations afresh for each event, and sends none for a relation mutation or a failure', async () => {
  const next = await listen('updatedOneTodo { steps { title } }');
  await mutate('updateOneTodo(input: { id: 3, update: { heading: "x" } })');
  expect(await next()).toEqual({ steps: [] });
  await mutate('addStepsToTodo(input: { id: 3, relationIds: [4] })');
  await app.error('mutation { updateOneTodo(input: { id: 9, update: { heading: "y" } }) { id } }');
  await mutate('updateOneTodo(input: { id: 3, update: { heading: "y" } })');
  expect(await next()).toEqual({ steps: [{ title: 'Sweep' }] });
  expect(pubSub.topics).toHaveLength(2);
});

it("has the group's guards, stays when its mutations are disabled, and hears what the app publishes", async () => {
  expect(await (await listen('createdStep { title }'))()).toMatchObject([{ message: 'Forbidden resource' }]);
  const next = await listen('createdStep { title }', { member: 'yes' });
  await app.nest.get<q.GraphQLPubSub>('pub_sub').publish('createdStep-{}', { createdStep: { title: 'From outside' } });
  expect(await next()).toEqual({ title: 'From outside' });
});

it('refuses a filter that is not valid when the client subscribes', async () => {
  const next = await listen('createdTodo(input: { filter: { heading: { eq: null } } }) { id }');
  expect(await next()).toMatchObject([{ message: 'Bad Request Exception' }]);
});

it('publishes from a subclass that has a pubSub, through its override', async () => {
  const next = await listen('createdTag { name }');
  await mutate('createOneTag(input: { tag: { name: "new" } })');
  expect(await next()).toEqual({ name: '#new' });
});

it('shares one engine in the process by default', () => {
  const [first, second]: any[] = [1, 2].map(() => q.NestjsQueryGraphQLModule.defaultPubSubProvider());
  expect(first).toEqual({ provide: 'pub_sub', useValue: expect.any(PubSub) });
  expect(second.useValue).toBe(first.useValue);
});
