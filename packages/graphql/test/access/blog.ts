import { Injectable } from '@nestjs/common';
import { ID, Int, ObjectType } from '@nestjs/graphql';
import { type Filter, type QueryService, InjectQueryService, RelationQueryService } from 'quernel/core';
import {
  type AuthorizationContext,
  Authorize,
  AuthorizeField,
  FilterableCursorConnection,
  FilterableField,
  FilterableOffsetConnection,
  FilterableRelation,
  FilterableUnPagedRelation,
  IDField,
  KeySet,
  NestjsQueryGraphQLModule,
  PagingStrategies,
  QueryOptions,
  Relation,
  UnPagedRelation,
} from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { type AppOptions, startApp, type TestApp } from '../../../../test/support/graphql-app';

@Entity()
export class Author {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column({ default: true }) listed!: boolean;
  @Column('varchar', { nullable: true }) email!: string | null;
  @Column('int', { nullable: true }) salary!: number | null;
  @OneToMany('Post', 'author') posts!: object[];
}

@Entity()
export class Post {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column({ default: true }) published!: boolean;
  @Column('int', { nullable: true }) rating!: number | null;
  @Column('int', { nullable: true }) authorId!: number | null;
  @ManyToOne('Author', 'posts') author!: object;
  @OneToMany('Note', 'post') notes!: object[];
  @ManyToMany('Tag', 'posts') @JoinTable() tags!: object[];
}

@Entity()
export class Note {
  @PrimaryColumn() id!: number;
  @Column() text!: string;
  @Column() ownerId!: number;
  @Column('int', { nullable: true }) postId!: number | null;
  @ManyToOne('Post', 'notes', { onDelete: 'CASCADE' }) post!: object;
}

@Entity()
export class Tag {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column({ default: false }) internal!: boolean;
  @ManyToMany('Post', 'tags') posts!: object[];
}

interface Context {
  req: { headers: Record<string, string | undefined> };
}

const isAdmin = ({ req }: Context) => req.headers.user === 'admin';
/** Undefined for a visitor, as `user?.id` would be. */
const userOf = ({ req }: Context) => (req.headers.user ? Number(req.headers.user) : undefined);

export const as = (user?: number | 'admin') => ({
  headers: user ? { user: String(user) } : ({} as Record<string, string>),
});

/** Lets a test take the rule of tags out. */
export const switches = { hidesInternalTags: true };

/** Anybody reads the listed authors. A user reads and changes their own row. */
@ObjectType('Author')
@Authorize<AuthorDto>({
  authorize(context: Context, { readonly }) {
    const own = { id: { eq: userOf(context) } };
    return isAdmin(context) ? {} : readonly ? { or: [{ listed: { is: true } }, own] } : own;
  },
})
@QueryOptions({ enableTotalCount: true, filterDepth: 2 })
@FilterableCursorConnection('posts', () => PostDto)
@UnPagedRelation('ownNotes', () => NoteDto, { disableUpdate: true, disableRemove: true })
export class AuthorDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
  @FilterableField({ defaultValue: true }) listed!: boolean;

  @AuthorizeField({ read: (context) => isAdmin(context) || { id: { eq: userOf(context) } } })
  @FilterableField(() => String, { nullable: true })
  email?: string | null;

  @AuthorizeField({ read: isAdmin, write: isAdmin })
  @FilterableField(() => Int, { nullable: true })
  salary?: number | null;
}

/** Its rules go through a relation. */
@Injectable()
class PostAuthorizer {
  authorize(context: Context, { readonly }: AuthorizationContext): Filter<any> {
    const own = { author: { id: { eq: userOf(context) } } };
    return isAdmin(context) ? {} : readonly ? { or: [{ published: { is: true } }, own] } : own;
  }
}

@Injectable()
class RatingRule {
  authorize(context: Context) {
    return isAdmin(context) || { author: { id: { eq: userOf(context) } } };
  }
}

@ObjectType('Post')
@Authorize(PostAuthorizer)
@KeySet(['id'])
@QueryOptions({ enableTotalCount: true, filterDepth: 2 })
@FilterableRelation('author', () => AuthorDto, { nullable: true })
@Relation('writer', () => AuthorDto, { nullable: true, relationName: 'author', enableLookAhead: true })
@FilterableOffsetConnection('notes', () => NoteDto)
@FilterableUnPagedRelation('labels', () => TagDto, { relationName: 'tags' })
export class PostDto {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField({ defaultValue: true }) published!: boolean;
  @FilterableField(() => Int, { nullable: true }) authorId?: number | null;

  @AuthorizeField({ read: RatingRule })
  @FilterableField(() => Int, { nullable: true })
  rating?: number | null;
}

