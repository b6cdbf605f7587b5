import { of } from './aggregates.js';
import { all, asc, desc, ids, inOrder, refusal, type Suite } from './fixture.js';
import { Album, Artist, Playlist, Profile, Track } from './model.js';

export function relationReads({ db, needing }: Suite): void {
  it.each([
    ['tracks', 'album', Album, [1, 1, 1, 2, 3, undefined]],
    ['profiles', 'artist', Artist, [2, 1, undefined]],
    ['artists', 'profile', Profile, [2, 1, undefined]],
  ] as const)('finds the one row of %s.%s', async (name, relation, Related, expected) => {
    const service = db[name] as typeof db.tracks;
    const parents = await all(service);
    const found = await inOrder(parents, service.findRelation<{ id: number }>(Related, relation, parents));
    expect(found.map((row) => row?.id)).toEqual(expected);
    expect(found[0]).toBeInstanceOf(Related);
    expect((await service.findRelation<{ id: number }>(Related, relation, parents[0]))?.id).toBe(expected[0]);
    expect(await service.findRelation(Object, relation, parents.at(-1) as Track)).toBeUndefined();
  });

  it('leaves out a to-one row that the filter hides', async () => {
    const tracks = await all(db.tracks);
    const found = db.tracks.findRelation(Album, 'album', tracks, { filter: { year: { eq: 2021 } } });
    expect((await inOrder(tracks, found)).flatMap((row) => row?.id ?? [])).toEqual([2]);
  });

  it.each([
    ['albums', 'tracks', Track, [[1, 2, 3], [4], [5], []]],
    ['playlists', 'tracks', Track, [[1, 2, 4], [2, 5], []]],
    ['tracks', 'playlists', Playlist, [[1], [1, 2], [], [1], [2], []]],
  ] as const)('lists, pages, counts and aggregates %s.%s for each parent', async (name, relation, Related, lists) => {
    const service = db[name] as typeof db.albums;
    const parents = await all(service);
    const read = async (query: object) =>
      (await inOrder(parents, service.queryRelations<{ id: number }>(Related, relation, parents, query))).map(ids);

    expect(await read({ sorting: [asc('id')] })).toEqual(lists);
    expect(await read({ paging: { limit: 1 } })).toEqual(lists.map((list) => list.slice(0, 1)));
    expect(await read({ paging: { offset: 1 } })).toEqual(lists.map((list) => list.slice(1)));
    expect(await read({ sorting: [desc('id')], paging: { limit: 1, offset: 1 } })).toEqual(
      lists.map((list) => list.toReversed().slice(1, 2)),
    );

    const filter = { id: { gt: 1 } };
    const later = lists.map((list) => list.filter((id) => id > 1));
    expect(await read({ filter, paging: { limit: 5 } })).toEqual(later);
    expect(await inOrder(parents, service.countRelations<{ id: number }>(Related, relation, parents, filter))).toEqual(
      later.map((list) => list.length),
    );
    const figures = { count: of('id'), max: of('id') };
    expect(
      await inOrder(parents, service.aggregateRelations<{ id: number }>(Related, relation, parents, filter, figures)),
    ).toEqual(later.map((list) => [{ count: { id: list.length }, max: { id: list.at(-1) ?? null } }]));
  });

  it('answers for a single parent without a map', async () => {
    const album = await db.albums.getById(1);
    expect(ids(await db.albums.queryRelations(Track, 'tracks', album, { sorting: [desc('id')] }))).toEqual([3, 2, 1]);
    expect(await db.albums.countRelations(Track, 'tracks', album, {})).toBe(3);
    expect(await db.albums.aggregateRelations(Track, 'tracks', album, {}, { sum: of('seconds') })).toEqual([
      { sum: { seconds: 600 } },
    ]);
  });

  it('answers two objects of one row, and an empty list of parents', async () => {
    const twins = [await db.albums.getById(1), await db.albums.getById(1)];
    expect(await inOrder(twins, db.albums.countRelations(Track, 'tracks', twins, {}))).toEqual([3, 3]);
    expect(await db.albums.queryRelations(Track, 'tracks', [], {})).toEqual(new Map());
  });

  it('groups the related rows of each parent', async () => {
    const playlists = await all(db.playlists);
    const query = { groupBy: of('albumId'), count: of('id') };
    const lists = await inOrder(playlists, db.playlists.aggregateRelations(Track, 'tracks', playlists, {}, query));
    expect(lists.map((groups) => groups?.map(({ groupBy, count }) => `${groupBy?.albumId}: ${count?.id}`))).toEqual([
      ['1: 2', '2: 1'],
      ['1: 1', '3: 1'],
      [],
    ]);
  });

  needing('relationFilters')('filters related rows through a further relation', async () => {
    const album = await db.albums.getById(1);
    const filter = { playlists: { id: { gt: 0 } } };
    expect(ids(await db.albums.queryRelations(Track, 'tracks', album, { filter, paging: { limit: 9 } }))).toEqual([
      1, 2,
    ]);
    expect(await db.albums.aggregateRelations(Track, 'tracks', album, filter, { sum: of('seconds') })).toEqual([
      { sum: { seconds: 300 } },
    ]);
  });

  it('sends as many statements for all parents as for two', async () => {
    const tracks = await all(db.tracks);
    const statementsFor = (parents: Track[]) =>
      db.countStatements(async () => {
        await db.tracks.findRelation(Album, 'album', parents);
        await db.tracks.queryRelations(Playlist, 'playlists', parents, { paging: { limit: 1 } });
        await db.tracks.countRelations(Playlist, 'playlists', parents, {});
        await db.tracks.aggregateRelations(Playlist, 'playlists', parents, {}, { max: of('id') });
      });
    const forTwo = await statementsFor(tracks.slice(0, 2));
    expect(forTwo).toBeGreaterThan(0);
    expect(await statementsFor(tracks)).toBe(forTwo);
  });

  it('tells which properties tie a relation', () => {
    const keysOf = (relation: string) => db.albums.describeStore?.()?.relation?.(relation);
    expect(keysOf('artist')).toEqual({ keyHolder: 'owner', ownerFields: ['artistId'], targetFields: ['id'] });
    expect(keysOf('tracks')).toEqual({ keyHolder: 'target', ownerFields: ['id'], targetFields: ['albumId'] });
    expect(keysOf('songs')).toBeUndefined();
  });

  it('refuses a relation that does not exist', async () => {
    await expect(db.albums.queryRelations(Track, 'songs', await all(db.albums), {})).rejects.toEqual(
      refusal('BAD_REQUEST', /^Unable to find (relation|reference) songs on /),
    );
  });
}
