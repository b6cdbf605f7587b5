import { ApolloServerPluginInlineTraceDisabled } from '@apollo/server/plugin/disabled';
import { ApolloFederationDriver } from '@nestjs/apollo';
import { Injectable, Module } from '@nestjs/common';
import { Directive, Field, ID, ObjectType, Resolver } from '@nestjs/graphql';
import { InjectQueryService, type QueryService, RelationQueryService } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, IDField } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { appForAll } from './support/apps';
import { entities, resetTodos, StepEntity, TagEntity, TodoEntity } from './support/todo';

@ObjectType('User')
@Directive('@extends')
@Directive('@key(fields: "name")')
@q.OffsetConnection('todos', () => Todo, { enableTotalCount: true })
class UserReference {
  @Field() @Directive('@external') name!: string;
}

@ObjectType('Todo')
@Directive('@key(fields: "id")')
@q.Reference('assignee', () => UserReference, { name: 'owner' }, { nullable: true })
@q.Reference('unused', () => UserReference, { name: 'owner' }, { disabled: true })
@q.CursorConnection('steps', () => Step)
class Todo {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
}

@ObjectType('Step')
@q.Reference('nobody', () => UserReference, { name: 'owner' }, { nullable: true, dtoName: 'Helper' })
class Step {
  @FilterableField() title!: string;
}

@ObjectType('Tag')
@Directive('@key(fields: "label")')
@q.Authorize({ authorize: () => ({ name: { neq: 'work' } }) })
class Tag {
  @FilterableField({ name: 'label' }) name!: string;
}

@Resolver(() => Tag)
class TagReferences extends q.ReferenceResolver(Tag, { key: 'label' }) {
  constructor(@InjectQueryService(TagEntity) service: QueryService<Tag>) {
    super(service);
  }
}

@Injectable()
class UserService extends RelationQueryService<UserReference> {
  constructor(@InjectQueryService(TodoEntity) service: QueryService<TodoEntity>) {
    super({ todos: { service, query: ({ name }) => ({ filter: { owner: { eq: name } } }) } });
  }
}

@Module({
  providers: [TagReferences],
  imports: [
    q.NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
      services: [UserService],
      dtos: [{ DTOClass: Tag }],
      resolvers: [
        { DTOClass: Todo, EntityClass: TodoEntity, referenceBy: { key: 'id' } },
        { DTOClass: Step, EntityClass: StepEntity },
        { type: 'federated', DTOClass: UserReference, Service: UserService },
      ],
    }),
  ],
})
class Subgraph {}

describe.each([1, 2] as const)('a subgraph of Federation %s', (federation) => {
  const graphql = {
    driver: ApolloFederationDriver,
    autoSchemaFile: { federation },
    subscriptions: undefined,
    plugins: [ApolloServerPluginInlineTraceDisabled()],
    buildSchemaOptions: { orphanedTypes: [Tag] },
  };
  const app = appForAll(() => ({ entities, imports: [Subgraph], graphql }), resetTodos);
  const find = (__typename: string, keys: object[], selection: string) =>
    app.ask(
      `query ($all: [_Any!]!) { found: _entities(representations: $all) { ... on ${__typename} { ${selection} } } }`,
      {
        variables: { all: keys.map((key) => ({ __typename, ...key })) },
      },
    );

  it('finds references with one statement, and their relations with another', async () => {
    let found;
    const statements = await app.log.during(async () => {
      found = (await find('Todo', [{ id: '2' }, { id: 3 }, { id: '2' }], 'title steps { edges { node { title } } }'))
        .data.found;
    });
    const clean = { title: 'Clean', steps: { edges: [{ node: { title: 'Sweep' } }] } };
    expect([found, statements.length]).toEqual([[clean, { title: 'Rest', steps: { edges: [] } }, clean], 2]);
  });

  it('asks for 1,000 keys at a time, and reports each missing row at its place', async () => {
    const keys = Array.from({ length: 1001 }, (_, index) => ({ id: 1001 - index }));
    let answer: any;
    const statements = await app.log.during(async () => (answer = await find('Todo', keys, 'title')));
    expect(statements).toHaveLength(2);
    expect(answer.data.found.slice(-4)).toEqual([null, { title: 'Rest' }, { title: 'Clean' }, { title: 'Cook' }]);
    expect(answer.errors[0]).toMatchObject({ message: 'Unable to find Todo with id: 1001', path: ['found', 0] });
  });

  it('refuses a representation without its key', async () => {
    expect((await find('Todo', [{}], 'title')).errors).toMatchObject([
      { message: 'Unable to resolve reference, missing required key id for Todo', extensions: { code: 'BAD_REQUEST' } },
    ]);
  });

  it('finds by a renamed key, and treats a hidden row as missing', async () => {
    expect(await find('Tag', [{ label: 'home' }, { label: 'work' }], 'label')).toMatchObject({
      data: { found: [{ label: 'home' }, null] },
      errors: [{ message: 'Unable to find Tag with label: work' }],
    });
  });

  it('gives a representation for a @Reference, or null without a key', async () => {
    expect(await app.data('{ todo(id: 2) { assignee { __typename name } } step(id: 1) { helper { name } } }')).toEqual({
      todo: { assignee: { __typename: 'User', name: 'bob' } },
      step: { helper: null },
    });
    expect((await app.error('{ todo(id: 2) { unused { name } } }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  it("adds relations to another subgraph's type", async () => {
    const { data } = await find(
      'User',
      [{ name: 'ann' }, { name: 'eve' }],
      'todos(paging: { limit: 1 }) { totalCount nodes { title } }',
    );
    expect(data.found).toEqual([
      { todos: { totalCount: 2, nodes: [{ title: 'Cook' }] } },
      { todos: { totalCount: 0, nodes: [] } },
    ]);
  });

  it('holds its limits and page sizes, and keeps the codes of its errors', async () => {
    expect((await find('User', [{ name: 'ann' }], 'todos(paging: { limit: 51 }) { totalCount }')).errors).toMatchObject(
      [{ extensions: { code: 'BAD_REQUEST' } }],
    );
    expect((await app.error('{ todo(id: 9) { id } }')).code).toBe('NOT_FOUND');
    const tooMany = { variables: { ids: Array.from({ length: 10_001 }, String) } };
    expect(
      (await app.error('query ($ids: [ID!]) { todos(filter: { id: { in: $ids } }) { __typename } }', tooMany)).code,
    ).toBe('LIMIT_EXCEEDED');
  });

  it('marks the types that all subgraphs have as shareable', async () => {
    const { _service } = await app.data('{ _service { sdl } }');
    const shareable = [..._service.sdl.matchAll(/type (\w+)\s+@shareable/g)].map(([, name]) => name);
    expect(shareable.sort()).toEqual([
      'DeleteManyResponse',
      'OffsetPageInfo',
      'PageInfo',
      'UpdateManyResponse',
      'UserTodosConnection',
    ]);
  });
});
