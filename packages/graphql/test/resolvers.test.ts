import {
  type CallHandler,
  Catch,
  type ExecutionContext,
  Injectable,
  Module,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import {
  Args,
  ArgsType,
  Context,
  Field,
  ID,
  InputType,
  Mutation,
  ObjectType,
  Parent,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { Test } from '@nestjs/testing';
import { plainToInstance, Transform } from 'class-transformer';
import { MaxLength } from 'class-validator';
import { GraphQLError } from 'graphql';
import { type Filter, mergeFilter, SortDirection } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, IDField, NestjsQueryGraphQLModule } from 'quernel/graphql';
import { appForAll, keyset, position, withApp } from './support/apps';
import { MockService, ROW } from './support/mock-service';
import { readerOf } from './support/schemas';

const service = new MockService();
const services = [{ provide: MockService, useValue: service }];
const OFF = { disabled: true };
beforeEach(() => jest.clearAllMocks());

const RULE = { name: { neq: 'hidden' } };
const PART_RULE = { name: { neq: 'hidden part' } };
const authorize = jest.fn((_: unknown, _asked: q.AuthorizationContext) => RULE);
const authorizePart = jest.fn((_: unknown, _asked: q.AuthorizationContext) => PART_RULE);

@ObjectType('Part')
@q.Authorize({ authorize: authorizePart })
class Part {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@ObjectType('Item')
@q.Authorize({ authorize })
@q.Relation('main', () => Part, { relationName: 'mainPart', withDeleted: true })
@q.Relation('ahead', () => Part, { enableLookAhead: true, auth: { authorize: () => ({}) } })
@q.CursorConnection('parts', () => Part, { withDeleted: true })
class Item {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
  @FilterableField({ name: 'alias', nullable: true }) real?: string;
  @FilterableField({ nullable: true, filterDecorators: [MaxLength(2), Transform(({ value }) => value.toUpperCase())] })
  code?: string;
  @FilterableField({ nullable: true }) made?: Date;
}

describe('the calls of a generated resolver to its service', () => {
  const app = appForAll(() => ({
    imports: [
      NestjsQueryGraphQLModule.forFeature({
        services,
        resolvers: [
          {
            DTOClass: Item,
            ServiceClass: MockService,
            enableAggregate: true,
            enableTotalCount: true,
            checkAfterWrite: false,
            read: { one: { withDeleted: true }, many: { withDeleted: true } },
            delete: { useSoftDelete: true },
          },
          {
            DTOClass: Part,
            ServiceClass: MockService,
            read: {
              withDeleted: true,
              disableFilter: true,
              disableSort: true,
              defaultFilter: { id: { gt: 0 } },
              defaultSort: [{ field: 'name', direction: SortDirection.DESC }],
            },
          },
        ],
      }),
    ],
  }));
  const ASKED = { id: { eq: '1' } };
  const JOINED = { and: [RULE, ASKED] };
  const anyInfo = expect.anything();

  it.each<[string, keyof MockService, unknown[], string]>([
    [
      '{ item(id: 1) { id } }',
      'getById',
      ['1', { filter: RULE, withDeleted: true, relations: [], resolveInfo: anyInfo }],
      'findById read',
    ],
    [
      `{ items(filter: { id: { eq: 1 } }, paging: { first: 2, after: "${position(4)}" }) { edges { cursor } } }`,
      'query',
      [
        { filter: JOINED, relations: [], sorting: [], paging: { limit: 3, offset: 5 } },
        { withDeleted: true, resolveInfo: anyInfo },
      ],
      'queryMany read many',
    ],
    [
      '{ items(filter: { id: { eq: 1 } }) { totalCount } }',
      'count',
      [JOINED, { withDeleted: true }],
      'queryMany read many',
    ],
    [
      '{ itemAggregate(filter: { id: { eq: 1 } }) { count { id alias } } }',
      'aggregate',
      [
        JOINED,
        {
          count: [
            { field: 'id', args: {} },
            { field: 'real', args: {} },
          ],
        },
      ],
      'aggregate aggregate many',
    ],
    [
      'mutation { createOneItem(input: { item: { id: 1, name: "a", alias: "b" } }) { id } }',
      'createOne',
      [{ id: '1', name: 'a', real: 'b' }],
      'createOne create',
    ],
    [
      'mutation { createManyItems(input: { items: [{ id: 1, name: "a" }] }) { id } }',
      'createMany',
      [[{ id: '1', name: 'a' }]],
      'createMany create many',
    ],
    [
      'mutation { updateOneItem(input: { id: 1, update: { alias: "b" } }) { id } }',
      'updateOne',
      ['1', { real: 'b' }, { filter: RULE }],
      'updateOne update',
    ],
    [
      'mutation { updateManyItems(input: { filter: { id: { eq: 1 } }, update: { name: "b" } }) { updatedCount } }',
      'updateMany',
      [{ name: 'b' }, JOINED],
      'updateMany update many',
    ],
    [
      'mutation { deleteOneItem(input: { id: 1 }) { id } }',
      'deleteOne',
      ['1', { filter: RULE, useSoftDelete: true }],
      'deleteOne delete',
    ],
    [
      'mutation { deleteManyItems(input: { filter: { id: { eq: 1 } } }) { deletedCount } }',
      'deleteMany',
      [JOINED, { useSoftDelete: true }],
      'deleteMany delete many',
    ],
  ])('%s', async (query, method, args, asked) => {
    await app.data(query);
    expect((service[method] as jest.Mock).mock.calls).toEqual([args]);
    const [operationName, operationGroup, many] = asked.split(' ');
    const readonly = !query.startsWith('mutation');
    expect(authorize.mock.calls.map(([, told]) => told)).toEqual([
      { operationName, operationGroup, readonly, many: !!many },
    ]);
  });

  it.each<[string, keyof MockService, string, string]>([
    ['setMainOnItem', 'setRelation', 'mainPart', 'relationId'],
    ['removeMainFromItem', 'removeRelation', 'mainPart', 'relationId'],
    ['addPartsToItem', 'addRelations', 'parts', 'relationIds'],
    ['setPartsOnItem', 'setRelations', 'parts', 'relationIds'],
    ['removePartsFromItem', 'removeRelations', 'parts', 'relationIds'],
  ])('%s', async (operationName, method, relation, argument) => {
    await app.data(`mutation { ${operationName}(input: { id: 1, ${argument}: 2 }) { id } }`);
    const many = argument === 'relationIds';
    expect(service[method]).toHaveBeenCalledWith(relation, '1', many ? ['2'] : '2', {
      filter: RULE,
      relationFilter: PART_RULE,
    });
    const asked = { operationName, operationGroup: 'update', readonly: false, many };
    expect([authorize.mock.calls[0][1], authorizePart.mock.calls[0][1]]).toEqual([asked, asked]);
  });

  it('reads relations for lists of parents', async () => {
    await app.data(
      '{ item(id: 1) { main { id } parts { totalCount edges { cursor } } partsAggregate { count { id } } } }',
    );
    const [filter, opts] = [PART_RULE, { withDeleted: true }];
    expect(service.findRelation.mock.calls).toEqual([
      [Part, 'mainPart', [ROW], { ...opts, filter, resolveInfo: anyInfo }],
    ]);
    expect(service.queryRelations.mock.calls).toEqual([
      [Part, 'parts', [ROW], { filter, sorting: [], paging: { limit: 11, offset: 0 } }, opts],
    ]);
    expect(service.countRelations.mock.calls).toEqual([[Part, 'parts', [ROW], filter, opts]]);
    expect(service.aggregateRelations.mock.calls).toEqual([
      [Part, 'parts', [ROW], filter, { count: [{ field: 'id', args: {} }] }, opts],
    ]);
    expect(authorizePart.mock.calls.map(([, asked]) => Object.values(asked).join(' '))).toEqual([
      'findMain read true false',
      'queryParts read true true',
      'aggregateParts aggregate true true',
    ]);
  });

  it('reads a parent that the answer lacks as having nothing', async () => {
    for (const read of [service.queryRelations, service.countRelations, service.aggregateRelations])
      read.mockResolvedValueOnce(new Map());
    const { item } = await app.data(
      '{ item(id: 1) { parts { totalCount edges { cursor } } partsAggregate { count { id } } } }',
    );
    expect(item).toEqual({ parts: { totalCount: 0, edges: [] }, partsAggregate: [] });
  });

  it('names a selected look-ahead relation in the root query', async () => {
    await app.data('{ items { edges { node { ... on Item { ahead { id } } } } } }');
    expect(service.query.mock.calls[0][0].relations).toEqual([{ name: 'ahead', query: {} }]);
    expect(service.findRelation.mock.calls[0][3]).toMatchObject({ lookedAhead: true });
  });

  it('hands over the selection, by alias', async () => {
    await app.data(
      '{ all: items { edges { node { title: name parts(paging: { first: 1 }) { edges { node { id } } } } } } }',
    );
    const { resolveInfo } = service.query.mock.calls[0][1];
    expect(resolveInfo).toMatchObject({ name: 'items', alias: 'all' });
    expect(resolveInfo.fields.edges.fields.node).toMatchObject({
      fields: {
        title: { name: 'name' },
        parts: {
          args: { paging: { first: 1 } },
          fields: { edges: { fields: { node: { fields: { id: { name: 'id' } } } } } },
        },
      },
    });
  });

  it('counts only when totalCount is selected, and asks nothing for a page without a size', async () => {
    await app.data('{ items { edges { cursor } } }');
    const { items } = await app.data('{ items(paging: {}) { totalCount pageInfo { hasNextPage hasPreviousPage } } }');
    expect(items).toEqual({ totalCount: 0, pageInfo: { hasNextPage: false, hasPreviousPage: false } });
    expect([service.query.mock.calls.length, service.count.mock.calls.length]).toEqual([1, 0]);
  });

  it('uses property names, and transforms and validates operands with filterDecorators', async () => {
    await app.data(
      '{ items(filter: { alias: { eq: "a" }, code: { eq: "de" } }, sorting: { field: alias, direction: ASC, nulls: NULLS_LAST }) { __typename } }',
    );
    expect(service.query.mock.calls[0][0]).toMatchObject({
      filter: { and: [RULE, { real: { eq: 'a' }, code: { eq: 'DE' } }] },
      sorting: [{ field: 'real', direction: 'ASC', nulls: 'NULLS LAST' }],
    });
    expect((await app.error('{ items(filter: { code: { eq: "long" } }) { __typename } }')).details).toEqual([
      'filter.code.eq must be shorter than or equal to 2 characters',
    ]);
  });

  it('always applies the default of a removed argument, and deletes for good by default', async () => {
    await app.data('{ parts { __typename } }');
    expect(service.query.mock.calls[0]).toEqual([
      {
        filter: { and: [PART_RULE, { id: { gt: 0 } }] },
        relations: [],
        sorting: [{ field: 'name', direction: 'DESC' }],
        paging: { limit: 11, offset: 0 },
      },
      { resolveInfo: anyInfo },
    ]);
    await app.data('mutation { deleteOnePart(input: { id: 1 }) { id } }');
    expect(service.deleteOne).toHaveBeenCalledWith('1', { filter: PART_RULE, useSoftDelete: false });
  });
});

describe('a resolver that code calls, with no Nest app', () => {
  const pubSub = { publish: jest.fn(), asyncIterableIterator: jest.fn() };
  class ItemResolver extends q.CRUDResolver(Item, {
    enableSubscriptions: true,
    enableAggregate: true,
    checkAfterWrite: false,
  }) {
    pubSub = pubSub;
  }
  const resolver = new ItemResolver(service);

  it('reads', async () => {
    expect(resolver.service).toBe(service);
    expect(await resolver.findById({ id: 1 }, RULE)).toBe(ROW);
    expect(service.getById).toHaveBeenCalledWith(1, { filter: RULE });
    const page = await resolver.queryMany({ filter: { id: { eq: 1 } }, paging: { first: 1 } }, RULE);
    expect(page.edges).toEqual([{ node: ROW, cursor: position(0) }]);
    expect(service.count).not.toHaveBeenCalled();
    expect(await page.totalCount).toBe(1);
    expect(service.count).toHaveBeenCalledWith({ and: [RULE, { id: { eq: 1 } }] }, {});
    const query = { count: [{ field: 'id' as const, args: {} }] };
    await resolver.aggregate({}, query, RULE);
    expect(service.aggregate).toHaveBeenCalledWith(RULE, query);
  });

  it('writes and publishes', async () => {
    const filter = { id: { eq: 1 } };
    await resolver.createOne({ input: { input: ROW } });
    await resolver.createMany({ input: { input: [ROW] } }, {});
    await resolver.updateOne({ input: { id: 1, update: ROW } }, {});
    await resolver.updateMany({ input: { filter, update: ROW } }, {});
    await resolver.deleteOne({ input: { id: 1 } }, {});
    await resolver.deleteMany({ input: { filter } }, RULE);
    expect(service.updateMany).toHaveBeenCalledWith(ROW, filter);
    expect(pubSub.publish.mock.calls).toEqual(
      expect.arrayContaining([
        ['createdItem', { createdItem: ROW }],
        ['createdItem-{}', { createdItem: ROW }],
        ['updatedOneItem-{}', { updatedOneItem: ROW }],
        ['updatedManyItems-{}', { updatedManyItems: { updatedCount: 1 } }],
        ['deletedOneItem-{}', { deletedOneItem: ROW }],
        [`deletedManyItems-${JSON.stringify(RULE)}`, { deletedManyItems: { deletedCount: 1 } }],
      ]),
    );
  });

  it('subscribes, if it has a pubSub', () => {
    expect(resolver.createdSubscription()[Symbol.asyncIterator]).toBeInstanceOf(Function);
    resolver.updatedManySubscription({});
    expect(pubSub.asyncIterableIterator.mock.calls).toEqual([['createdItem'], ['updatedManyItems-{}']]);
    const silent = new (q.CreateResolver(Item, { enableSubscriptions: true }))(service);
    expect(() => silent.createdSubscription()).toThrow('Unable to subscribe to createdItem');
  });

  it('can be made by a testing module that has nothing else', async () => {
    @Resolver(() => Item)
    class Reader extends q.ReadResolver(Item) {
      constructor(service: MockService) {
        super(service);
      }
    }
    const module = await Test.createTestingModule({ providers: [Reader, ...services] }).compile();
    expect(await module.get(Reader).findById({ id: 1 })).toBe(ROW);
  });
});

describe('base classes', () => {
  @ObjectType('Book')
  @q.Authorize({ authorize: () => RULE })
  @q.Relation('cover', () => Part)
  @q.UnPagedRelation('pages', () => Part)
  class Book {
    @IDField(() => ID) id!: number;
    @FilterableField() name!: string;
  }
  @ObjectType('Shelf')
  @q.OffsetConnection('books', () => Book)
  class Shelf {
    @IDField(() => ID) id!: number;
  }
  @ArgsType()
  class BookQuery extends q.QueryArgsType(Book) {}
  @InputType()
  class Title {
    @Field() name!: string;
  }

  @Injectable()
  class Closed {
    canActivate = (host: ExecutionContext) => !host.getArgByIndex(2).req.headers.closed;
  }

  @Resolver(() => Book)
  @UseGuards(Closed)
  class BookResolver extends q.CRUDResolver(Book, { checkAfterWrite: false }) {
    constructor(service: MockService) {
      super(service);
    }
    @Query(() => BookQuery.ConnectionType, { name: 'books' })
    override queryMany(@Args() query: BookQuery, @q.AuthorizerFilter() rule?: Filter<Book>) {
      return super.queryMany(query, mergeFilter(rule ?? {}, { id: { gt: 5 } }));
    }
    @Mutation(() => Book, { name: 'createOneBook' })
    override createOne(@Args('input', { type: () => Title }) title: any, @Context() context?: any) {
      return super.createOne({ input: { input: { name: `${title.name} by ${context.req.headers.user}` } } });
    }
    @ResolveField('cover', () => Part)
    findCover(@Parent() book: Book) {
      return { id: 9, name: `cover of ${book.name}` };
    }
  }

  const provided = <Base extends new (...args: any[]) => object>(Base: Base) => {
    @Resolver(() => Shelf)
    class Provided extends Base {
      constructor(..._: any[]) {
        super(service);
      }
    }
    Reflect.defineMetadata('design:paramtypes', [], Provided);
    return Provided;
  };
  const app = appForAll(() => ({
    imports: [NestjsQueryGraphQLModule.forFeature({ services, dtos: [{ DTOClass: Book }, { DTOClass: Shelf }] })],
    providers: [
      BookResolver,
      provided(q.Relatable(Shelf, { enableTotalCount: true, enableAggregate: true })(q.ReadResolver(Shelf))),
      provided(q.CreateResolver(Shelf, { many: OFF })),
      provided(q.UpdateResolver(Shelf, { one: OFF })),
      provided(q.DeleteResolver(Shelf, { one: { name: 'dropShelf' } })),
    ],
  }));

  it('serve only their own operations', async () => {
    expect(
      readerOf(() => app.schema)
        .names('Mutation')
        .filter((name) => /Shel/.test(name))
        .sort(),
    ).toEqual([
      'addBooksToShelf',
      'createOneShelf',
      'deleteManyShelves',
      'dropShelf',
      'removeBooksFromShelf',
      'setBooksOnShelf',
      'updateManyShelves',
    ]);
    expect(await app.data('{ shelf(id: 1) { books { totalCount } booksAggregate { count { id } } } }')).toEqual({
      shelf: { books: { totalCount: 1 }, booksAggregate: [{ count: { id: 1 } }] },
    });
    expect(await app.data('mutation { dropShelf(input: { id: 1 }) { id } }')).toEqual({ dropShelf: { id: '1' } });
  });

  it('let a subclass override a query and call the original', async () => {
    await app.data('{ books { edges { cursor } } }');
    expect(service.query.mock.calls[0][0].filter).toEqual({ and: [{ id: { gt: 5 } }, RULE] });
  });

  it('give an override the parameters that it declares', async () => {
    await app.data('mutation { createOneBook(input: { name: "Emma" }) { id } }', { headers: { user: 'Jane' } });
    expect(service.createOne).toHaveBeenCalledWith({ name: 'Emma by Jane' });
  });

  it('let a subclass override a relation', async () => {
    const { book } = await app.data('{ book(id: 1) { cover { name } pages { name } } }');
    expect(book).toEqual({ cover: { name: 'cover of one' }, pages: [{ name: 'one' }] });
    expect(service.findRelation).not.toHaveBeenCalled();
  });

  it("obey the subclass's guards", async () => {
    expect((await app.error('{ book(id: 1) { id } }', { headers: { closed: 'yes' } })).code).toBe('FORBIDDEN');
  });
});

describe('enhancers', () => {
  const trail: string[] = [];
  beforeEach(() => (trail.length = 0));
  const guard = (name: string) => ({
    canActivate: (host: ExecutionContext) => trail.push(`${name} ${host.getHandler().name}`) > 0,
  });
  const interceptor = (name: string) => ({
    intercept: (_: unknown, next: CallHandler) => (trail.push(name), next.handle()),
  });
  const top = guard('top');
  const labels = {
    canActivate: (host: ExecutionContext) => trail.push(Reflect.getMetadata('label', host.getHandler())) > 0,
  };
  const onePerPage = {
    transform: (value: any, { type }: any) => (type === 'body' ? { ...value, paging: { first: 1 } } : value),
  };
  @Catch()
  class Apology {
    catch = (error: Error) => new GraphQLError(`Sorry: ${error.message}`);
  }

  @ObjectType('Lamp')
  @q.Relation('bulb', () => Part, { guards: [guard('relation')], update: { guards: [guard('set')] } })
  @q.CursorConnection('spares', () => Part, {
    pipes: [onePerPage],
    aggregate: { enabled: true, guards: [guard('sum')] },
  })
  @q.UnPagedRelation('cords', () => Part, { interceptors: [interceptor('cords')], filters: [Apology] })
  class Lamp {
    @IDField(() => ID) id!: number;
  }

  @Module({
    imports: [
      NestjsQueryGraphQLModule.forFeature({
        services,
        resolvers: [
          {
            DTOClass: Lamp,
            ServiceClass: MockService,
            guards: [top],
            decorators: [SetMetadata('label', 'outer')],
            read: {
              guards: [top, guard('group')],
              interceptors: [interceptor('outer')],
              one: { guards: [guard('one')], interceptors: [interceptor('inner')], filters: [Apology] },
              many: { pipes: [onePerPage] },
            },
            update: { guards: [guard('update')] },
            delete: { guards: [labels], one: { decorators: [SetMetadata('label', 'inner')] } },
          },
        ],
      }),
    ],
  })
  class Lamps {}

  describe('by default', () => {
    const app = appForAll(() => ({ imports: [Lamps], path: 'preloaded' }));

    it('add up from the outside in, without repeats, and skip relation reads', async () => {
      await app.data('{ lamp(id: 1) { bulb { id } cords { id } } }');
      expect(trail).toEqual(['top findById', 'group findById', 'one findById', 'outer', 'inner']);
      expect(app.warnings).toEqual([expect.stringContaining('The guards of Lamp.bulb protect only the mutations')]);
    });

    it('include pipes, exception filters and decorators', async () => {
      await app.data('{ lamps { __typename } }');
      expect(service.query.mock.calls[0][0].paging.limit).toBe(2);
      service.getById.mockRejectedValueOnce(new Error('no lamp'));
      expect((await app.error('{ lamp(id: 1) { id } }')).message).toBe('Sorry: no lamp');
      trail.length = 0;
      await app.data(
        'mutation { deleteOneLamp(input: { id: 1 }) { id } deleteManyLamps(input: { filter: { id: { eq: 1 } } }) { deletedCount } }',
      );
      expect(trail).toEqual(['top deleteOne', 'inner', 'top deleteMany', 'outer']);
    });

    it("guard a relation's mutations, or else with the guards of the owner's update", async () => {
      await app.data(
        'mutation { setBulbOnLamp(input: { id: 1, relationId: 1 }) { id } addSparesToLamp(input: { id: 1, relationIds: [] }) { id } }',
      );
      expect(trail).toEqual([
        'top setBulbOnLamp',
        'relation setBulbOnLamp',
        'set setBulbOnLamp',
        'top addSparesToLamp',
        'update addSparesToLamp',
      ]);
    });

    it("run a relation's pipes on its arguments", async () => {
      await app.data('{ lamp(id: 1) { spares { edges { cursor } } } }');
      expect(service.queryRelations.mock.calls[0][3]).toMatchObject({ paging: { limit: 2 } });
    });
  });

  it('run on relation reads with fieldResolverEnhancers, which stay batched', () =>
    withApp(
      { imports: [Lamps], graphql: { fieldResolverEnhancers: ['guards', 'interceptors', 'filters'] } },
      async (app) => {
        await app.data('{ lamp(id: 1) { bulb { id } cords { id } sparesAggregate { count { id } } } }');
        expect(trail.slice(5).sort()).toEqual([
          'cords',
          'relation findBulb',
          'sum aggregateSpares',
          'top aggregateSpares',
          'top findBulb',
          'top queryCords',
        ]);
        service.query.mockResolvedValueOnce([{ id: 1 }]);
        service.queryRelations.mockRejectedValueOnce(new Error('no cords'));
        expect((await app.error('{ lamps { edges { node { cords { id } } } } }')).message).toBe('Sorry: no cords');
        expect(app.warnings).toEqual([]);
      },
    ));

  it('leave relations to field middleware', () => {
    const fieldMiddleware = [async ({ info }: any, next: () => unknown) => (trail.push(info.fieldName), next())];
    return withApp(
      { imports: [Lamps], path: 'preloaded', graphql: { buildSchemaOptions: { fieldMiddleware } } },
      async (app) => {
        expect(await app.data('{ lamp(id: 1) { bulb { name } } }')).toEqual({ lamp: { bulb: { name: 'one' } } });
        expect(trail.slice(-2)).toEqual(['bulb', 'name']);
      },
    );
  });

  it('leave relations to transformSchema, which may refuse before anything is read', () => {
    const transformSchema = (schema: any) => {
      const { bulb, cords } = schema.getType('Lamp').getFields();
      const { resolve } = cords;
      bulb.resolve = () => ({ name: 'replaced' });
      cords.resolve = async (...args: unknown[]) => [...(await resolve(...args)), { name: 'added' }];
      return schema;
    };
    return withApp({ imports: [Lamps], graphql: { transformSchema } }, async (app) => {
      const { lamp } = await app.data('{ lamp(id: 1) { bulb { name } cords { name } } }');
      expect(lamp).toEqual({ bulb: { name: 'replaced' }, cords: [{ name: 'one' }, { name: 'added' }] });
      expect(service.findRelation).not.toHaveBeenCalled();
    });
  });

  it('batch as forRoot({ dataLoader }) says', () => {
    const batchScheduleFn = jest.fn((run: () => void) => setImmediate(run));
    const root = NestjsQueryGraphQLModule.forRoot({ dataLoader: { batchScheduleFn, maxBatchSize: 2 } });
    return withApp({ path: 'preloaded', imports: [root, Lamps] }, async (app) => {
      service.createMany.mockResolvedValueOnce([{ id: 1 }, { id: 2 }, { id: 3 }]);
      await app.data('mutation { createManyLamps(input: { lamps: [{ id: 1 }] }) { bulb { id } } }');
      expect(service.findRelation.mock.calls.map(([, , parents]) => parents.length)).toEqual([2, 1]);
      expect(batchScheduleFn).toHaveBeenCalledTimes(2);
    });
  });
});

describe("a DTO's subclass", () => {
  @ObjectType()
  @q.KeySet(['id'])
  @q.Authorize({ authorize: () => RULE })
  class Plant {
    @q.ObjectId() @IDField(() => ID) id!: object;
    @FilterableField() name!: string;
  }
  @ObjectType()
  class Tree extends Plant {}

  it('inherits the key set, unless a list turns it off, and not the authorizer', () => {
    const resolvers = [
      { DTOClass: Plant, ServiceClass: MockService, read: { disableKeySetPagination: true } },
      { DTOClass: Tree, ServiceClass: MockService },
    ];
    return withApp({ imports: [NestjsQueryGraphQLModule.forFeature({ services, resolvers })] }, async (app) => {
      expect(await app.data('{ plants { edges { cursor } } trees { edges { cursor } } }')).toEqual({
        plants: { edges: [{ cursor: position(0) }] },
        trees: { edges: [{ cursor: keyset({ id: 1 }) }] },
      });
      expect(service.query.mock.calls.map(([{ filter }]) => filter)).toEqual(expect.arrayContaining([RULE, {}]));
    });
  });

  it('inherits @ObjectId, which hands a value over untouched', () => {
    const id = new URL('urn:tree:1');
    expect(plainToInstance(Tree, { id }).id).toBe(id);
  });
});
