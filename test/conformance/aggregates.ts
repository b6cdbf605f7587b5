import { GroupBy } from 'quernel/core';
import { refusal, type Suite } from './fixture.js';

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

  it.each([
    [{}, 'No aggregate fields found.'],
    [{ count: of('nmae') }, 'nmae'],
    [{ groupBy: [{ field: 'releasedAt', args: { by: "day'" } }] }, 'DAY, WEEK, MONTH or YEAR'],
  ])('refuses %j', async (query, cause) => {
    await expect(db.tracks.aggregate({}, query as never)).rejects.toEqual(refusal('BAD_REQUEST', cause));
  });
}