/** For its owner only. */
@ObjectType('Note')
@Authorize<NoteDto>({ authorize: (context: Context) => (isAdmin(context) ? {} : { ownerId: { eq: userOf(context) } }) })
@QueryOptions({ pagingStrategy: PagingStrategies.OFFSET, enableTotalCount: true, filterDepth: 2 })
@FilterableRelation('post', () => PostDto, { nullable: true })
export class NoteDto {
  @IDField(() => ID) id!: number;
  @FilterableField() text!: string;
  @FilterableField(() => Int) ownerId!: number;

  @AuthorizeField({ write: (context) => context.req.headers.user !== '3' })
  @FilterableField(() => Int, { nullable: true })
  postId?: number | null;
}

@ObjectType('Tag')
@Authorize<TagDto>({
  authorize: (context: Context) => (isAdmin(context) || !switches.hidesInternalTags ? {} : { internal: { is: false } }),
})
@QueryOptions({ pagingStrategy: PagingStrategies.NONE, filterDepth: 2 })
@FilterableCursorConnection('posts', () => PostDto, { enableKeySetPagination: true })
export class TagDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
  @FilterableField({ defaultValue: false }) internal!: boolean;
}

/** It has a virtual relation, and passes no options on when it creates. */
@Injectable()
class AuthorService extends RelationQueryService<any> {
  constructor(
    @InjectQueryService(Author) authors: QueryService<Author>,
    @InjectQueryService(Note) notes: QueryService<Note>,
  ) {
    super(authors, { ownNotes: { service: notes, query: ({ id }) => ({ filter: { ownerId: { eq: id } } }) } });
  }

  override createOne(item: object) {
    return super.createOne({ ...item });
  }
}

const ENTITIES = [Author, Post, Note, Tag];

export function startBlog(options: AppOptions = {}): Promise<TestApp> {
  const common = { enableAggregate: true, enableSubscriptions: true };
  const feature = NestjsQueryGraphQLModule.forFeature({
    imports: [NestjsQueryTypeOrmModule.forFeature(ENTITIES)],
    services: [AuthorService],
    resolvers: [
      { ...common, DTOClass: AuthorDto, ServiceClass: AuthorService },
      { ...common, DTOClass: PostDto, EntityClass: Post },
      { ...common, DTOClass: NoteDto, EntityClass: Note },
      { ...common, DTOClass: TagDto, EntityClass: Tag },
    ],
  });
  return startApp({ ...options, entities: ENTITIES, imports: [feature, ...(options.imports ?? [])] });
}

export interface World {
  authors: Partial<Author>[];
  posts: Partial<Post>[];
  notes: Partial<Note>[];
  tags: Partial<Tag>[];
  links: { postId: number; tagId: number }[];
}

export async function fill({ dataSource }: TestApp, world: World): Promise<void> {
  const tables = [
    [Author, world.authors],
    [Post, world.posts],
    [Note, world.notes],
    [Tag, world.tags],
    ['post_tags_tag', world.links],
  ] as const;
  await dataSource.transaction(async (manager) => {
    const builder = () => manager.createQueryBuilder();
    for (const [table] of tables.toReversed()) await builder().delete().from(table).execute();
    for (const [table, rows] of tables) {
      if (rows.length > 0) await builder().insert().into(table).values(rows).updateEntity(false).execute();
    }
  });
}

/** Ann (1) and Bob (2) are listed; Cat (3) is not. */
export const BLOG: World = {
  authors: [
    { id: 1, name: 'Ann', listed: true, email: 'ann@example.test', salary: 10 },
    { id: 2, name: 'Bob', listed: true, email: 'bob@example.test', salary: 20 },
    { id: 3, name: 'Cat', listed: false, email: 'cat@example.test', salary: 30 },
  ],
  posts: [
    { id: 1, title: 'by Ann', published: true, rating: 5, authorId: 1 },
    { id: 2, title: 'by Bob', published: true, rating: 4, authorId: 2 },
    { id: 3, title: 'draft by Bob', published: false, rating: 3, authorId: 2 },
    { id: 4, title: 'by Cat', published: true, rating: 2, authorId: 3 },
  ],
  notes: [
    { id: 1, text: 'of Ann', ownerId: 1, postId: 2 },
    { id: 2, text: 'of Bob', ownerId: 2, postId: 2 },
    { id: 3, text: 'of Bob too', ownerId: 2, postId: 1 },
    { id: 4, text: 'of Cat', ownerId: 3, postId: null },
  ],
  tags: [
    { id: 1, name: 'news', internal: false },
    { id: 2, name: 'legal hold', internal: true },
    { id: 3, name: 'misc', internal: false },
  ],
  links: [
    { postId: 1, tagId: 1 },
    { postId: 1, tagId: 2 },
    { postId: 2, tagId: 2 },
    { postId: 3, tagId: 1 },
  ],
};
