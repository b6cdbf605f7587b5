import { Module, ValidationPipe } from '@nestjs/common';
import { type CustomScalar, Field, ID, InputType, ObjectType, Scalar } from '@nestjs/graphql';
import { IsOptional, MaxLength } from 'class-validator';
import { type StringValueNode, type ValueNode } from 'graphql';
import * as q from 'quernel/graphql';
import { FilterableField, IDField, PagingStrategies, QueryOptions } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { nodesOf, strictPipe } from '../../../test/support/graphql-app';
import { appForAll, base64, keyset, position } from './support/apps';
import { entities, resetTodos, StepEntity, TagEntity, TodoEntity } from './support/todo';

@Scalar('TagID')
class TagIdScalar implements CustomScalar<string, number> {
  parseValue = (value: unknown) => Number(String(value).replace('tag-', ''));
  serialize = (value: unknown) => `tag-${value}`;
  parseLiteral = (node: ValueNode) => this.parseValue((node as StringValueNode).value);
}

@ObjectType('Tag')
@QueryOptions({ pagingStrategy: PagingStrategies.OFFSET, enableTotalCount: true, maxResultsSize: 20 })
@q.FilterableUnPagedRelation('todos', () => Todo)
class Tag {
  @IDField(() => TagIdScalar) id!: number;
  @FilterableField({ name: 'label' }) @MaxLength(5) name!: string;
}

@ObjectType('Todo')
@q.KeySet(['id'])
@QueryOptions({ enableTotalCount: true })
@q.FilterableCursorConnection('steps', () => Step, { enableAggregate: true })
@q.FilterableOffsetConnection('labels', () => Tag, { relationName: 'tags', enableAggregate: true })
class Todo {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField() completed!: boolean;
  @FilterableField({ nullable: true }) due?: Date;
}

@ObjectType('Step')
@QueryOptions({ enableTotalCount: true })
@q.FilterableRelation('todo', () => Todo, { nullable: true })
@q.Relation('ahead', () => Todo, { relationName: 'todo', enableLookAhead: true, nullable: true })
@q.Relation('former', () => Todo, { relationName: 'todo', withDeleted: true, nullable: true })
class Step {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField() completed!: boolean;
}

@ObjectType('OpenStep')
@QueryOptions({ defaultFilter: { completed: { is: false } }, enableFetchAllWithNegative: true, defaultResultSize: 1 })
class OpenStep {
  @FilterableField() title!: string;
  @FilterableField() completed!: boolean;
}

@ObjectType('OwnedTodo')
@QueryOptions({ pagingStrategy: PagingStrategies.NONE })
class OwnedTodo {
  @FilterableField() title!: string;
  @FilterableField({ filterRequired: true, filterOnly: true }) owner!: string;
}

@InputType()
class NewTodo {
  @Field() @MaxLength(10) title!: string;
}
@InputType()
class TodoChanges {
  @Field({ nullable: true }) @IsOptional() @MaxLength(10) title?: string;
}

const OFF = { disabled: true };
const READ_ONLY = { create: OFF, update: OFF, delete: OFF };

@Module({
  providers: [TagIdScalar],
  imports: [
    q.NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
      resolvers: [
        {
          DTOClass: Todo,
          EntityClass: TodoEntity,
          CreateDTOClass: NewTodo,
          UpdateDTOClass: TodoChanges,
          enableAggregate: true,
          delete: { useSoftDelete: true },
        },
        {
          ...READ_ONLY,
          DTOClass: Todo,
          EntityClass: TodoEntity,
          read: { dtoName: 'AnyTodo', one: { withDeleted: true }, many: { withDeleted: true } },
        },
        { DTOClass: Step, EntityClass: StepEntity },
        { DTOClass: Tag, EntityClass: TagEntity, enableAggregate: true },
        { ...READ_ONLY, DTOClass: OpenStep, EntityClass: StepEntity },
        { ...READ_ONLY, DTOClass: OwnedTodo, EntityClass: TodoEntity },
      ],
    }),
  ],
})
class Todos {}

