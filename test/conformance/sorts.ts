import { SortNulls } from 'quernel/core';
import { all, asc, desc, ids, inOrder, refusal, type Suite } from './fixture.js';
import { Track } from './model.js';

const nulls = SortNulls.NULLS_LAST;

export function sorts({ db, needing }: Suite): void {
  const test = needing('relationSorts', 'nullOrder');

  test.each([
    ['tracks', asc('album.title'), [5, 4, 1, 2, 3, 6]],
    ['tracks', asc('album_title'), [5, 4, 1, 2, 3, 6]],
    ['tracks', desc('album.artist.profile.bio'), [5, 1, 2, 3, 4, 6]],
    ['tracks', desc('playlistsCount'), [2, 1, 4, 5, 3, 6]],
    ['tracks', asc('album.tracksCount'), [4, 5, 1, 2, 3, 6]],
    ['albums', asc('tracksCount'), [4, 2, 3, 1]],
    ['artists', desc('profile.bio'), [2, 1, 3]],
    ['tracks', { ...asc('album.title'), where: { album: { year: { eq: 2020 } } } }, [5, 1, 2, 3, 4, 6]],
    ['albums', { ...desc('tracksCount'), where: { tracks: { seconds: { gt: 300 } } } }, [3, 1, 2, 4]],
    ['tracks', { ...desc('album.artist.name'), where: { 'album.artist': { id: { eq: 1 } } } }, [1, 2, 3, 4, 5, 6]],
  ] as const)('sorts %s by %j', async (name, sort, expected) => {
    expect(ids(await db[name].query({ sorting: [{ ...sort, nulls }] as never }))).toEqual(expected);
  });

  test("sorts each parent's page through a relation", async () => {
    const playlists = await all(db.playlists);
    const query = { sorting: [asc('album.title'), desc('playlistsCount')], paging: { limit: 2 } };
    const pages = await inOrder(playlists, db.playlists.queryRelations(Track, 'tracks', playlists, query));
    expect(pages.map(ids)).toEqual([[4, 2], [5, 2], []]);
  });

  test.each([
    [asc('playlists.name'), 'playlists.name'],
    [asc(`album.artist.${'profile.artist.'.repeat(40)}name`), '16 relations'],
    [asc('albumCount'), 'albumCount'],
    [asc('album.titel'), 'titel'],
    [{ ...asc('album.title'), where: { albun: {} } }, 'albun'],
  ])('refuses %j', async (sort, cause) => {
    await expect(db.tracks.query({ sorting: [sort as never] })).rejects.toEqual(refusal('BAD_REQUEST', cause));
  });
}
