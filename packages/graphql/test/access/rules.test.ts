import { DATABASES } from '../../../../test/support/databases';
import { nodesOf, PATHS, type TestApp } from '../../../../test/support/graphql-app';
import { as, Author, BLOG, fill, Note, Post, startBlog } from './blog';

const SETUPS = [
  ...DATABASES.map((database) => ({ database, path: 'preloaded' as const })),
  ...PATHS.slice(1).map((path) => ({ database: 'sqlite' as const, path })),
];

describe.each(SETUPS)('on $database, $path', (setup) => {
  let app: TestApp;
  beforeAll(async () => void (app = await startBlog(setup)));
  afterAll(() => app.close());
  beforeEach(() => fill(app, BLOG));
  afterEach(() => app.closeSubscribers());

  const stored = (entity: any): Promise<any[]> => app.dataSource.manager.find(entity, { order: { id: 'ASC' } });
  const postIds = async (args: string, user: number | 'admin' = 1) =>
    nodesOf((await app.data(`{ posts(${args}) { edges { node { id } } } }`, as(user))).posts).map(({ id }) =>
      Number(id),
    );

  describe('rows', () => {
    it('judges each type by its own rule, at any depth and beside other root fields', async () => {
      const data = await app.data(
        `{ tags { name }
           author(id: 2) { posts { totalCount edges { node { title labels { name } notes { totalCount nodes { text } } } } } }
           notes { nodes { text } } }`,
        as(1),
      );
      expect(data).toEqual({
        tags: [{ name: 'news' }, { name: 'misc' }],
        author: {
          posts: {
            totalCount: 1,
            edges: [{ node: { title: 'by Bob', labels: [], notes: { totalCount: 1, nodes: [{ text: 'of Ann' }] } } }],
          },
        },
        notes: { nodes: [{ text: 'of Ann' }] },
      });
    });

    it('hides a to-one row, also where it was looked ahead', async () => {
      const ask = (user: number) => app.data('{ post(id: 4) { author { name } writer { name } } }', as(user));
      expect((await ask(1)).post).toEqual({ author: null, writer: null });
      expect((await ask(3)).post).toEqual({ author: { name: 'Cat' }, writer: { name: 'Cat' } });
    });

    it('covers virtual relations and aggregates', async () => {
      const data = await app.data(
        `{ ann: author(id: 1) { ownNotes { text } } bob: author(id: 2) { ownNotes { text } postsAggregate { count { id } } }
           noteAggregate { count { id } } }`,
        as(1),
      );
      expect(data).toEqual({
        ann: { ownNotes: [{ text: 'of Ann' }] },
        bob: { ownNotes: [], postsAggregate: [{ count: { id: 1 } }] },
        noteAggregate: [{ count: { id: 1 } }],
      });
    });

    it('lets a hidden related row act as absent in filters, counts and sorts', async () => {
      expect(await postIds('filter: { author: { name: { eq: "Cat" } } }')).toEqual([]);
      expect(await postIds('filter: { author: { id: { is: null } } }')).toEqual([4]);
      expect(await postIds('filter: { not: { author: { name: { eq: "Cat" } } } }')).toEqual([1, 2, 4]);
      expect(await postIds('filter: { labels: { every: { name: { eq: "news" } } } }')).toEqual([1, 2, 4]);
      expect(await postIds('filter: { labels: { none: {} } }')).toEqual([2, 4]);
      expect(await postIds('filter: { notesCount: { gte: 1 } }')).toEqual([2]);
      expect(await postIds('sorting: [{ field: author_name, direction: DESC, nulls: NULLS_LAST }]')).toEqual([2, 1, 4]);
      expect(await postIds('sorting: [{ field: labelsCount, direction: ASC }]')).toEqual([2, 4, 1]);
      expect(await postIds('filter: { author: { name: { eq: "Cat" } } }', 'admin')).toEqual([4]);
    });

    it('does not narrow a rule by the rules of the types that it goes through', async () => {
      // Cat's own rule for posts goes through an author whom only Cat sees.
      await app.dataSource.manager.update(Post, 4, { published: false });
      expect(await postIds('filter: {}', 3)).toEqual([1, 2, 4]);
    });

    it('never widens access for a rule whose operand is undefined', async () => {
      expect((await app.data('{ notes { totalCount } }')).notes.totalCount).toBe(0);
      const { deleteManyNotes } = await app.data(
        'mutation { deleteManyNotes(input: { filter: { id: { gt: 0 } } }) { deletedCount } }',
      );
      expect(deleteManyNotes.deletedCount).toBe(0);
    });

    it.each([
      '{ note(id: ID) { id } }',
      'mutation { updateOneNote(input: { id: ID, update: { text: "x" } }) { id } }',
      'mutation { deleteOneNote(input: { id: ID }) { id } }',
      'mutation { setPostOnNote(input: { id: ID, relationId: 1 }) { id } }',
      'mutation { addLabelsToPost(input: { id: 1, relationIds: [ID] }) { id } }',
    ])('gives one error for a hidden row and a missing one: %s', async (query) => {
      const [hidden, missing] = [
        await app.error(query.replace('ID', '2'), as(1)),
        await app.error(query.replace('ID', '9'), as(1)),
      ];
      expect(hidden).toEqual({ ...missing, message: missing.message.replace('9', '2') });
      expect(hidden.code).toBe('NOT_FOUND');
    });

    it('keeps hidden members when a relation is set', async () => {
      await app.data('mutation { setLabelsOnPost(input: { id: 1, relationIds: [3] }) { id } }', as(1));
      expect((await app.data('{ post(id: 1) { labels { id } } }', as('admin'))).post.labels).toEqual([
        { id: '2' },
        { id: '3' },
      ]);
    });
  });

  describe('the check after a write', () => {
    it.each([
      ['createOne', 'createOnePost(input: { post: { id: 9, title: "x", authorId: 2 } }) { id }'],
      [
        'createMany',
        'createManyPosts(input: { posts: [{ id: 8, title: "x", authorId: 1 }, { id: 9, title: "x" }] }) { id }',
      ],
      ['an overridden createOne', 'createOneAuthor(input: { author: { id: 9, name: "x" } }) { id }'],
      ['updateOne', 'updateOnePost(input: { id: 1, update: { title: "x", authorId: 2 } }) { id }'],
      ['updateMany', 'updateManyPosts(input: { filter: { id: { gt: 0 } }, update: { authorId: 2 } }) { updatedCount }'],
      ['a relation mutation on the owner', 'removeAuthorFromPost(input: { id: 1, relationId: 1 }) { id }'],
      ['a relation mutation on the related rows', 'removePostsFromAuthor(input: { id: 1, relationIds: [1] }) { id }'],
    ])('undoes %s', async (_, mutation) => {
      expect((await app.error(`mutation { ${mutation} }`, as(1))).code).toBe('FORBIDDEN');
      expect([await stored(Post), await stored(Author)]).toEqual([BLOG.posts, BLOG.authors]);
    });

    it('lets a write through that stays within the rule', async () => {
      await app.data('mutation { createOnePost(input: { post: { id: 9, title: "x", authorId: 1 } }) { id } }', as(1));
      const data = await app.data(
        'mutation { updateManyPosts(input: { filter: { id: { gt: 0 } }, update: { title: "y" } }) { updatedCount } }',
        as(1),
      );
      expect(data.updateManyPosts.updatedCount).toBe(2);
      expect((await stored(Post)).filter(({ title }) => title === 'y').map(({ id }) => id)).toEqual([1, 9]);
    });
  });

  describe('fields', () => {
    it('is null where its rule says no, at the root and below it', async () => {
      const data = await app.data(
        '{ authors { edges { node { email salary posts { edges { node { rating author { email } } } } } } } }',
        as(1),
      );
      expect(nodesOf(data.authors).map(({ posts, ...author }) => [author, nodesOf(posts)])).toEqual([
        [{ email: 'ann@example.test', salary: null }, [{ rating: 5, author: { email: 'ann@example.test' } }]],
        [{ email: null, salary: null }, [{ rating: null, author: { email: null } }]],
      ]);
      expect((await app.data('{ author(id: 2) { email salary } }', as('admin'))).author).toEqual({
        email: 'bob@example.test',
        salary: 20,
      });
    });

    it('is null in the answers to writes', async () => {
      await app.dataSource.manager.save(Author, { id: 7, name: 'Dan', email: 'dan@example.test', salary: 70 });
      const data = await app.data(
        `mutation { updateOneAuthor(input: { id: 7, update: { name: "Don" } }) { email salary }
                    deleteOneAuthor(input: { id: 7 }) { name salary } }`,
        as(7),
      );
      expect(data).toEqual({
        updateOneAuthor: { email: 'dan@example.test', salary: null },
        deleteOneAuthor: { name: 'Don', salary: null },
      });
    });

    it('is null for a filter on the rows where it is hidden', async () => {
      expect(await postIds('filter: { rating: { gte: 0 } }')).toEqual([1]);
      expect(await postIds('filter: { rating: { is: null } }')).toEqual([2, 4]);
      expect(await postIds('filter: { not: { rating: { eq: 4 } } }')).toEqual([1, 2, 4]);
      expect(await postIds('filter: { author: { email: { startsWith: "bob" } } }')).toEqual([]);
    });

    it.each([
      ['{ authors(filter: { salary: { gt: 1 } }) { totalCount } }', 'filter by Author.salary'],
      ['{ posts(filter: { or: [{ author: { salary: { is: null } } }] }) { totalCount } }', 'filter by Author.salary'],
      [
        'mutation { deleteManyAuthors(input: { filter: { salary: { gt: 1 } } }) { deletedCount } }',
        'filter by Author.salary',
      ],
      ['{ authors(sorting: [{ field: email, direction: ASC }]) { totalCount } }', 'sort by Author.email'],
      ['{ posts(sorting: [{ field: author_salary, direction: ASC }]) { totalCount } }', 'sort by Author.salary'],
      [
        '{ author(id: 1) { posts(sorting: [{ field: rating, direction: ASC }]) { totalCount } } }',
        'sort by Post.rating',
      ],
      ['{ authorAggregate { max { salary } } }', 'aggregate Author.salary'],
      ['{ authorAggregate { groupBy { email } } }', 'aggregate Author.email'],
      [
        '{ authorAggregate(having: { not: { sum: { salary: { gt: 1 } } } }) { count { id } } }',
        'aggregate Author.salary',
      ],
      [
        '{ authorAggregate(sorting: [{ field: max_salary, direction: ASC }]) { groupBy { id } } }',
        'aggregate Author.salary',
      ],
      ['{ author(id: 2) { postsAggregate { avg { rating } } } }', 'aggregate Post.rating'],
      [
        'mutation { updateOneAuthor(input: { id: 1, update: { name: "x", salary: 99 } }) { id } }',
        'write Author.salary',
      ],
      [
        'mutation { updateManyAuthors(input: { filter: { id: { eq: 1 } }, update: { salary: null } }) { updatedCount } }',
        'write Author.salary',
      ],
      [
        'mutation { createManyAuthors(input: { authors: [{ id: 1, name: "x", salary: 1 }] }) { id } }',
        'write Author.salary',
      ],
    ])('refuses %s', async (query, refusal) => {
      expect(await app.error(query, as(1))).toEqual({ code: 'FORBIDDEN', message: `You may not ${refusal}.` });
      expect(await stored(Author)).toEqual(BLOG.authors);
    });

    it('holds a write rule on a foreign key against relation mutations from either side', async () => {
      for (const mutation of [
        'setPostOnNote(input: { id: 4, relationId: 4 })',
        'addNotesToPost(input: { id: 4, relationIds: [4] })',
      ]) {
        expect((await app.error(`mutation { ${mutation} { id } }`, as(3))).message).toBe(
          'You may not write Note.postId.',
        );
      }
      expect(await stored(Note)).toEqual(BLOG.notes);
    });
  });

  describe('subscriptions', () => {
    const write = (mutation: string) => app.data(`mutation { ${mutation} }`, as('admin'));
    const titles = async (subscriber: { next(): Promise<any> }, count: number) => {
      const seen = [];
      while (seen.length < count) seen.push((Object.values((await subscriber.next()).data)[0] as any).title);
      return seen;
    };

    it('tell all who may read a row, whoever wrote, and nobody else', async () => {
      const [ann, bob] = await Promise.all(
        [1, 2].map((user) => app.subscribe('subscription { updatedOnePost { title } }', as(user))),
      );
      await write('updateOnePost(input: { id: 3, update: { title: "secret" } }) { id }');
      await write('updateOnePost(input: { id: 4, update: { title: "public" } }) { id }');
      expect(await titles(ann, 1)).toEqual(['public']);
      expect(await titles(bob, 2)).toEqual(['secret', 'public']);
    });

    it('judge a deleted row, through its relation and by the id that it has lost', async () => {
      await app.dataSource.manager.save(
        Author,
        [7, 8].map((id) => ({ id, name: `author ${id}`, listed: id === 8 })),
      );
      const [ann, bob] = await Promise.all(
        [1, 2].map((user) => app.subscribe('subscription { deletedOnePost { title } }', as(user))),
      );
      const [own, other] = await Promise.all(
        [7, 1].map((user) => app.subscribe('subscription { deletedOneAuthor { title: name } }', as(user))),
      );
      for (const id of [3, 4]) await write(`deleteOnePost(input: { id: ${id} }) { id }`);
      for (const id of [7, 8]) await write(`deleteOneAuthor(input: { id: ${id} }) { id }`);
      expect([await titles(ann, 1), await titles(bob, 2)]).toEqual([['by Cat'], ['draft by Bob', 'by Cat']]);
      expect([await titles(own, 2), await titles(other, 1)]).toEqual([['author 7', 'author 8'], ['author 8']]);
    });

    it('send nothing for a write that was undone', async () => {
      const admin = await app.subscribe('subscription { createdPost { title } }', as('admin'));
      await app.error(
        'mutation { createOnePost(input: { post: { id: 8, title: "undone", authorId: 2 } }) { id } }',
        as(1),
      );
      await write('createOnePost(input: { post: { id: 9, title: "kept" } }) { id }');
      expect(await titles(admin, 1)).toEqual(['kept']);
    });

    it('hide fields in the payload and from the filter, and rows in its relations', async () => {
      const all = await app.subscribe('subscription { updatedOnePost { rating author { name } } }', as(1));
      const probing = await app.subscribe(
        'subscription { updatedOnePost(input: { filter: { rating: { gt: 0 } } }) { title } }',
        as(1),
      );
      await write('updateOnePost(input: { id: 4, update: { rating: 1 } }) { id }');
      await write('updateOnePost(input: { id: 1, update: { rating: 1 } }) { id }');
      expect((await all.next()).data.updatedOnePost).toEqual({ rating: null, author: null });
      expect(await titles(probing, 1)).toEqual(['by Ann']);

      const refused = await app.subscribe(
        'subscription { updatedOneAuthor(input: { filter: { salary: { gt: 0 } } }) { id } }',
        as(1),
      );
      expect((await refused.next()).errors?.[0].extensions.code).toBe('FORBIDDEN');
    });

    it('tell a count only to those whose rule is no narrower than that of the writer', async () => {
      const [ann, admin] = await Promise.all(
        ([1, 'admin'] as const).map((user) =>
          app.subscribe('subscription { updatedManyNotes { updatedCount } }', as(user)),
        ),
      );
      const update =
        'mutation { updateManyNotes(input: { filter: { id: { gt: 0 } }, update: { text: "x" } }) { updatedCount } }';
      for (const user of [2, 1]) await app.data(update, as(user));
      const counts = [await ann.next(), await admin.next(), await admin.next()].map(
        ({ data }) => data.updatedManyNotes.updatedCount,
      );
      expect(counts).toEqual([1, 2, 1]);
    });
  });
});
