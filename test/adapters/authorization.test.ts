import { type DynamicModule, Injectable } from '@nestjs/common';
import fc from 'fast-check';
import { type Class, InjectQueryService, type QueryService, RelationQueryService } from 'quernel/core';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryMongooseModule } from 'quernel/mongoose';
import { NestjsQuerySequelizeModule } from 'quernel/sequelize';
import { BelongsTo, BelongsToMany, Column, DataType, HasMany, Model, Table } from 'sequelize-typescript';
import {
  as,
  AuthorDto,
  BLOG,
  fill,
  NoteDto,
  PostDto,
  startBlog,
  TagDto,
} from '../../packages/graphql/test/access/blog.js';
import { randomQuery } from '../../packages/graphql/test/access/random-queries.js';
import { DATABASES, type DatabaseKind } from '../support/databases.js';
import type { TestApp } from '../support/graphql-app.js';
import { MONGODB } from '../support/mongodb/index.js';
import { inverse, numbered, startOnMongoose, startOnSequelize, toOne } from './orms.js';

// The blog whose rules the GraphQL package tests on TypeORM must answer each caller alike on the other ORMs.

function featureOf(orm: DynamicModule, [Author, Post, Note, Tag]: Class<any>[]): DynamicModule {
  @Injectable()
  class AuthorService extends RelationQueryService<any> {
    constructor(
      @InjectQueryService(Author) authors: QueryService<any>,
      @InjectQueryService(Note) notes: QueryService<any>,
    ) {
      super(authors, { ownNotes: { service: notes, query: ({ id }) => ({ filter: { ownerId: { eq: id } } }) } });
    }
  }
  const common = { enableAggregate: true, enableSubscriptions: true };
  return NestjsQueryGraphQLModule.forFeature({
    imports: [orm],
    services: [AuthorService],
    resolvers: [
      { ...common, DTOClass: AuthorDto, ServiceClass: AuthorService },
      { ...common, DTOClass: PostDto, EntityClass: Post },
      { ...common, DTOClass: NoteDto, EntityClass: Note },
      { ...common, DTOClass: TagDto, EntityClass: Tag },
    ],
  });
}

async function onSequelize(kind: DatabaseKind): Promise<TestApp> {
  const { BOOLEAN, INTEGER, STRING } = DataType;
  @Table
  class Author extends Model {
    @Column(STRING) name!: string;
    @Column(BOOLEAN) listed!: boolean;
    @Column(STRING) email!: string;
    @Column(INTEGER) salary!: number;
    @HasMany(() => Post, 'authorId') posts!: object[];
  }
  @Table
  class Post extends Model {
    @Column(STRING) title!: string;
    @Column(BOOLEAN) published!: boolean;
    @Column(INTEGER) rating!: number;
    @BelongsTo(() => Author, 'authorId') author!: object;
    @HasMany(() => Note, 'postId') notes!: object[];
    @BelongsToMany(() => Tag, 'Link', 'postId', 'tagId') tags!: object[];
  }
  @Table
  class Note extends Model {
    @Column(STRING) text!: string;
    @Column(INTEGER) ownerId!: number;
    @BelongsTo(() => Post, 'postId') post!: object;
  }
  @Table
  class Tag extends Model {
    @Column(STRING) name!: string;
    @Column(BOOLEAN) internal!: boolean;
    @BelongsToMany(() => Post, 'Link', 'tagId', 'postId') posts!: object[];
  }
  const models = [Author, Post, Note, Tag];
  const app = await startOnSequelize(kind, models, featureOf(NestjsQuerySequelizeModule.forFeature(models), models));
  const tables = { Author: BLOG.authors, Post: BLOG.posts, Note: BLOG.notes, Tag: BLOG.tags, Link: BLOG.links };
  for (const [name, rows] of Object.entries(tables)) await Post.sequelize?.models[name].bulkCreate(rows);
  return app;
}

async function onMongoose(): Promise<TestApp> {
  const tagsOf = (post?: number) => BLOG.links.filter(({ postId }) => postId === post).map(({ tagId }) => tagId);
  const definitions = [
    {
      document: class Author {},
      schema: numbered(
        { name: String, listed: Boolean, email: String, salary: Number },
        { posts: inverse('Post', 'authorId') },
      ),
      rows: BLOG.authors,
    },
    {
      document: class Post {},
      schema: numbered(
        { title: String, published: Boolean, rating: Number, authorId: Number, tags: [{ type: Number, ref: 'Tag' }] },
        { author: toOne('Author', 'authorId'), notes: inverse('Note', 'postId') },
      ),
      rows: BLOG.posts.map((post) => ({ ...post, tags: tagsOf(post.id) })),
    },
    {
      document: class Note {},
      schema: numbered({ text: String, ownerId: Number, postId: Number }, { post: toOne('Post', 'postId') }),
      rows: BLOG.notes,
    },
    {
      document: class Tag {},
      schema: numbered({ name: String, internal: Boolean }, { posts: inverse('Post', 'tags') }),
      rows: BLOG.tags,
    },
  ].map((each) => ({ ...each, name: each.document.name }));
  const documents = definitions.map(({ document }) => document);
  const app = await startOnMongoose(featureOf(NestjsQueryMongooseModule.forFeature(definitions), documents));
  for (const { name, rows } of definitions) {
    await app.connection.model(name).insertMany(rows.map(({ id, ...values }) => ({ _id: id, ...values })));
  }
  return app;
}

