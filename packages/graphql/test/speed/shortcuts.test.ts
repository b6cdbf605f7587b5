import {
  BadRequestException,
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type Provider,
  ValidationPipe,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Field, GraphQLSchemaHost, ID, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { InjectRepository } from '@nestjs/typeorm';
import { Assembler, ClassTransformerAssembler, type Query } from 'quernel/core';
import { FilterableField, KeySet, NestjsQueryGraphQLModule, Relation, UnPagedRelation } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule, TypeOrmQueryService } from 'quernel/typeorm';
import { map } from 'rxjs';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, Repository } from 'typeorm';
import { type AppOptions, nodesOf, startApp, type TestApp } from '../../../../test/support/graphql-app';

@Entity()
class Shelf {
  @PrimaryColumn() id!: number;
  @Column() label!: string;
  @Column() room!: string;
  @OneToMany(() => Book, (book) => book.shelf) books!: Book[];
}

@Entity()
class Book {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column() blurb!: string;
  @Column() year!: number;
  @Column() shelfId!: number;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) shelf!: Shelf;
}

@ObjectType('Shelf')
@UnPagedRelation('books', () => BookDto)
class ShelfDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() label!: string;
  @FilterableField() room!: string;
}

@ObjectType('Book')
@KeySet(['id'])
@Relation('shelf', () => ShelfDto)
class BookDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField() blurb!: string;
  @FilterableField() year!: number;
  @Field({ nullable: true, middleware: [async ({ source }) => source.blurb] }) teaser?: string;
  @Field(() => String, { nullable: true }) late?: Promise<string> = Promise.resolve('in time');
}

@Resolver(() => BookDto)
class BookExtras {
  @ResolveField(() => String)
  pitch(@Parent() { blurb }: BookDto) {
    return blurb;
  }
}

@ObjectType('Summary')
class SummaryDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() title!: string;
  blurb!: string;

  @Field()
  get line(): string {
    return `${this.title}: ${this.blurb}`;
  }
}

@ObjectType('Card')
class CardDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() title!: string;
}

@Assembler(CardDto, Book)
class CardAssembler extends ClassTransformerAssembler<CardDto, Book> {
  override convertToDTO({ id, blurb }: Book) {
    return Object.assign(new CardDto(), { id, title: blurb });
  }
}

@ObjectType('Loan')
class LoanDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() title!: string;
}

@Injectable()
class LoanService extends TypeOrmQueryService<Book> {
  constructor(@InjectRepository(Book) repo: Repository<Book>) {
    super(repo);
  }

  override async query(query: Query<Book>, opts?: object) {
    return (await super.query(query, opts)).map((book) => ({ ...book, title: book.blurb }));
  }
}

const apps: TestApp[] = [];
afterEach(() => Promise.all(apps.splice(0).map((app) => app.close())));

const readOnly = { create: { disabled: true }, update: { disabled: true }, delete: { disabled: true } };
const library = NestjsQueryGraphQLModule.forFeature({
  imports: [NestjsQueryTypeOrmModule.forFeature([Shelf, Book])],
  assemblers: [CardAssembler],
  services: [LoanService],
  resolvers: [
    { DTOClass: ShelfDto, EntityClass: Shelf },
    { DTOClass: BookDto, EntityClass: Book, ...readOnly },
    { DTOClass: SummaryDto, EntityClass: Book, ...readOnly },
    { DTOClass: CardDto, AssemblerClass: CardAssembler, ...readOnly },
    { DTOClass: LoanDto, ServiceClass: LoanService, ...readOnly },
  ] as never,
});

async function start(options: AppOptions = {}, ...providers: Provider[]) {
  const app = await startApp({
    entities: [Shelf, Book],
    imports: [library],
    providers: [BookExtras, ...providers],
    ...options,
  });
  apps.push(app);
  await app.dataSource.manager.insert(Shelf, { id: 1, label: 'A', room: 'hall' });
  const books = [1, 2, 3].map((id) => ({ id, title: `t${id}`, blurb: `b${id}`, year: 2000 - id, shelfId: 1 }));
  await app.dataSource.manager.insert(Book, books);
  return app;
}

/** The values of one field in a list. */
async function column(app: TestApp, list: string, field: string) {
  return nodesOf((await app.data(`{ list: ${list} { edges { node { ${field} } } } }`)).list).map((row) => row[field]);
}

