import { type DynamicModule, ValidationPipe } from '@nestjs/common';
import type { Class } from 'quernel/core';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryMongooseModule } from 'quernel/mongoose';
import { NestjsQuerySequelizeModule } from 'quernel/sequelize';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { BelongsTo, BelongsToMany, Column, DataType, HasMany, Model, Table } from 'sequelize-typescript';
import * as typeorm from '../../examples/todo/src/entities.js';
import { NewSubTask, NewTag, NewTodoItem } from '../../examples/todo/src/inputs.js';
import { SubTaskDto } from '../../examples/todo/src/sub-task.dto.js';
import { TagDto } from '../../examples/todo/src/tag.dto.js';
import { TodoItemDto } from '../../examples/todo/src/todo-item.dto.js';
import { DATABASES, type DatabaseKind } from '../support/databases.js';
import { nodesOf, startApp, type TestApp } from '../support/graphql-app.js';
import { MONGODB } from '../support/mongodb/index.js';
import { inverse, numbered, startOnMongoose, startOnSequelize, toOne } from './orms.js';

const AS_IN_THE_EXAMPLE = { pipe: new ValidationPipe({ transform: true }) };

function featureOf(orm: DynamicModule, [TodoItem, SubTask, Tag]: Class<any>[]): DynamicModule {
  return NestjsQueryGraphQLModule.forFeature({
    imports: [orm],
    resolvers: [
      { DTOClass: TodoItemDto, EntityClass: TodoItem, CreateDTOClass: NewTodoItem, enableAggregate: true },
      { DTOClass: SubTaskDto, EntityClass: SubTask, CreateDTOClass: NewSubTask, enableAggregate: true },
      { DTOClass: TagDto, EntityClass: Tag, CreateDTOClass: NewTag },
    ],
  });
}

function onTypeOrm(): Promise<TestApp> {
  const entities = [typeorm.TodoItem, typeorm.SubTask, typeorm.Tag];
  return startApp({
    ...AS_IN_THE_EXAMPLE,
    entities,
    imports: [featureOf(NestjsQueryTypeOrmModule.forFeature(entities), entities)],
  });
}

function onSequelize(kind: DatabaseKind): Promise<TestApp> {
  @Table
  class TodoItem extends Model {
    @Column(DataType.STRING) title!: string;
    @Column(DataType.BOOLEAN) completed!: boolean;
    @HasMany(() => SubTask, 'todoItemId') subTasks!: object[];
    @BelongsToMany(() => Tag, 'Tagging', 'todoItemId', 'tagId') tags!: object[];
  }
  @Table
  class SubTask extends Model {
    @Column(DataType.STRING) title!: string;
    @Column(DataType.BOOLEAN) completed!: boolean;
    @BelongsTo(() => TodoItem, 'todoItemId') todoItem!: object;
  }
  @Table
  class Tag extends Model {
    @Column({ type: DataType.STRING, unique: true }) name!: string;
    @BelongsToMany(() => TodoItem, 'Tagging', 'tagId', 'todoItemId') todoItems!: object[];
  }
  const models = [TodoItem, SubTask, Tag];
  return startOnSequelize(
    kind,
    models,
    featureOf(NestjsQuerySequelizeModule.forFeature(models), models),
    AS_IN_THE_EXAMPLE,
  );
}

function onMongoose(): Promise<TestApp> {
  const task = { title: String, completed: Boolean };
  const definitions = [
    {
      document: class TodoItem {},
      schema: numbered(
        { ...task, tags: [{ type: Number, ref: 'Tag' }] },
        { subTasks: inverse('SubTask', 'todoItemId') },
      ),
    },
    {
      document: class SubTask {},
      schema: numbered({ ...task, todoItemId: Number }, { todoItem: toOne('TodoItem', 'todoItemId') }),
    },
    {
      document: class Tag {},
      schema: numbered({ name: { type: String, unique: true } }, { todoItems: inverse('TodoItem', 'tags') }),
    },
  ];
  const orm = NestjsQueryMongooseModule.forFeature(definitions.map((each) => ({ ...each, name: each.document.name })));
  return startOnMongoose(
    featureOf(
      orm,
      definitions.map(({ document }) => document),
    ),
    AS_IN_THE_EXAMPLE,
  );
}