describe.each([
  ['the strictest ValidationPipe', strictPipe()],
  ['a plain ValidationPipe', new ValidationPipe()],
  ['no pipe', null],
])('an app with %s', (_, pipe) => {
  const app = appForAll(() => ({ entities, imports: [Todos], pipe }));
  beforeEach(() => resetTodos(app));
  const only = async (query: string) => Object.values<any>(await app.data(query))[0];
  const titles = async (list: string) =>
    nodesOf(await only(`{ ${list} { edges { node { title } } } }`)).map(({ title }) => title);
  const mutate = (mutation: string) => only(`mutation { ${mutation} }`);

  it('filters and sorts, also through relations and by renamed fields', async () => {
    expect(await titles('todos(filter: { completed: { is: true } })')).toEqual(['Cook']);
    expect(await titles('todos(filter: { or: [{ id: { in: [3] } }, { title: { like: "Cl%" } }] })')).toEqual([
      'Clean',
      'Rest',
    ]);
    expect(await titles('todos(filter: { id: { lt: 2, gt: 2 } }, sorting: { field: title, direction: DESC })')).toEqual(
      ['Rest', 'Cook'],
    );
    expect(
      await titles(
        'todos(filter: { due: { between: { lower: "2024-01-04T00:00:00Z", upper: "2024-02-01T00:00:00Z" } } })',
      ),
    ).toEqual(['Clean']);
    expect(await titles('todos(filter: { steps: { completed: { is: true } } })')).toEqual(['Cook']);
    expect(await titles('todos(filter: { labels: { label: { eq: "work" }, id: { eq: "tag-2" } } })')).toEqual(['Cook']);
    expect(await titles('steps(filter: { todo: { title: { like: "Cl%" } } })')).toEqual(['Sweep']);
    expect(
      await only('{ tags(filter: { todos: { title: { eq: "Clean" } } }) { nodes { id label todos { title } } } }'),
    ).toEqual({
      nodes: [{ id: 'tag-1', label: 'home', todos: [{ title: 'Cook' }, { title: 'Clean' }] }],
    });
    expect(await only('{ ownedTodos(filter: { owner: { eq: "bob" } }) { title } }')).toEqual([{ title: 'Clean' }]);
  });

  it("replaces a default filter with the client's, and gives all rows for -1", async () => {
    expect(await titles('openSteps')).toEqual(['Fry']);
    expect(await titles('openSteps(paging: { first: -1 })')).toEqual(['Fry', 'Sweep']);
    expect(await titles('openSteps(filter: {}, paging: { first: 500 })')).toEqual(['Shop', 'Chop', 'Fry', 'Sweep']);
    expect(await titles(`openSteps(filter: {}, paging: { first: -1, after: "${position(1)}" })`)).toEqual([
      'Fry',
      'Sweep',
    ]);
    expect(await titles(`openSteps(filter: {}, paging: { last: -1, before: "${position(2)}" })`)).toEqual([
      'Shop',
      'Chop',
    ]);
  });

  it('creates, updates and deletes', async () => {
    expect(await mutate('createOneTodo(input: { todo: { title: "Read" } }) { id completed }')).toEqual({
      id: '4',
      completed: false,
    });
    expect(await mutate('createManyTags(input: { tags: [{ id: "tag-7", label: "new" }] }) { label }')).toEqual([
      { label: 'new' },
    ]);
    expect(await mutate('updateOneTag(input: { id: "tag-1", update: { label: "flat" } }) { id label }')).toEqual({
      id: 'tag-1',
      label: 'flat',
    });
    expect(
      await mutate('updateManyTodos(input: { filter: { id: { gt: 2 } }, update: { title: "Nap" } }) { updatedCount }'),
    ).toEqual({ updatedCount: 2 });
    expect(await titles('todos')).toEqual(['Cook', 'Clean', 'Nap', 'Nap']);
    expect(await mutate('deleteOneStep(input: { id: 1 }) { id title }')).toEqual({ id: null, title: 'Shop' });
    expect(await mutate('deleteManySteps(input: { filter: { completed: { is: false } } }) { deletedCount }')).toEqual({
      deletedCount: 2,
    });
    expect(await titles('steps')).toEqual(['Chop']);
  });

  it('changes relations', async () => {
    const labels = async (mutation: string, ids: string[]) =>
      nodesOf(
        (
          await mutate(
            `${mutation}(input: { id: 2, relationIds: ${JSON.stringify(ids)} }) { labels { nodes { label } } }`,
          )
        ).labels,
      ).map(({ label }) => label);
    expect(await labels('addLabelsToTodo', ['tag-2'])).toEqual(['home', 'work']);
    expect(await labels('removeLabelsFromTodo', ['tag-1'])).toEqual(['work']);
    expect(await labels('setLabelsOnTodo', ['tag-1'])).toEqual(['home']);
    expect(await labels('setLabelsOnTodo', [])).toEqual([]);
    expect(await mutate('setTodoOnStep(input: { id: 1, relationId: 3 }) { todo { title } }')).toEqual({
      todo: { title: 'Rest' },
    });
    expect(await mutate('removeTodoFromStep(input: { id: 1, relationId: 3 }) { todo { title } }')).toEqual({
      todo: null,
    });
  });

  it.each([
    ['{ steps(paging: { first: 51 }) { totalCount } }', 'Field paging.first max allowed value is `50`.'],
    [
      `{ steps(paging: { last: 51, before: "${position(1)}" }) { totalCount } }`,
      'Field paging.last max allowed value is `50`.',
    ],
    ['{ tags(paging: { limit: 21 }) { totalCount } }', 'Field paging.limit max allowed value is `20`.'],
    [
      '{ todo(id: 1) { steps(paging: { first: 51 }) { totalCount } } }',
      'Field paging.first max allowed value is `50`.',
    ],
    [
      '{ steps(paging: { first: 0 }) { totalCount } }',
      'paging.first must not be less than 1',
      'paging.first must be a positive number',
    ],
    ['{ steps(paging: { after: "x" }) { totalCount } }', 'paging.Cannot be used without `first`.'],
    ['{ steps(paging: { before: "x" }) { totalCount } }', 'paging.Cannot be used without `last`.'],
    [
      '{ steps(paging: { first: 1, last: 1 }) { totalCount } }',
      'paging.Cannot be used with `before` , `last`.',
      'paging.Cannot be used with `after` , `first`.',
    ],
    ['{ ownedTodos(filter: { owner: {} }) { title } }', 'filter.There was no filter provided for "owner"!'],
    [
      '{ steps(filter: { title: null }) { totalCount } }',
      'filter.nested property title must be either object or array',
    ],
    ['{ todo(id: 1) { steps(filter: { title: { eq: null } }) { totalCount } } }', 'filter.title.eq must be a string'],
    ['{ todoAggregate(filter: { due: { gt: null } }) { count { id } } }', 'filter.due.gt must be a Date instance'],
    [
      'mutation { updateManyTodos(input: { filter: {}, update: { title: "x" } }) { updatedCount } }',
      'input.filter must be a non-empty object',
    ],
    ...['{}', '{ and: [] }', '{ and: [{}] }', '{ id: {} }'].map((filter) => [
      `mutation { deleteManySteps(input: { filter: ${filter} }) { deletedCount } }`,
      'input.filter must be a non-empty object',
    ]),
    [
      'mutation { addStepsToTodo(input: { id: 3, relationIds: [1, 1] }) { id } }',
      "input.All relationIds's elements must be unique",
    ],
  ] as string[][])('refuses %s', async (...[query, ...details]) => {
    expect(await app.error(query)).toEqual({ code: 'BAD_REQUEST', message: 'Bad Request Exception', details });
    expect(await titles('steps')).toHaveLength(4);
  });

  if (pipe) {
    it.each([
      ['{ steps(filter: { title: { eq: null } }) { totalCount } }', 'filter.title.eq must be a string'],
      ['{ step(id: "") { id } }', 'id should not be empty'],
      ['mutation { deleteOneStep(input: { id: "" }) { id } }', 'input.id should not be empty'],
      ['mutation { createManyTodos(input: { todos: [] }) { id } }', 'input.input should not be empty'],
      [
        'mutation { createManyTodos(input: { todos: [{ title: "ok" }, { title: "far too long" }] }) { id } }',
        'input.input.1.title must be shorter than or equal to 10 characters',
      ],
      [
        'mutation { updateOneTodo(input: { id: 1, update: { title: "far too long" } }) { id } }',
        'input.update.title must be shorter than or equal to 10 characters',
      ],
      [
        'mutation { createOneTag(input: { tag: { id: "tag-7", label: "too long" } }) { id } }',
        'input.input.name must be shorter than or equal to 5 characters',
      ],
    ])('has the pipe refuse %s', async (query, detail) => {
      expect(await app.error(query)).toEqual({
        code: 'BAD_REQUEST',
        message: 'Bad Request Exception',
        details: [detail],
      });
      expect(await titles('todos')).toEqual(['Cook', 'Clean', 'Rest']);
    });
    return;
  }

  it('takes a null operand to match no row, and an empty list to create none', async () => {
    expect(await titles('todos(filter: { or: [{ title: { eq: null } }, { id: { eq: 3 } }] })')).toEqual(['Rest']);
    expect(await mutate('createManyTodos(input: { todos: [] }) { id }')).toEqual([]);
  });

  it.each([
    ['{ todo(id: 9) { id } }', 'NOT_FOUND', 'Unable to find TodoEntity with id: 9'],
    [
      'mutation { updateOneTag(input: { id: "tag-9", update: {} }) { id } }',
      'NOT_FOUND',
      'Unable to find TagEntity with id: 9',
    ],
    ['mutation { deleteOneStep(input: { id: 9 }) { id } }', 'NOT_FOUND', 'Unable to find StepEntity with id: 9'],
    [
      'mutation { addStepsToTodo(input: { id: 9, relationIds: [1] }) { id } }',
      'NOT_FOUND',
      'Unable to find TodoEntity with id: 9',
    ],
    [
      'mutation { addStepsToTodo(input: { id: 3, relationIds: [1, 9] }) { id } }',
      'NOT_FOUND',
      'Unable to find all steps to add to TodoEntity',
    ],
    [
      'mutation { setStepsOnTodo(input: { id: 3, relationIds: [9] }) { id } }',
      'NOT_FOUND',
      'Unable to find all steps to set on TodoEntity',
    ],
    [
      'mutation { removeStepsFromTodo(input: { id: 1, relationIds: [9] }) { id } }',
      'NOT_FOUND',
      'Unable to find all steps to remove from TodoEntity',
    ],
    [
      'mutation { setTodoOnStep(input: { id: 1, relationId: 9 }) { id } }',
      'NOT_FOUND',
      'Unable to find todo to set on StepEntity',
    ],
    [
      'mutation { removeTodoFromStep(input: { id: 1, relationId: 9 }) { id } }',
      'NOT_FOUND',
      'Unable to find todo to remove from StepEntity',
    ],
    [
      'mutation { createOneTag(input: { tag: { id: "tag-1", label: "x" } }) { id } }',
      'CONFLICT',
      'Entity already exists',
    ],
    [
      'mutation { updateOneStep(input: { id: 1, update: { id: 8 } }) { id } }',
      'BAD_REQUEST',
      'Id cannot be specified when updating',
    ],
    ['{ todos(paging: { first: 1, after: "x" }) { totalCount } }', 'BAD_REQUEST', 'Invalid cursor'],
    [
      `{ steps(paging: { first: 1, after: "${base64('arrayconnection:x')}" }) { totalCount } }`,
      'BAD_REQUEST',
      'Invalid cursor',
    ],
    [
      `{ todos(paging: { first: 1, after: "${keyset({ title: 'Cook', id: 1 })}" }) { totalCount } }`,
      'BAD_REQUEST',
      'Cursor Payload does not match query sort expected title found id',
    ],
    ['{ tags(paging: { limit: 1, offset: -1 }) { nodes { id } } }', 'BAD_REQUEST', expect.stringContaining('offset')],
    ['{ todoAggregate { __typename } }', 'BAD_REQUEST', 'No aggregate fields found.'],
  ])('answers %s with %s', async (query, code, message) => {
    expect(await app.error(query)).toEqual({ code, message });
  });

  const byId = (id: number) => keyset({ id });
  it.each<[string, string, string[], boolean, boolean]>([
    ['steps', 'first: 2', [0, 1].map(position), true, false],
    ['steps', `first: 2, after: "${position(1)}"`, [2, 3].map(position), false, true],
    ['steps', `first: 2, after: "${position(3)}"`, [], false, true],
    ['steps', `last: 2, before: "${position(3)}"`, [1, 2].map(position), true, true],
    ['steps', `last: 2, before: "${position(1)}"`, [position(0)], true, false],
    ['steps', 'first: 1, after: null, last: null, before: null', [position(0)], true, false],
    ['todos', 'first: 2', [1, 2].map(byId), true, false],
    ['todos', `first: 2, after: "${byId(1)}"`, [2, 3].map(byId), false, true],
    ['todos', `last: 1, before: "${byId(3)}"`, [byId(2)], true, true],
    ['todos', `last: 2, before: "${byId(3)}"`, [1, 2].map(byId), true, false],
  ])('pages %s by %s', async (list, paging, cursors, hasNextPage, hasPreviousPage) => {
    const selection = 'totalCount edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
    expect(await only(`{ ${list}(paging: { ${paging} }) { ${selection} } }`)).toEqual({
      totalCount: list === 'steps' ? 4 : 3,
      edges: cursors.map((cursor) => ({ cursor })),
      pageInfo: { hasNextPage, hasPreviousPage, startCursor: cursors[0] ?? null, endCursor: cursors.at(-1) ?? null },
    });
  });

  it.each([
    ['limit: 1', ['home'], 2, true, false],
    ['limit: 1, offset: 1', ['work'], 2, false, true],
    ['offset: 1', [], 0, false, false],
    ['limit: 0', [], 0, false, false],
  ])('pages tags by %s', async (paging, labels, totalCount, hasNextPage, hasPreviousPage) => {
    expect(
      await only(
        `{ tags(paging: { ${paging} }) { totalCount nodes { label } pageInfo { hasNextPage hasPreviousPage } } }`,
      ),
    ).toEqual({
      totalCount,
      nodes: labels.map((label) => ({ label })),
      pageInfo: { hasNextPage, hasPreviousPage },
    });
  });

  it('writes the cursors that clients already hold', async () => {
    const { a, b, c } = await app.data(`{
      a: steps { pageInfo { startCursor } }
      b: todos { pageInfo { startCursor } }
      c: todos(sorting: { field: due, direction: ASC, nulls: NULLS_LAST }) { pageInfo { startCursor endCursor } }
    }`);
    expect(a.pageInfo.startCursor).toBe('YXJyYXljb25uZWN0aW9uOjA=');
    expect(b.pageInfo.startCursor).toBe('eyJ0eXBlIjoia2V5c2V0IiwiZmllbGRzIjpbeyJmaWVsZCI6ImlkIiwidmFsdWUiOjF9XX0=');
    expect(c.pageInfo).toEqual({
      startCursor: keyset({ due: '2024-01-03T12:00:00.000Z', id: 1 }),
      endCursor: keyset({ due: null, id: 3 }),
    });
  });

  it('aggregates what is selected, through fragments and aliases', async () => {
    const [all] = await only(`{ todoAggregate { n: count { id dated: due } ...Sums max { title @skip(if: true) due } } }
      fragment Sums on TodoAggregateResponse { sum { id } avg { ... on TodoAvgAggregate { id } } }`);
    expect(all).toEqual({
      n: { id: 3, dated: 2 },
      sum: { id: 6 },
      avg: { id: 2 },
      max: { due: '2024-01-20T12:00:00.000Z' },
    });
    expect(await only('{ tagAggregate(filter: { label: { neq: "x" } }) { min { id label } } }')).toEqual([
      { min: { id: 'tag-1', label: 'home' } },
    ]);
  });

  it('aggregates in ascending groups, and weeks begin on Monday', async () => {
    expect(await only('{ todoAggregate { groupBy { completed } count { id } } }')).toEqual([
      { groupBy: { completed: false }, count: { id: 2 } },
      { groupBy: { completed: true }, count: { id: 1 } },
    ]);
    const weeks = await only('{ todoAggregate(filter: { due: { isNot: null } }) { groupBy { due(by: WEEK) } } }');
    expect(weeks.map(({ groupBy }: any) => groupBy.due.slice(0, 10))).toEqual(['2024-01-01', '2024-01-15']);
  });

  it('counts each row once where an aggregate is filtered through a relation', async () => {
    expect(await only('{ todoAggregate(filter: { steps: { id: { gt: 0 } } }) { count { id } sum { id } } }')).toEqual([
      { count: { id: 2 }, sum: { id: 3 } },
    ]);
    expect(
      await only('{ todo(id: 1) { labelsAggregate(filter: { todos: { id: { gt: 0 } } }) { count { label } } } }'),
    ).toEqual({
      labelsAggregate: [{ count: { label: 2 } }],
    });
  });

  it('keeps soft-deleted rows, and shows them only where withDeleted is set', async () => {
    expect(await mutate('deleteOneTodo(input: { id: 2 }) { id }')).toEqual({ id: '2' });
    expect(await mutate('deleteManyTodos(input: { filter: { id: { eq: 3 } } }) { deletedCount }')).toEqual({
      deletedCount: 1,
    });
    expect(
      await app.data(
        '{ todos { totalCount } anyTodos { totalCount } anyTodo(id: 2) { title } step(id: 4) { todo { id } ahead { id } former { id } } }',
      ),
    ).toEqual({
      todos: { totalCount: 1 },
      anyTodos: { totalCount: 3 },
      anyTodo: { title: 'Clean' },
      step: { todo: null, ahead: null, former: { id: '2' } },
    });
  });

  it('loads a look-ahead relation', async () => {
    const steps = nodesOf(await only('{ steps(paging: { first: 4 }) { edges { node { ahead { title } } } } }'));
    expect(steps.map(({ ahead }) => ahead.title)).toEqual(['Cook', 'Cook', 'Cook', 'Clean']);
  });
});
