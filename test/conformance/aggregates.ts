import { type AggregateQuery, GroupBy, SortNulls } from 'quernel/core';
import { all, asc, desc, inOrder, refusal, type Suite } from './fixture.js';
import { Track } from './model.js';

export const of = <const Field>(...fields: Field[]) => fields.map((field) => ({ field }));

export function aggregates({ db, needing }: Suite): void {
  const figures = { count: of('id', 'seconds'), sum: of('seconds'), avg: of('seconds') };

  it('computes figures, and leaves nulls out', async () => {
    const extremes = { min: of('seconds', 'code'), max: of('releasedAt', 'explicit') };
    expect(await db.tracks.aggregate({}, { ...figures, ...extremes })).toEqual([
      {
        count: { id: 6, seconds: 5 },
        sum: { seconds: 1300 },
        avg: { seconds: 260 },
        min: { seconds: 100, code: 't1' },
        max: { releasedAt: new Date('2024-02-15T12:00:00Z'), explicit: true },
      },
    ]);
  });

  it('does not round an average', async () => {
    const [{ avg }] = await db.tracks.aggregate({ id: { in: [1, 2, 4] } }, { avg: of('seconds') });
    expect(avg?.seconds).toBeCloseTo(500 / 3, 10);
  });

  it('gives one empty group for no rows, and none if it groups', async () => {
    const none = { id: { gt: 99 } };
    expect(await db.tracks.aggregate(none, figures)).toEqual([
      { count: { id: 0, seconds: 0 }, sum: { seconds: null }, avg: { seconds: null } },
    ]);
    expect(await db.tracks.aggregate(none, { ...figures, groupBy: of('albumId') })).toEqual([]);
  });

  it('gives groups in ascending order', async () => {
    const query = { groupBy: of('explicit', 'albumId'), count: of('id') };
    const groups = await db.tracks.aggregate({ explicit: { isNot: null } }, query);
    expect(groups.map(({ groupBy }) => groupBy)).toEqual([
      { explicit: false, albumId: 1 },
      { explicit: false, albumId: 2 },
      { explicit: true, albumId: 1 },
      { explicit: true, albumId: 3 },
    ]);
  });

  needing('dateBuckets').each([
    [GroupBy.DAY, { '2023-12-31': 1, '2024-01-01': 1, '2024-01-07': 1, '2024-02-15': 1 }],
    [GroupBy.WEEK, { '2023-12-25': 1, '2024-01-01': 2, '2024-02-12': 1 }],
    [GroupBy.MONTH, { '2023-12-01': 1, '2024-01-01': 2, '2024-02-01': 1 }],
    [GroupBy.YEAR, { '2023-01-01': 1, '2024-01-01': 3 }],
  ])('groups dates by %s', async (by, counts) => {
    const query = { groupBy: [{ field: 'releasedAt' as const, args: { by } }], count: of('id') };
    expect(await db.tracks.aggregate({ releasedAt: { isNot: null } }, query)).toEqual(
      Object.entries(counts).map(([day, id]) => ({ groupBy: { releasedAt: new Date(day) }, count: { id } })),
    );
  });

  needing('relationFilters')('takes each row once, however many related rows match', async () => {
    expect(await db.albums.aggregate({ tracks: { seconds: { gt: 0 } } }, { count: of('id'), sum: of('year') })).toEqual(
      [{ count: { id: 3 }, sum: { year: 6061 } }],
    );
  });

  it('counts distinct values', async () => {
    expect(await db.tracks.aggregate({}, { distinctCount: of('seconds', 'albumId') })).toEqual([
      { distinctCount: { seconds: 4, albumId: 3 } },
    ]);
  });

  const last = { nulls: SortNulls.NULLS_LAST };
  // The albums hold 100, 200 and 300 seconds; 200; 500; and no album holds one track without a length.
  needing('groupQueries').each<[AggregateQuery<Track>, (number | null)[]]>([
    [{ having: { sum: { seconds: { gt: 200 } } } }, [1, 3]],
    [{ having: { count: { id: { eq: 1 } }, max: { seconds: { lt: 500 } } } }, [2]],
    [{ having: { or: [{ avg: { seconds: { gt: 200.5 } } }, { distinctCount: { seconds: { eq: 3 } } }] } }, [1, 3]],
    [{ having: { not: { sum: { seconds: { gte: 0 } } } } }, [null]],
    [{ having: { min: { releasedAt: { gte: new Date('2024-01-01') } } } }, [2]],
    [{ sorting: [{ part: 'sum', ...desc('seconds'), ...last }] }, [1, 3, 2, null]],
    [{ sorting: [{ part: 'avg', ...asc('seconds'), ...last }] }, [1, 2, 3, null]],
    [{ sorting: [{ part: 'groupBy', ...desc('albumId'), ...last }], paging: { offset: 1, limit: 2 } }, [2, 1]],
    [{ having: { count: { seconds: { gt: 0 } } }, paging: { offset: 1 } }, [2, 3]],
  ])('selects the groups of %j', async (query, albumIds) => {
    const groups = await db.tracks.aggregate({}, { groupBy: of('albumId'), ...query });
    expect(groups).toEqual(albumIds.map((albumId) => ({ groupBy: { albumId } })));
  });

  needing('groupQueries')('applies having and paging to the one group of all rows', async () => {
    const counted = (query: AggregateQuery<Track>) => db.tracks.aggregate({}, { count: of('id'), ...query });
    expect(await counted({ having: { sum: { seconds: { eq: 1300 } } } })).toEqual([{ count: { id: 6 } }]);
    expect(await counted({ having: { sum: { seconds: { neq: 1300 } } } })).toEqual([]);
    expect(await counted({ paging: { offset: 1 } })).toEqual([]);
  });

  needing('groupQueries')("selects, sorts and pages each parent's groups", async () => {
    const playlists = await all(db.playlists);
    const counts = async (query: AggregateQuery<Track>) => {
      const result = db.playlists.aggregateRelations(Track, 'tracks', playlists, {}, { count: of('id'), ...query });
      return (await inOrder(playlists, result)).map((groups) =>
        groups?.map(({ groupBy, count }) => [groupBy?.albumId, count?.id]),
      );
    };
    const groupBy = of('albumId');
    const longest = [{ part: 'sum', ...desc('seconds'), ...last } as const];
    expect(await counts({ groupBy, sorting: longest, paging: { limit: 1 } })).toEqual([[[1, 2]], [[3, 1]], []]);
    expect(await counts({ groupBy, having: { count: { id: { eq: 1 } } }, paging: { offset: 1 } })).toEqual([
      [],
      [[3, 1]],
      [],
    ]);
    expect(await counts({ having: { count: { id: { lt: 3 } } } })).toEqual([[], [[undefined, 2]], [[undefined, 0]]]);
    expect(await counts({ having: { count: { id: { gt: 2 } } } })).toEqual([[[undefined, 3]], [], []]);
  });

  needing('groupQueries').each([
    [{ having: { total: { id: { gt: 1 } } } }, 'total'],
    [{ having: { sum: { secnds: { gt: 1 } } } }, 'secnds'],
    [{ sorting: [{ part: 'groupBy', ...asc('name') }] }, 'not in groupBy'],
    [{ sorting: [{ part: 'id); --', ...asc('id') }] }, 'id); --'],
  ])('refuses %j', async (query, cause) => {
    await expect(db.tracks.aggregate({}, { count: of('id'), ...query } as never)).rejects.toEqual(
      refusal('BAD_REQUEST', cause),
    );
  });

  it.each([
    [{}, 'No aggregate fields found.'],
    [{ count: of('nmae') }, 'nmae'],
    [{ groupBy: [{ field: 'releasedAt', args: { by: "day'" } }] }, 'DAY, WEEK, MONTH or YEAR'],
  ])('refuses %j', async (query, cause) => {
    await expect(db.tracks.aggregate({}, query as never)).rejects.toEqual(refusal('BAD_REQUEST', cause));
  });
}