describe.each(['preloaded', 'compiled'] as const)('columns on the %s path', (path) => {
  const BLURBS = ['b1', 'b2', 'b3'];

  it('are only the selected ones and the keys, at every level', async () => {
    const app = await start({ path });
    let data: any;
    const query = '{ books { edges { node { title shelf { label books { year } } } } } }';
    const statements = await app.log.during(async () => (data = await app.data(query)));
    const books = [{ year: 1999 }, { year: 1998 }, { year: 1997 }];
    expect(nodesOf(data.books)).toEqual(['t1', 't2', 't3'].map((title) => ({ title, shelf: { label: 'A', books } })));
    expect(statements.join()).toMatch(/title.*label.*year/);
    expect(statements.join()).not.toMatch(/blurb|room/);
  });

  it('include what the cursors are made of', async () => {
    const app = await start({ path });
    const page = async (paging: string, cursors: string) =>
      (
        await app.data(`{ books(paging: { ${paging} }, sorting: { field: year, direction: ASC }) {
          pageInfo { endCursor } edges { ${cursors} node { title } } } }`)
      ).books;
    const { edges } = await page('first: 3', 'cursor');
    expect((await page('first: 2', '')).pageInfo.endCursor).toBe(edges[1].cursor);
    expect(nodesOf(await page(`first: 3, after: "${edges[1].cursor}"`, ''))).toEqual([{ title: 't1' }]);
  });

  it('are all there for a hand-written field, a middleware, a getter, an assembler and an override', async () => {
    const app = await start({ path });
    expect(await column(app, 'books', 'pitch')).toEqual(BLURBS);
    expect(await column(app, 'books', 'teaser')).toEqual(BLURBS);
    expect(await column(app, 'summaries', 'line')).toEqual(['t1: b1', 't2: b2', 't3: b3']);
    expect(await column(app, 'cards', 'title')).toEqual(BLURBS);
    expect(await column(app, 'loans', 'title')).toEqual(BLURBS);
    const { shelf } = await app.data('{ shelf(id: 1) { books { pitch } } }');
    expect(shelf.books).toEqual(BLURBS.map((pitch) => ({ pitch })));
  });

  it('are all there for a subscriber and for an interceptor', async () => {
    const seen: unknown[] = [];
    const watched = await start({ path });
    watched.dataSource.subscribers.push({ afterLoad: ({ blurb }) => void seen.push(blurb) });
    await column(watched, 'books', 'title');
    expect(seen.splice(0)).toEqual(BLURBS);

    const note = (page: any) => (seen.push(...page.edges.map((edge: any) => edge.cursor && edge.node.blurb)), page);
    const intercept = (_: ExecutionContext, next: CallHandler) => next.handle().pipe(map(note));
    await column(await start({ path }, { provide: APP_INTERCEPTOR, useValue: { intercept } }), 'books', 'title');
    expect(seen).toEqual(BLURBS);
  });

  it.each(['onModuleInit', 'after the start'])('are all there for a resolver that is wrapped %s', async (when) => {
    const seen: unknown[] = [];
    const wrap = (schema: any) => {
      const { books } = schema.getQueryType().getFields();
      const { resolve } = books;
      books.resolve = async (...args: unknown[]) => {
        const page = await resolve(...args);
        seen.push(...nodesOf(page).map(({ blurb }) => blurb));
        return page;
      };
    };
    const useFactory = (host: GraphQLSchemaHost) => ({
      onModuleInit: () => when === 'onModuleInit' && wrap(host.schema),
    });
    const app = await start({ path }, { provide: 'wrapper', inject: [GraphQLSchemaHost], useFactory });
    if (when !== 'onModuleInit') wrap(app.schema);
    await column(app, 'books', 'title');
    expect(seen).toEqual(BLURBS);
  });

  it('may be joined by a property that holds a promise', async () => {
    expect(await column(await start({ path }), 'books', 'late')).toEqual(['in time', 'in time', 'in time']);
  });
});

describe('the pipes of the app', () => {
  const TOO_MANY = '{ books(paging: { first: 51 }) { edges { cursor } } }';

  it('word the refusal of generated arguments', async () => {
    const exceptionFactory = (errors: { property: string }[]) =>
      new BadRequestException(`Check ${errors.map(({ property }) => property).join()}`);
    const app = await start({ pipe: new ValidationPipe({ exceptionFactory }) });
    expect((await app.error(TOO_MANY)).message).toBe('Check paging');
  });

  it.each([
    ['PropertyMax', TOO_MANY],
    ['CannotUseWith', '{ books(paging: { first: 1, last: 1 }) { edges { cursor } } }'],
    ['CannotUseWithout', '{ books(paging: { after: "x" }) { edges { cursor } } }'],
    ['arrayNotEmpty', 'mutation { createManyShelves(input: { shelves: [] }) { id } }'],
  ])('find a fault under the key %s', async (key, query) => {
    const exceptionFactory = ([error]: any[]) =>
      new BadRequestException(Object.keys((error.children[0] ?? error).constraints).join());
    const app = await start({ pipe: new ValidationPipe({ exceptionFactory }) });
    expect((await app.error(query)).message).toBe(key);
  });

  it('see every call, unless they are a stock ValidationPipe', async () => {
    class Shortening extends ValidationPipe {
      override transform(value: any, metadata: any) {
        return super.transform(value?.paging ? { ...value, paging: { first: 1 } } : value, metadata);
      }
    }
    expect(await column(await start({ pipe: new Shortening() }), 'books', 'title')).toEqual(['t1']);
  });
});
