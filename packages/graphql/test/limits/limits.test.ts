import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { DATABASES } from '../../../../test/support/databases';
import { nodesOf, PATHS, type TestApp } from '../../../../test/support/graphql-app';
import { as, BLOG, fill, startBlog, Tag } from '../access/blog';

const times = <T>(count: number, make: (id: number) => T) => Array.from({ length: count }, (_, n) => make(n + 1));
const ADMIN = as('admin');

async function limitMet(app: TestApp, query: string, variables = {}) {
  const { errors } = await app.ask(query, { ...ADMIN, variables });
  if (!errors) return undefined;
  const [{ message, extensions }] = errors;
  expect([extensions.code, message]).toEqual([
    'LIMIT_EXCEEDED',
    expect.stringContaining(`${extensions.limit} (option limits.${extensions.option})`),
  ]);
  return [extensions.option, extensions.limit];
}

describe.each(DATABASES)('the default limits on %s', (database) => {
  let app: TestApp;
  beforeAll(async () => fill((app = await startBlog({ database })), BLOG));
  afterAll(() => app.close());

  const nested = (levels: number): object =>
    times(levels - 1, String).reduce((inner: object) => ({ not: inner }), { id: { eq: 1 } });
  const wide = (conditions: number) => ({ or: times(conditions, (id) => ({ id: { eq: id } })) });
  const list = (values: number) => ({ id: { in: times(values, String) } });

  describe.each([
    ['a root list', 'query ($filter: PostFilter!) { posts(filter: $filter) { totalCount } }'],
    ['a relation', 'query ($filter: PostFilter!) { author(id: 1) { posts(filter: $filter) { totalCount } } }'],
    ['an aggregate', 'query ($filter: PostAggregateFilter) { postAggregate(filter: $filter) { count { id } } }'],
    [
      'updateMany',
      'mutation ($filter: PostUpdateFilter!) { updateManyPosts(input: { filter: $filter, update: { rating: 1 } }) { updatedCount } }',
    ],
  ])('in %s', (_, query) => {
    it.each([
      ['filterDepth', 32, nested],
      ['filterConditions', 1_000, wide],
      ['listValues', 10_000, list],
    ])('hold %s at %d', async (option, limit, filterOf) => {
      expect(await limitMet(app, query, { filter: filterOf(limit) })).toBeUndefined();
      expect(await limitMet(app, query, { filter: filterOf(limit + 1) })).toEqual([option, limit]);
    });
  });

  it('refuse a filter that is too deep for graphql-js to read', async () => {
    const filter = `${'{"and":['.repeat(3200)}{}${']}'.repeat(3200)}`;
    const body = `{"query":"query ($filter: PostFilter!) { posts(filter: $filter) { totalCount } }","variables":{"filter":${filter}}}`;
    const response = await fetch(app.url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    const { errors } = await response.json();
    expect(errors[0].extensions).toMatchObject({ code: 'LIMIT_EXCEEDED', option: 'filterDepth', limit: 32 });
  });

  it('hold the rows of a createMany, and the ids of a relation mutation', async () => {
    const create = 'mutation ($tags: [CreateTag!]!) { createManyTags(input: { tags: $tags }) { id } }';
    const tags = (count: number) => times(count, (n) => ({ id: 10 + n, name: 'bulk' }));
    expect(await limitMet(app, create, { tags: tags(10_001) })).toEqual(['createManyRows', 10_000]);
    expect(await app.dataSource.manager.countBy(Tag, { name: 'bulk' })).toBe(0);
    expect(await limitMet(app, create, { tags: tags(10_000) })).toBeUndefined();
    expect(await app.dataSource.manager.countBy(Tag, { name: 'bulk' })).toBe(10_000);

    const link =
      'mutation ($ids: [ID!]!) { addLabelsToPost(input: { id: 4, relationIds: $ids }) { labelsAggregate { count { id } } } }';
    const ids = times(10_000, (n) => 10 + n);
    expect(await limitMet(app, link, { ids: [1, ...ids] })).toEqual(['listValues', 10_000]);
    const { addLabelsToPost } = await app.data(link, { ...ADMIN, variables: { ids } });
    expect(addLabelsToPost.labelsAggregate[0].count.id).toBe(10_000);
  });

  it('keep what a client wrote as text', async () => {
    const cursorOf = (fields: unknown) => btoa(`{"type":"keyset","fields":${fields}}`);
    const after =
      'query ($after: ConnectionCursor) { posts(sorting: [{ field: title, direction: ASC }], paging: { first: 9, after: $after }) { edges { node { id } } } }';
    const id = '{"field":"id","value":1}';
    for (const fields of [
      `[{"field":"__proto__","value":1},${id}]`,
      `[{"field":"title","value":{"__proto__":{"polluted":1}}},${id}]`,
      `[{"field":"title","value":{"$gt":""}},${id}]`,
      `[{"field":"title) OR 1=1 --","value":1},${id}]`,
      '[{"field":"title","value":"a"},{"field":"id","value":"1 OR 1=1"}]',
      '[{"field":"title","value":"a"}]',
      '{"length":2}',
    ]) {
      expect((await app.error(after, { variables: { after: cursorOf(fields) } })).code).toBe('BAD_REQUEST');
    }
    const quoted = cursorOf(`[{"field":"title","value":"by B' OR '1'='1"},${id}]`);
    expect(nodesOf((await app.data(after, { variables: { after: quoted } })).posts)).toEqual([
      { id: '2' },
      { id: '4' },
    ]);

    const aliased = await app.ask('{ __proto__: post(id: 1) { constructor: author { __proto__: name } } }');
    expect(JSON.stringify(aliased)).toBe('{"data":{"__proto__":{"constructor":{"__proto__":"Ann"}}}}');
    expect('polluted' in {}).toBe(false);
  });
});

describe.each(PATHS)('the objects of an answer, %s', (path) => {
  let app: TestApp;
  const OVER = ['resultObjects', 60];

  beforeAll(async () => {
    app = await startBlog({ path, root: { limits: { resultObjects: 60 } } });
    await fill(app, {
      authors: [{ id: 1, name: 'Ann' }],
      posts: times(20, (id) => ({ id, title: `post ${id}`, authorId: 1 })),
      notes: [],
      tags: times(100, (id) => ({ id, name: `tag ${id}` })),
      links: times(20, (postId) => times(2, (tagId) => ({ postId, tagId }))).flat(),
    });
  });
  afterAll(() => app.close());

  const posts = (first: number, row: string) => `posts(paging: { first: ${first} }) { edges { node { ${row} } } }`;

  it.each([
    ['{ tags(filter: { id: { lte: 60 } }) { id } }', undefined],
    ['{ tags(filter: { id: { lte: 61 } }) { id } }', OVER],
    [`{ ${posts(20, 'labels { id }')} }`, undefined],
    [`{ ${posts(20, 'labels { id } author { id }')} }`, OVER],
    [`{ ${posts(3, `author { ${posts(18, 'id')} }`)} }`, undefined],
    [`{ ${posts(3, `author { ${posts(19, 'id')} }`)} }`, OVER],
    [`{ ${times(3, (n) => `a${n}: ${posts(20, 'id')}`).join(' ')} }`, undefined],
    [`{ ${times(4, (n) => `a${n}: ${posts(20, 'id')}`).join(' ')} }`, OVER],
    [`{ posts(paging: { first: 20 }) { ${times(4, (n) => `a${n}: edges { node { id } }`).join(' ')} } }`, OVER],
    ['{ tagAggregate { groupBy { id } } }', OVER],
  ])('%s', async (query, met) => {
    expect(await limitMet(app, query)).toEqual(met);
  });

  it('stops reading once a query that fans out is over the limit', async () => {
    const fanOut = times(12, String).reduce((row) => `author { ${posts(20, row)} }`, 'id');
    const statements = await app.log.during(async () =>
      expect(await limitMet(app, `{ post(id: 1) { ${fanOut} } }`)).toEqual(OVER),
    );
    expect(statements.length).toBeLessThan(7);
  });

  it('reads one long list, and not each of many', async () => {
    const query = `{ ${times(30, (n) => `a${n}: tags { id }`).join(' ')} }`;
    expect(await app.log.during(async () => expect(await limitMet(app, query)).toEqual(OVER))).toHaveLength(1);
  });

  it('gives each event of a subscription the whole limit', async () => {
    const within = await app.subscribe(
      `subscription { updatedOnePost { author { ${posts(20, 'author { id }')} } } }`,
      ADMIN,
    );
    const over = await app.subscribe(
      `subscription { updatedOnePost { author { ${posts(20, 'labels { id }')} } } }`,
      ADMIN,
    );
    for (const title of ['a', 'b']) {
      await app.data(`mutation { updateOnePost(input: { id: 1, update: { title: "${title}" } }) { id } }`, ADMIN);
      expect((await within.next()).data.updatedOnePost.author.posts.edges).toHaveLength(20);
      expect((await over.next()).errors?.[0].extensions.code).toBe('LIMIT_EXCEEDED');
    }
  });
});

it('refuses a limit that is not one', () => {
  expect(() => NestjsQueryGraphQLModule.forRoot({ limits: { filterDept: 3, listValues: 0 } as object })).toThrow(
    /limits.listValues must be a whole number above zero[^]*limits.filterDept is not a limit. Did you mean "filterDepth"/,
  );
});
