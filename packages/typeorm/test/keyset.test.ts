import { runInThisContext } from 'node:vm';
import { GroupBy, invertSort, SortDirection, type SortField, SortNulls } from 'quernel/core';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { anchorDate, filterAfter, isDate, nullsComeFirst } from '../../core/src/internal.js';
import { useDatabase } from './support/data-source.js';
import { asc, of, pluck } from './support/rows.js';

// jest hands tests a copy of the environment, and only the real one sets the time zone.
const { env } = runInThisContext('process') as NodeJS.Process;

describe.each(DATABASES)('keyset paging on %s', (kind) => {
  @Entity()
  class Event {
    @PrimaryColumn() id!: number;
    @Column('int', { nullable: true }) score!: number | null;
    @Column({ type: kind === 'postgres' ? 'timestamp' : 'datetime', precision: 6 }) at!: Date;
    @Column({ type: kind === 'sqlite' ? 'simple-enum' : 'enum', enum: ['low', 'high'] }) level!: string;
    @Column({ type: kind === 'mariadb' ? 'float' : 'real' }) ratio!: number;
  }

  @Entity()
  class Holiday {
    @PrimaryColumn() id!: number;
    @Column('date') day!: Date | string;
  }
  const db = useDatabase(kind, [Event, Holiday]);

  /** On each day that is used, clocks in Los Angeles skipped from 02:00 to 03:00. */
  async function load(day: string) {
    await db.dataSource.query('DELETE FROM event');
    await db.dataSource.query(`INSERT INTO event VALUES
      (1, 2, '${day} 01:00:00.000300', 'low', 0.1),
      (2, NULL, '${day} 01:00:00.000100', 'high', 0.1),
      (3, 1, '${day} 01:00:00.000200', 'low', 0.3),
      (4, NULL, '${day} 01:00:00.000200', 'high', 0.2),
      (5, 2, '${day} 02:30:00.000001', 'low', 0.7),
      (6, 3, '${day} 03:15:00', 'high', 0.7),
      (7, 3, '${day} 23:59:59.999999', 'high', 1.1)`);
  }
  beforeAll(() => load('2021-03-14'));

  /** Pages of one row, each found from the values of the last as a cursor carries them. */
  async function walk(sorting: SortField<Event>[]) {
    const events = db.service(Event);
    const nullsAreSmallest = events.describeStore()!.nullsAreSmallest;
    const seen: Event[] = [];
    for (let filter = {}; seen.length < 10;) {
      const [row] = await events.query({ filter, sorting, paging: { limit: 1 } });
      if (!row) break;
      seen.push(row);
      const boundaries = sorting.map((sort) => {
        const value = row[sort.field];
        const nullsFollow = !nullsComeFirst(sort, nullsAreSmallest);
        return {
          ...sort,
          nullsFollow,
          value: isDate(value) ? anchorDate(new Date(value.toJSON()), { id: row.id }) : value,
        };
      });
      filter = filterAfter(boundaries);
    }
    return pluck(seen, 'id');
  }

  async function walksBothWays(sort: SortField<Event>) {
    const sorting = [sort, asc('id')];
    const expected = pluck(await db.service(Event).query({ sorting }), 'id');
    expect(expected).toHaveLength(7);
    expect(await walk(sorting)).toEqual(expected);
    expect(await walk(invertSort(sorting))).toEqual(expected?.toReversed());
  }

  for (const direction of Object.values(SortDirection)) {
    it.each([undefined, ...Object.values(SortNulls)])(`meets every row once, ${direction} with nulls %s`, (nulls) =>
      walksBothWays({ field: 'score', direction, nulls }),
    );
  }

  it.each(['2001/02/03', '2001-2-3', '20010203'])('stores and finds the day %s', async (day) => {
    const holidays = db.service(Holiday);
    await db.dataSource.query('DELETE FROM holiday');
    await holidays.createOne({ id: 1, day });
    expect(await holidays.query({ filter: { day: { eq: day } } })).toMatchObject([{ day: '2001-02-03' }]);
  });

  it.each(['level', 'ratio'] as const)('meets every row once by %s', (field) => walksBothWays(asc(field)));

  // Each zone has a day of its own, because mysql2 remembers the offset of every hour that it has read.
  describe.each([
    ['UTC', '2022-03-13'],
    ['Pacific/Kiritimati', '2023-03-12'],
    ['America/Los_Angeles', '2024-03-10'],
  ])('with the process in %s', (zone, day) => {
    beforeAll(() => load(day));
    const original = env.TZ;
    beforeAll(() => void (env.TZ = zone));
    afterAll(() => void (original === undefined ? delete env.TZ : (env.TZ = original)));

    it('tells apart zone-less times that differ in microseconds', async () => {
      expect(new Date(2024, 0, 1).getTimezoneOffset() === 0).toBe(zone === 'UTC');
      expect(await walk([asc('at'), asc('id')])).toEqual([2, 3, 4, 1, 5, 6, 7]);
      await walksBothWays(asc('at'));
    });

    it('reads midnight in UTC as that day in a column of days', async () => {
      await db.dataSource.query('DELETE FROM holiday');
      await db.dataSource.query(
        "INSERT INTO holiday VALUES (12, '1994-07-12'), (13, '1994-07-13'), (14, '1994-07-14')",
      );
      for (const eq of [new Date('1994-07-13'), new Date(1994, 6, 13, 9), '1994-07-13']) {
        expect(await db.service(Holiday).query({ filter: { day: { eq } } })).toMatchObject([{ id: 13 }]);
      }
    });

    it('groups them by the stored day', async () => {
      const query = { groupBy: [{ field: 'at' as const, args: { by: GroupBy.DAY } }], count: of('id') };
      const events = db.service(Event);
      const [{ groupBy, count }] = await events.aggregate({}, query);
      const within = (milliseconds: number) =>
        events.count({ at: { lt: new Date(Number(groupBy?.at) + milliseconds) } });
      expect([count?.id, await within(3_600_000), await within(3_600_001)]).toEqual([7, 0, 4]);
    });
  });
});
