import { nodesOf } from '../../../test/support/graphql-app.js';
import { type Started, startScript } from '../../../test/support/process.js';

describe('two subgraphs behind the gateway', () => {
  let gateway: Started;
  beforeAll(async () => (gateway = await startScript('examples/federation/src/main.ts')), 120_000);
  afterAll(() => gateway?.close());

  it('follows a reference from tasks to users', async () => {
    const { tasks } = await gateway.data('{ tasks { edges { node { assignee { name } } } } }');
    expect(nodesOf(tasks).map(({ assignee }) => assignee && assignee.name)).toEqual([
      'Ada Anybody',
      'Bo Somebody',
      'Ada Anybody',
      null,
    ]);
  });

  it("filters, sorts and pages each user's tasks", async () => {
    const { users } = await gateway.data(`{
      users { edges { node {
        name
        tasks(sorting: [{ field: title, direction: ASC }], paging: { first: 1 }) { totalCount edges { node { title } } }
        drafts: tasks(filter: { title: { startsWith: "Draft" } }) { totalCount }
      } } }
    }`);
    expect(
      nodesOf(users).map(({ name, tasks, drafts }) => [name, tasks.totalCount, nodesOf(tasks), drafts.totalCount]),
    ).toEqual([
      ['Ada Anybody', 2, [{ title: 'Book a room' }], 1],
      ['Bo Somebody', 1, [{ title: 'Review the plan' }], 0],
    ]);
  });

  it('answers a mutation from both', async () => {
    const assign = 'mutation { updateOneTask(input: { id: 4, update: { assigneeId: 2 } }) { assignee { name } } }';
    expect(await gateway.data(assign)).toEqual({ updateOneTask: { assignee: { name: 'Bo Somebody' } } });
  });

  it('passes error codes on', async () => {
    expect(await gateway.error('{ user(id: 9) { name } }')).toMatchObject({ code: 'NOT_FOUND' });
  });
});
