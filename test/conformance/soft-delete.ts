import { of } from './aggregates.js';
import { WITH_DELETED } from './catalog.js';
import { ids, matching, refusal, type Suite } from './fixture.js';
import { Album, Track } from './model.js';

export function softDelete({ db, needing, has }: Suite): void {
  const test = needing('softDelete');
  const [soft, withDeleted] = [{ useSoftDelete: true }, { withDeleted: true }];
  if (has('softDelete')) beforeEach(() => db.load(WITH_DELETED));

  test('hides deleted rows from every read, unless withDeleted', async () => {
    const seen = async (opts?: object) => [
      await matching(db.tracks, { id: { gt: 6 } }, opts),
      await db.tracks.count({}, opts),
      (await db.tracks.aggregate({}, { max: of('seconds') }, opts))[0].max?.seconds,
      (await db.tracks.findById(7, opts))?.id,
    ];
    expect(await seen()).toEqual([[8], 7, 500, undefined]);
    expect(await seen(withDeleted)).toEqual([[7, 8], 8, 700, 7]);
  });

  test('hides deleted rows from every relation read, unless withDeleted', async () => {
    const [album, playlist, orphan] = [db.albums.getById(3), db.playlists.getById(3), db.tracks.getById(8)] as const;
    const seen = async (opts?: object) => [
      ids(await db.albums.queryRelations(Track, 'tracks', await album, { paging: { limit: 9 } }, opts)),
      await db.playlists.countRelations(Track, 'tracks', await playlist, {}, opts),
      (await db.albums.aggregateRelations(Track, 'tracks', await album, {}, { sum: of('seconds') }, opts))[0].sum,
      (await db.tracks.findRelation(Album, 'album', await orphan, opts))?.id,
    ];
    expect(await seen()).toEqual([[5], 0, { seconds: 500 }, undefined]);
    expect(await seen(withDeleted)).toEqual([[5, 7], 1, { seconds: 1200 }, 5]);
  });

  needing('softDelete', 'relationFilters')(
    'lets filters see deleted related rows as absent, even withDeleted',
    async () => {
      expect(await matching(db.albums, { tracks: { name: { eq: 'Lost' } } })).toEqual([]);
      expect(await matching(db.albums, { tracks: { name: { eq: 'Lost' } } }, withDeleted)).toEqual([]);
      expect(await matching(db.tracks, { album: { id: { is: null } } })).toEqual([6, 8]);
    },
  );

  test('marks rows and keeps them', async () => {
    expect(await db.tracks.deleteOne(1, soft)).toMatchObject({ id: 1 });
    expect(await db.tracks.deleteMany({ albumId: { eq: 3 } }, soft)).toEqual({ deletedCount: 1 });
    expect(await matching(db.tracks, { deletedAt: { isNot: null } }, withDeleted)).toEqual([1, 5, 7]);
    expect(await db.tracks.getById(7, withDeleted)).toMatchObject({ deletedAt: WITH_DELETED.tracks[6].deletedAt });
  });

  test('restores one row, after checking the filter', async () => {
    await expect(db.tracks.restoreOne!(7, { ...soft, filter: { albumId: { eq: 1 } } })).rejects.toEqual(
      refusal('NOT_FOUND'),
    );
    await expect(db.tracks.restoreOne!(7)).rejects.toThrow('Restore not allowed for non soft deleted entity Track.');
    expect(await db.tracks.findById(7)).toBeUndefined();
    expect(await db.tracks.restoreOne!(7, soft)).toMatchObject({ id: 7, deletedAt: null });
    expect(await db.tracks.findById(7)).toMatchObject({ name: 'Lost' });
  });

  test('restores many, and counts only those that were deleted', async () => {
    await db.tracks.deleteOne(1, soft);
    expect(await db.tracks.restoreMany!({ albumId: { eq: 3 } }, soft)).toEqual({ updatedCount: 1 });
    expect(await matching(db.tracks, { deletedAt: { isNot: null } }, withDeleted)).toEqual([1]);
  });

  test('keeps writes away from deleted rows', async () => {
    await expect(db.tracks.updateOne(7, { name: 'x' })).rejects.toEqual(refusal('NOT_FOUND'));
    await expect(db.playlists.addRelations('tracks', 1, [7])).rejects.toEqual(refusal('NOT_FOUND'));
    expect(await db.tracks.updateMany({ name: 'x' }, { albumId: { eq: 3 } })).toEqual({ updatedCount: 1 });
    expect(await db.tracks.getById(7, withDeleted)).toMatchObject({ name: 'Lost' });
  });
}
