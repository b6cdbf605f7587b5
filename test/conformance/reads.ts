import { SortNulls } from 'quernel/core';
import { CATALOG } from './catalog.js';
import { asc, desc, ids, refusal, type Suite } from './fixture.js';

export function reads({ db, needing }: Suite): void {
  it('gives every value back as it was stored', async () => {
    for (const { deletedAt, version, tags, meta, ...values } of CATALOG.tracks) {
      expect(await db.tracks.getById(values.id)).toMatchObject(values);
    }
  });

  it('counts the matching rows', async () => {
    expect(await db.tracks.count({})).toBe(6);
    expect(await db.tracks.count({ seconds: { eq: 200 } })).toBe(2);
  });

  it('finds a row by an id that arrives as text', async () => {
    expect(await db.artists.findById('2')).toMatchObject({ id: 2, name: 'Bo' });
  });

  it('treats a row that the filter hides like a missing one', async () => {
    const filter = { id: { eq: 1 } };
    expect(await db.artists.findById(99)).toBeUndefined();
    expect(await db.artists.findById(2, { filter })).toBeUndefined();
    await expect(db.artists.getById(99)).rejects.toEqual(refusal('NOT_FOUND', /^Unable to find \w+ with id: 99$/));
    await expect(db.artists.getById(2, { filter })).rejects.toEqual(refusal('NOT_FOUND', 'with id: 2'));
  });

  it('refuses text for a numeric id', async () => {
    await expect(db.artists.findById('abc')).rejects.toEqual(refusal('BAD_REQUEST', 'id'));
  });

  it('sorts by several fields, and ignores one that is named again', async () => {
    const sorting = [desc('seconds'), asc('seconds'), desc('id')];
    expect(ids(await db.tracks.query({ filter: { seconds: { isNot: null } }, sorting }))).toEqual([5, 3, 4, 2, 1]);
  });

  needing('nullOrder').each([
    [asc('seconds'), SortNulls.NULLS_FIRST, [6, 1, 2, 4, 3, 5]],
    [asc('seconds'), SortNulls.NULLS_LAST, [1, 2, 4, 3, 5, 6]],
    [desc('seconds'), SortNulls.NULLS_FIRST, [6, 5, 3, 2, 4, 1]],
    [desc('seconds'), SortNulls.NULLS_LAST, [5, 3, 2, 4, 1, 6]],
  ])('sorts by %j with %s', async (sort, nulls, expected) => {
    expect(ids(await db.tracks.query({ sorting: [{ ...sort, nulls }] }))).toEqual(expected);
  });

  it('tells where nulls go by default', async () => {
    const [first] = await db.tracks.query({ sorting: [asc('seconds')] });
    expect(first.seconds === null).toBe(db.tracks.describeStore?.()?.nullsAreSmallest);
  });

  it.each([
    [{ limit: 2 }, [1, 2]],
    [{ limit: 2, offset: 3 }, [4, 5]],
    [{ offset: 4 }, [5, 6]],
    [{ limit: 0 }, []],
    [{ limit: 5, offset: 6 }, []],
  ])('pages %j in the order of the key', async (paging, expected) => {
    expect(ids(await db.tracks.query({ paging }))).toEqual(expected);
  });

  it('breaks ties by the key', async () => {
    const page = (offset: number) =>
      db.albums.query({ filter: { year: { gt: 0 } }, sorting: [desc('year')], paging: { limit: 1, offset } });
    expect(ids([...(await page(0)), ...(await page(1)), ...(await page(2))])).toEqual([2, 1, 3]);
  });

  it.each([
    [{ sorting: [asc('nmae')] }, 'nmae'],
    [{ sorting: [{ field: 'name', direction: 'ASC; --' }] }, 'ASC or DESC'],
    [{ paging: { limit: -1 } }, 'paging.limit'],
    [{ paging: { offset: 1.5 } }, 'paging.offset'],
  ])('refuses %j', async (query, cause) => {
    await expect(db.tracks.query(query as never)).rejects.toEqual(refusal('BAD_REQUEST', cause));
  });

  needing('selectRelations')('loads the relations that a query names', async () => {
    const relations = [
      { name: 'artist', query: { filter: { name: { eq: 'Ada' } } } },
      { name: 'tracks', query: { sorting: [desc('id')], paging: { limit: 2 } } },
    ];
    const albums = await db.albums.query({ sorting: [asc('id')], relations: relations as never });
    expect(albums.map(({ artist }) => artist?.name)).toEqual(['Ada', 'Ada', undefined, undefined]);
    expect(albums.map(({ tracks }) => ids(tracks))).toEqual([[3, 2], [4], [5], []]);
  });
}
