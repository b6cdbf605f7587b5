import { Injectable, NotImplementedException, Scope } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  applyQuery,
  AssemblerQueryService,
  DefaultAssembler,
  getQueryServiceToken,
  InjectQueryService,
  NoOpQueryService,
  ProxyQueryService,
  type Query,
  QueryService,
  RelationQueryService,
} from 'quernel/core';

class Album {
  id!: number;
}
class Review {
  albumId!: number;
  stars!: number;
}

const album = Object.assign(new Album(), { id: 1 });
const filter = { id: { eq: 1 } };
const aggregate = { count: [{ field: 'id' }] };
const read = { withDeleted: true, fromPrimary: true };
const relationOpts = { filter, relationFilter: { stars: { gt: 1 } } };
const upsert = { key: ['id'], filter, updateFor: expect.any(Function) };

/** Each method, with arguments that use every position, and a result. */
const REQUIRED: [method: string, args: unknown[], result: unknown][] = [
  ['query', [{ filter }, read], [album]],
  ['count', [filter, read], 3],
  ['aggregate', [filter, aggregate, read], [{ count: { id: 3 } }]],
  ['findById', [1, { filter, ...read }], album],
  ['getById', [1, { filter, ...read }], album],
  ['createOne', [album], album],
  ['createMany', [[album]], [album]],
  ['updateOne', [1, album, { filter, expectedVersion: 2 }], album],
  ['updateMany', [album, filter], { updatedCount: 3 }],
  ['deleteOne', [1, { filter, useSoftDelete: true }], album],
  ['deleteMany', [filter, { useSoftDelete: true }], { deletedCount: 3 }],
  ['findRelation', [Review, 'stored', album, { filter, ...read }], { stars: 1 }],
  ['queryRelations', [Review, 'stored', album, { filter }, read], [{ stars: 1 }]],
  ['countRelations', [Review, 'stored', album, filter, read], 3],
  ['aggregateRelations', [Review, 'stored', album, filter, aggregate, read], [{ count: { id: 3 } }]],
  ['addRelations', ['stored', 1, [2], relationOpts], album],
  ['setRelations', ['stored', 1, [2], relationOpts], album],
  ['removeRelations', ['stored', 1, [2], relationOpts], album],
  ['setRelation', ['stored', 1, 2, relationOpts], album],
  ['removeRelation', ['stored', 1, 2, relationOpts], album],
];
const OPTIONAL: typeof REQUIRED = [
  ['upsertOne', [album, upsert], { row: album, created: true }],
  ['upsertMany', [[album], upsert], [{ row: album, created: false }]],
  ['restoreOne', [1, { filter, useSoftDelete: true }], album],
  ['restoreMany', [filter, { useSoftDelete: true }], { updatedCount: 3 }],
];

describe.each<[string, (inner: any) => any]>([
  ['ProxyQueryService', (inner) => new ProxyQueryService(inner)],
  ['RelationQueryService', (inner) => new RelationQueryService(inner, {})],
  ['AssemblerQueryService', (inner) => new AssemblerQueryService(new DefaultAssembler(Album, Album), inner)],
])('%s', (_, wrap) => {
  it.each([...REQUIRED, ...OPTIONAL])('passes %s on with every option', async (method, args, result) => {
    const inner = { [method]: jest.fn().mockResolvedValue(result) };
    expect(await wrap(inner)[method](...args)).toEqual(result);
    expect(inner[method].mock.calls).toEqual([args]);
  });

  it.each(OPTIONAL)('refuses %s where the service within lacks it', async (method, args) => {
    await expect(wrap({})[method](...args)).rejects.toEqual(
      new NotImplementedException(`${method} is not implemented`),
    );
  });

  it('passes the store on, if there is one', () => {
    const names = { type: 'Album', fields: ['id'], relations: [], version: 'revision' };
    const store = wrap({
      describeStore: () => ({ names, transaction: jest.fn(), relation: (name: string) => name }),
    }).describeStore();
    expect([store.names, store.relation('artist')]).toEqual([names, 'artist']);
    expect(wrap({}).describeStore()).toBeUndefined();
  });
});

describe('NoOpQueryService', () => {
  it.each(REQUIRED)('rejects %s', async (method, args) => {
    const error = await (new NoOpQueryService() as any)[method](...args).catch((reason: unknown) => reason);
    expect(error).toBeInstanceOf(NotImplementedException);
    expect(error.message).toBe(`${method} is not implemented`);
  });

  it('has one shared instance', () => expect(NoOpQueryService.getInstance()).toBe(NoOpQueryService.getInstance()));
});

describe('virtual relations', () => {
  const REVIEWS = [1, 5, 4].map((stars) => ({ albumId: 1, stars })).concat({ albumId: 2, stars: 3 });
  class Reviews extends NoOpQueryService<Review> {
    override query = jest.fn(async (query: Query<Review>, _opts?: object) => applyQuery(REVIEWS, query));
    override count = async (where: object) => (await this.query({ filter: where })).length;
    override aggregate = async (where: object) => [{ count: { stars: await this.count(where) } }];
  }
  const relation = { service: new Reviews(), query: ({ id }: Album) => ({ filter: { albumId: { eq: id } } }) };
  const albums = new RelationQueryService<Album>({ reviews: relation });
  const parents = [{ id: 1 }, { id: 2 }, { id: 3 }];
  const good = { stars: { gt: 2 } };

  it("merges the caller's query with each parent's", async () => {
    const pages = await albums.queryRelations(Review, 'reviews', parents, { filter: good, paging: { limit: 1 } }, read);
    expect(parents.map((parent) => pages.get(parent))).toEqual([[REVIEWS[1]], [REVIEWS[3]], []]);
    expect(relation.service.query).toHaveBeenLastCalledWith(expect.anything(), read);
    expect([...(await albums.countRelations(Review, 'reviews', parents, good)).values()]).toEqual([2, 1, 0]);
    expect(await albums.aggregateRelations(Review, 'reviews', parents[0], good, {})).toEqual([{ count: { stars: 2 } }]);
  });

  it('finds the first row that the filter admits', async () => {
    expect(await albums.findRelation(Review, 'reviews', parents[0], { filter: good })).toBe(REVIEWS[1]);
    expect(relation.service.query).toHaveBeenLastCalledWith(expect.objectContaining({ paging: { limit: 1 } }), {});
    expect(await albums.findRelation(Review, 'reviews', parents[2])).toBeUndefined();
  });

  it('leaves other names and all writes to the service within', async () => {
    expect([albums.getRelation('reviews'), albums.getRelation('constructor')]).toEqual([relation, undefined]);
    await expect(albums.findRelation(Review, 'artist', parents[0])).rejects.toThrow('findRelation is not implemented');
    await expect(albums.addRelations('reviews', 1, [1])).rejects.toThrow('addRelations is not implemented');
  });
});

describe('injection', () => {
  it("injects a service by its entity's token, and passes a scope on", async () => {
    @QueryService(Album, { scope: Scope.TRANSIENT })
    class Albums extends ProxyQueryService<Album> {
      constructor(@InjectQueryService(Album) stored: QueryService<Album>) {
        super(stored);
      }
    }
    @Injectable()
    class Stored extends NoOpQueryService<Album> {}
    const providers = [Albums, { provide: 'AlbumQueryService', useClass: Stored }];
    const app = await Test.createTestingModule({ providers }).compile();

    const [one, another] = [await app.resolve(Albums), await app.resolve(Albums)];
    expect(one.proxied).toBe(app.get(getQueryServiceToken(Album)));
    expect(one).not.toBe(another);
  });
});