const EVERYTHING = `{ todoItems { totalCount edges { cursor node { id title completed
  subTasks(paging: { first: 1 }, sorting: [{ field: title, direction: DESC }]) {
    pageInfo { hasNextPage } edges { node { id title todoItem { title } } } }
  tags { edges { node { name todoItems { edges { node { id } } } } } } } } } }`;

const items = (args: string) => `{ todoItems(${args}) { totalCount pageInfo { hasNextPage } edges { node { id } } } }`;

const ACCEPTED = [
  `mutation {
    createManyTags(input: { tags: [{ name: "home" }, { name: "urgent" }] }) { id name }
    createManyTodoItems(input: { todoItems: [
      { title: "Paint the fence", completed: false }, { title: "File 100% of the taxes", completed: false },
      { title: "Water the plants", completed: true }] }) { id title }
    createManySubTasks(input: { subTasks: [
      { title: "Buy paint", completed: true, todoItemId: 1 }, { title: "Sand the boards", completed: false, todoItemId: 1 },
      { title: "Find the receipts", completed: false, todoItemId: 2 }] }) { id todoItemId todoItem { title } }
    a: addTagsToTodoItem(input: { id: 1, relationIds: [1, 2] }) { tags { edges { node { name } } } }
    b: setTagsOnTodoItem(input: { id: 3, relationIds: [1] }) { id }
  }`,
  EVERYTHING,
  items('filter: { title: { iLike: "%THE P%" } }'),
  items('filter: { title: { contains: "0% " } }'),
  items('filter: { tags: { name: { eq: "home" } } }, paging: { first: 1 }'),
  items('filter: { not: { subTasks: { some: { completed: { is: true } } } } }'),
  items('filter: { subTasks: { every: { completed: { is: false } } }, tagsCount: { lt: 2 } }'),
  items('sorting: [{ field: tagsCount, direction: ASC }], paging: { last: 2 }'),
  '{ subTasks(sorting: [{ field: todoItem_title, direction: ASC }]) { edges { node { id } } } }',
  '{ todoItems { edges { node { subTasks(paging: { last: 1 }) { edges { cursor node { id } } } } } } }',
  '{ subTaskAggregate { groupBy { completed } count { id } max { title } } }',
  '{ todoItem(id: 1) { subTasksAggregate { count { id } min { title } } } }',
  `mutation {
    updateOneTodoItem(input: { id: 2, update: { completed: true } }) { title completed }
    updateManySubTasks(input: { filter: { todoItemId: { eq: 1 } }, update: { completed: true } }) { updatedCount }
    setTodoItemOnSubTask(input: { id: 2, relationId: 3 }) { todoItemId todoItem { title } }
    removeTagsFromTodoItem(input: { id: 1, relationIds: [1] }) { tags { edges { node { name } } } }
    deleteOneSubTask(input: { id: 3 }) { title }
    deleteManyTags(input: { filter: { name: { eq: "urgent" } } }) { deletedCount }
  }`,
  EVERYTHING,
];

const REFUSED = [
  '{ todoItem(id: 99) { id } }',
  '{ todoItem(id: "abc") { id } }',
  'mutation { createOneTag(input: { tag: { name: "home" } }) { id } }',
  'mutation { addTagsToTodoItem(input: { id: 1, relationIds: [1, 99] }) { id } }',
];

async function answersOf(start: () => Promise<TestApp>) {
  const app = await start();
  try {
    const answers = [];
    for (const query of ACCEPTED) answers.push(await app.data(query));
    for (const query of REFUSED) answers.push(await app.error(query));
    return answers;
  } finally {
    await app.close();
  }
}

describe("the todo example's DTOs", () => {
  let expected: any[];
  beforeAll(async () => void (expected = await answersOf(onTypeOrm)));

  it('give real answers on TypeORM', () => {
    expect(nodesOf(expected[1].todoItems).map(({ tags }) => nodesOf(tags).length)).toEqual([2, 0, 1]);
    expect(expected.slice(-4).map(({ code }) => code)).toEqual(['NOT_FOUND', 'BAD_REQUEST', 'CONFLICT', 'NOT_FOUND']);
  });

  it.each(DATABASES)('give the same on Sequelize and %s', async (kind) => {
    expect(await answersOf(() => onSequelize(kind))).toEqual(expected);
  });

  it(`give the same on Mongoose and ${MONGODB}`, async () => {
    expect(await answersOf(onMongoose)).toEqual(expected);
  });
});