const QUERIES = fc.sample(randomQuery, { seed: 7, numRuns: 40 });

const STORED = `{ posts { edges { node { id title authorId labels { id } } } } notes { nodes { id postId } } authors { edges { node { id name salary } } } }`;

/** What Ann tries, and how each attempt must end. */
const WRITES = [
  ['updateOnePost(input: { id: 2, update: { title: "x" } }) { id }', 'NOT_FOUND'],
  ['deleteOnePost(input: { id: 3 }) { id }', 'NOT_FOUND'],
  ['updateOnePost(input: { id: 1, update: { authorId: 2 } }) { id }', 'FORBIDDEN'],
  ['updateManyPosts(input: { filter: { id: { gt: 0 } }, update: { authorId: 2 } }) { updatedCount }', 'FORBIDDEN'],
  [
    'createManyPosts(input: { posts: [{ id: 8, title: "a", authorId: 1 }, { id: 9, title: "b", authorId: 2 }] }) { id }',
    'FORBIDDEN',
  ],
  ['updateOneAuthor(input: { id: 1, update: { salary: 99 } }) { id }', 'FORBIDDEN'],
  ['setAuthorOnPost(input: { id: 1, relationId: 3 }) { id }', 'NOT_FOUND'],
  ['addLabelsToPost(input: { id: 1, relationIds: [3, 2] }) { id }', 'NOT_FOUND'],
  ['setLabelsOnPost(input: { id: 1, relationIds: [3] }) { labels { id } }', undefined],
  ['createOnePost(input: { post: { id: 7, title: "new", authorId: 1 } }) { id rating author { email } }', undefined],
  ['updateManyPosts(input: { filter: { id: { gt: 0 } }, update: { title: "mine" } }) { updatedCount }', undefined],
  ['deleteManyNotes(input: { filter: { id: { gt: 0 } } }) { deletedCount }', undefined],
];

async function transcriptOf(app: TestApp) {
  const ask = async (query: string, user?: number | 'admin') => {
    const { data, errors } = await app.ask(query, as(user));
    return { query, data, code: errors?.[0].extensions.code, message: errors?.[0].message };
  };
  try {
    const reads = await Promise.all(QUERIES.map((query, n) => ask(query, ([1, 2, 3, undefined] as const)[n % 4])));
    const writes = [];
    for (const [mutation] of WRITES) writes.push(await ask(`mutation { ${mutation} }`, 1));

    const listen = (user: number) => app.subscribe('subscription { updatedOnePost { id } }', as(user));
    const subscribers = [await listen(1), await listen(2)];
    for (const id of [3, 2])
      await app.data(
        `mutation { updateOnePost(input: { id: ${id}, update: { title: "edited" } }) { id } }`,
        as('admin'),
      );
    const heard = await Promise.all(subscribers.map(async (each) => (await each.next()).data.updatedOnePost.id));
    return { reads, writes, heard, stored: await app.data(STORED, as('admin')) };
  } finally {
    await app.close();
  }
}

describe.each(DATABASES)('the rules of the blog, as on TypeORM and %s', (database) => {
  let expected: Awaited<ReturnType<typeof transcriptOf>>;
  beforeAll(async () => {
    const app = await startBlog({ database });
    await fill(app, BLOG);
    expected = await transcriptOf(app);
  });

  it('refuse what they should', () => {
    expect(expected.writes.map(({ code }) => code)).toEqual(WRITES.map(([, code]) => code));
    expect(expected.heard).toEqual(['2', '3']);
    expect(expected.reads.filter(({ code }) => !code).length).toBeGreaterThan(QUERIES.length / 2);
  });

  it('hold on Sequelize', async () => {
    expect(await transcriptOf(await onSequelize(database))).toEqual(expected);
  });

  // SQLite sorts nulls and text as MongoDB does.
  if (database !== 'sqlite') return;
  it(`hold on Mongoose and ${MONGODB}`, async () => {
    expect(await transcriptOf(await onMongoose())).toEqual(expected);
  });
});
