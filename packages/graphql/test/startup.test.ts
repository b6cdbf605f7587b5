import { ApolloDriver } from '@nestjs/apollo';
import { Injectable, Module } from '@nestjs/common';
import { Field, GraphQLModule, ID, ObjectType, Resolver } from '@nestjs/graphql';
import { SortDirection } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, IDField, PagingStrategies } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Client, nodesOf, startApp } from '../../../test/support/graphql-app';
import { withApp } from './support/apps';
import { Author, AuthorQuery } from './support/cycle/author';
import { Book, BookQuery } from './support/cycle/book';
import { MockService } from './support/mock-service';
import { entities, TodoEntity } from './support/todo';

const OFF = { disabled: true };
const READ_ONLY = { create: OFF, update: OFF, delete: OFF };
const served = (...resolvers: object[]) =>
  q.NestjsQueryGraphQLModule.forFeature({
    services: [MockService],
    resolvers: resolvers.map((resolver) => ({ ServiceClass: MockService, ...resolver }) as q.AutoResolverOpts),
  });

describe('faults', () => {
  it('are reported together, from all modules, and harm no later app', async () => {
    class Undecorated {}
    enum Unregistered {
      A = 'a',
    }
    @ObjectType()
    class Unfilterable {
      @Field() id!: string;
    }
    @ObjectType()
    @q.QueryOptions({ defaultSort: [{ field: 'titel', direction: SortDirection.ASC }] })
    @q.Relation('lost', () => undefined as never)
    class Muddled {
      @FilterableField({ allowedComparisons: ['eq', 'lik'] }) title!: string;
      @FilterableField(() => Unregistered, { filterOnly: true }) kind!: Unregistered;
      @FilterableField({ allowedComparisons: [] }) closed!: string;
    }
    const imports = [
      served({ DTOClass: Undecorated }, { DTOClass: Unfilterable }, { DTOClass: undefined }),
      served({ DTOClass: Muddled }, { DTOClass: Muddled, ServiceClass: undefined }),
    ];
    const { faults } = await startApp({ imports }).then(
      (app) => app.close(),
      (error) => error,
    );
    expect(faults.toSorted()).toEqual([
      expect.stringMatching(/^A DTO class is undefined.* cycle of imports/),
      'Muddled.closed allows no operator that its type has. Use @Field, or add to allowedComparisons.',
      expect.stringMatching(
        /^Muddled.kind needs .*registerEnumType.* Unable to create filter comparison for \{"A":"a"}\.$/,
      ),
      'Muddled.title allows "lik", which is not an operator. Did you mean "like"?',
      'Muddled: defaultSort names "titel", which is not a filterable field. Did you mean "title"?',
      'Muddled: the DTO of the relation "lost" is undefined. Check its import.',
      'No fields found to create GraphQLFilter for Unfilterable',
      'The resolver of Muddled has no data. Give it an EntityClass, a ServiceClass or an AssemblerClass.',
      expect.stringMatching(/Ensure Undecorated is annotated with @nestjs\/graphql @ObjectType$/),
    ]);

    @ObjectType()
    class Sound {
      @IDField(() => ID) id!: number;
    }
    await withApp({ imports: [served({ DTOClass: Sound })] }, async (app) => {
      expect(await app.data('{ sound(id: 1) { id } }')).toEqual({ sound: { id: '1' } });
    });
  });

  it('are thrown at once by a type factory', () => {
    class Plain {}
    @ObjectType()
    class Bare {}
    expect(() => q.QueryArgsType(Plain)).toThrow('Ensure Plain is annotated with @nestjs/graphql @ObjectType');
    expect(() => q.FilterType(Bare)).toThrow('No fields found to create GraphQLFilter for Bare');
  });

  it('are warnings where the app can work in spite of them', () => {
    @Injectable()
    class Rules {
      authorize = () => ({});
    }
    @ObjectType()
    @q.Authorize<object>(Rules)
    class Unlisted {
      @IDField(() => ID) id!: number;
    }
    @ObjectType()
    @q.UnPagedRelation('stepps', () => Unlisted)
    class Misspelt {
      @FilterableField() titel!: string;
    }
    @Resolver(() => Misspelt)
    class Overriding extends q.ReadResolver(Misspelt, { dtoName: 'Other' }) {
      override findById(args: q.FindOneArgsType) {
        return super.findById(args);
      }
    }
    const feature = q.NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
      resolvers: [{ DTOClass: Misspelt, EntityClass: TodoEntity }],
    });
    return withApp({ entities, imports: [feature], providers: [Overriding] }, async ({ warnings }) => {
      expect(warnings.toSorted()).toEqual([
        'Misspelt has the filterable field "titel", which the entity TodoEntity lacks. Did you mean "title"?',
        'Misspelt has the relation "stepps", which the entity TodoEntity lacks. Did you mean "steps"?',
        expect.stringMatching(/^Overriding.findById overrides a generated method without decorators/),
        expect.stringMatching(/^Unlisted has rules that are classes, and no module provides them/),
      ]);
    });
  });
});

