import { type GraphQLObjectType } from 'graphql';
import { PATHS, type TestApp } from '../../../../test/support/graphql-app';
import { as, fill, startBlog, type World } from '../access/blog';

const times = <T>(count: number, make: (id: number) => T) => Array.from({ length: count }, (_, n) => make(n + 1));

const WORLD: World = {
  authors: times(50, (id) => ({ id, name: `author ${id}` })),
  posts: times(100, (id) => ({ id, title: `post ${id}`, authorId: Math.ceil(id / 2) })),
  notes: times(100, (id) => ({ id, text: `note ${id}`, ownerId: 1, postId: id })),
  tags: times(2, (id) => ({ id, name: `tag ${id}` })),
  links: times(100, (id) => ({ postId: id, tagId: 1 + (id % 2) })),
};

describe.each(PATHS)('%s', (path) => {
  let app: TestApp;
  beforeAll(async () => fill((app = await startBlog({ path })), WORLD));
  afterAll(() => app.close());

  const statements = async (query: string) => (await app.log.during(() => app.data(query, as('admin')))).length;
  const authors = (first: number, row: string) =>
    `{ authors(paging: { first: ${first} }) { edges { node { ${row} } } } }`;

  it.each([
    ['name', 1],
    ['posts { edges { node { title } } }', 2],
    ['posts { totalCount edges { node { title } } } postsAggregate { count { id } }', 4],
    ['posts { edges { node { author { name } labels { name } notes { nodes { post { title } } } } } }', 6],
    ['a: posts(paging: { first: 1 }) { edges { cursor } } b: posts { edges { cursor } }', 3],
    ['posts { edges { cursor } } ... on Author { posts { edges { node { title } } } }', 2],
    ['posts @skip(if: true) { totalCount }', 1],
  ])('needs as many statements for 50 parents as for 2: %s', async (row, expected) => {
    expect([await statements(authors(2, row)), await statements(authors(50, row))]).toEqual([expected, expected]);
  });

  it('reads no rows for a count alone, unless an interceptor could see them', async () => {
    expect(await statements(authors(50, 'posts { totalCount }'))).toBe(path === 'enhanced' ? 3 : 2);
  });

  it('lets relation fields answer at once where nothing stands around them', async () => {
    const field = (app.schema.getType('Post') as GraphQLObjectType).getFields().labels;
    const { resolve } = field;
    const answers: unknown[] = [];
    field.resolve = (...args) => (answers.push(resolve?.(...args)), answers.at(-1));
    await app.data(authors(5, 'posts { edges { node { labels { id } } } }'), as('admin'));
    field.resolve = resolve;
    const atOnce = answers.filter(Array.isArray).length;
    expect([answers.length, atOnce]).toEqual([10, path === 'preloaded' || path === 'compiled' ? 10 : 0]);
  });
});
