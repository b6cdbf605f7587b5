import { nodesOf } from '../../../test/support/graphql-app.js';
import { serve, type Served } from '../../../test/support/serve.js';
import { AppModule } from '../src/app.module.js';

describe('the todo example', () => {
  let app: Served;
  beforeAll(async () => (app = await serve(AppModule)));
  afterAll(() => app.close());

  it('filters through a relation and reads another', async () => {
    const { todoItems } = await app.data(`{
      todoItems(filter: { tags: { name: { eq: "home" } } }) {
        totalCount
        edges { node { title subTasks { edges { node { title } } } } }
      }
    }`);
    expect(todoItems.totalCount).toBe(2);
    expect(nodesOf(todoItems).map(({ title, subTasks }) => [title, nodesOf(subTasks).length])).toEqual([
      ['Paint the fence', 2],
      ['Water the plants', 0],
    ]);
  });

  it('creates, tags, completes and deletes an item', async () => {
    const { item } = await app.data(`mutation {
      item: createOneTodoItem(input: { todoItem: { title: "Call the plumber", completed: false } }) { id }
    }`);
    const changed = await app.data(`mutation {
      createOneSubTask(input: { subTask: { title: "Find the number", completed: false, todoItemId: ${item.id} } }) { id }
      tagged: addTagsToTodoItem(input: { id: ${item.id}, relationIds: [2] }) { tags { edges { node { name } } } }
      done: updateOneTodoItem(input: { id: ${item.id}, update: { completed: true } }) { completed }
      deleteOneTodoItem(input: { id: ${item.id} }) { title }
    }`);
    expect(nodesOf(changed.tagged.tags)).toEqual([{ name: 'urgent' }]);
    expect(changed.done).toEqual({ completed: true });
    expect(await app.error(`{ todoItem(id: ${item.id}) { id } }`)).toMatchObject({ code: 'NOT_FOUND' });
    expect(await app.error(`{ subTask(id: ${changed.createOneSubTask.id}) { id } }`)).toMatchObject({
      code: 'NOT_FOUND',
    });
  });

  it('validates a title', async () => {
    const error = await app.error(`mutation {
      createOneTodoItem(input: { todoItem: { title: "${'a'.repeat(101)}", completed: false } }) { id }
    }`);
    expect(error.code).toBe('BAD_REQUEST');
    expect(error.details).toEqual([expect.stringContaining('title must be shorter than or equal to 100 characters')]);
  });
});