describe('one DTO', () => {
  @ObjectType()
  @q.Relation('twin', () => Twin)
  @q.CursorConnection('kin', () => Twin)
  class Twin {
    @FilterableField() name!: string;
  }
  const query = (name: string) => `{ ${name}(id: 1) { twin { name } } }`;
  const answering = (name: string) => {
    class Service extends MockService {
      override findRelation = jest.fn(async (_class, _name, [parent]) => new Map([[parent, { name }]]));
    }
    return q.NestjsQueryGraphQLModule.forFeature({
      services: [Service],
      resolvers: [{ DTOClass: Twin, ServiceClass: Service, read: { dtoName: name } }],
    });
  };

  it('may have a cursor and an offset list', () => {
    const byOffset = {
      ...READ_ONLY,
      DTOClass: Twin,
      pagingStrategy: PagingStrategies.OFFSET,
      read: { one: OFF, many: { name: 'byOffset' } },
    };
    return withApp({ imports: [served({ DTOClass: Twin }, byOffset)] }, async (app) => {
      expect(
        await app.data('{ twins { edges { node { twin { name } } } } byOffset { __typename nodes { name } } }'),
      ).toEqual({
        twins: { edges: [{ node: { twin: { name: 'one' } } }] },
        byOffset: { __typename: 'TwinOffsetConnection', nodes: [{ name: 'one' }] },
      });
    });
  });

  it('has its relations served by the last of its resolvers, in each app by itself', async () => {
    const [first, last] = [answering('first'), answering('last')];
    await withApp({ imports: [first, last] }, async (app) =>
      expect((await app.data(query('first'))).first.twin.name).toBe('last'),
    );
    await withApp({ imports: [first] }, async (app) =>
      expect((await app.data(query('first'))).first.twin.name).toBe('first'),
    );
  });

  it('may be in two schemas, each with a resolver of its own', () => {
    @Module({ imports: [answering('shop')] })
    class Shop {}
    @Module({ imports: [answering('office')] })
    class Office {}
    const office = GraphQLModule.forRoot({
      driver: ApolloDriver,
      autoSchemaFile: true,
      path: '/office',
      include: [Office],
    });
    return withApp({ imports: [Shop, Office, office], graphql: { include: [Shop] } }, async (app) => {
      expect((await app.data(query('shop'))).shop.twin.name).toBe('shop');
      expect((await new Client(app.url.replace('graphql', 'office')).data(query('office'))).office.twin.name).toBe(
        'office',
      );
    });
  });

  it('may declare a relation as a field too, which then has the arguments of the relation', () => {
    @ObjectType()
    @q.UnPagedRelation('twins', () => Twin)
    class Family {
      @FilterableField() name!: string;
      @Field(() => [Twin]) twins!: Twin[];
    }
    return withApp({ imports: [served({ ...READ_ONLY, DTOClass: Family })] }, async (app) => {
      expect(await app.data('{ family(id: 1) { twins(filter: { name: { eq: "one" } }) { name } } }')).toEqual({
        family: { twins: [{ name: 'one' }] },
      });
    });
  });
});

// Each file has both kinds of relation, a field and list arguments, so this one order of loading covers the other.
it('builds the schema of DTOs whose files import each other', () => {
  const feature = served(
    { ...READ_ONLY, DTOClass: Author, read: { QueryArgs: AuthorQuery } },
    { ...READ_ONLY, DTOClass: Book, read: { QueryArgs: BookQuery } },
  );
  return withApp({ imports: [feature] }, async (app) => {
    const data = await app.data(`{
      authors(filter: { books: { author: { id: { eq: 1 } } } }) { edges { node { debut { id } favourites { id } } } }
      books(filter: { editors: { id: { eq: 1 } } }) { edges { node { editors { id } fans { id } } } }
    }`);
    expect(Object.values(data).flatMap(nodesOf)).toEqual([
      { debut: { id: '1' }, favourites: null },
      { editors: [{ id: '1' }], fans: null },
    ]);
  });
});
