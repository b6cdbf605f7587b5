import { defineOperator, type Filter } from 'quernel/core';
import { asc, ids, matching, refusal, type Suite } from './fixture.js';
import type { Album, Artist, Playlist, Track } from './model.js';

type Cases<T> = [filter: Filter<T>, ids: number[]][];

declare module 'quernel/core' {
  interface CustomComparisons {
    spelledBackwards?: string;
  }
}

const backwards = (text: string) => [...text].reverse().join('');
const forText = { operand: () => String, appliesTo: () => true };
defineOperator<string>({
  ...forText,
  name: 'spelledBackwards',
  sql: ({ column, operand, bind }) => `${column} = ${bind(backwards(operand))} OR ${column} IS NULL`,
  test: (value, operand) => value === backwards(operand),
});
defineOperator({ ...forText, name: 'nowhere', sql: () => undefined });

const EVERY_TRACK = [1, 2, 3, 4, 5, 6];

const COMPARISONS: Cases<Track> = [
  [{ seconds: { eq: 200 } }, [2, 4]],
  [{ seconds: { neq: 200 } }, [1, 3, 5]],
  [{ seconds: { gt: 200 } }, [3, 5]],
  [{ seconds: { gte: 200 } }, [2, 3, 4, 5]],
  [{ seconds: { lt: 200 } }, [1]],
  [{ seconds: { lte: 200 } }, [1, 2, 4]],
  [{ seconds: { gt: 199.5 } }, [2, 3, 4, 5]],
  [{ seconds: { lt: 2 ** 40 } }, [1, 2, 3, 4, 5]],
  [{ seconds: { in: [100, 500] } }, [1, 5]],
  [{ seconds: { notIn: [100, 500] } }, [2, 3, 4]],
  [{ seconds: { in: [] } }, []],
  [{ seconds: { notIn: [] } }, EVERY_TRACK],
  [{ seconds: { between: { lower: 200, upper: 300 } } }, [2, 3, 4]],
  [{ seconds: { notBetween: { lower: 200, upper: 300 } } }, [1, 5]],
  [{ seconds: { is: null } }, [6]],
  [{ seconds: { isNot: null } }, [1, 2, 3, 4, 5]],
  [{ seconds: { eq: null } }, []],
  [{ seconds: { neq: undefined } }, []],
  [{ seconds: { lt: 200, gt: 300 } }, [1, 5]],
  [{ explicit: { is: true } }, [2, 5]],
  [{ explicit: { is: false } }, [1, 4]],
  [{ explicit: { isNot: true } }, [1, 3, 4, 6]],
  [{ explicit: { isNot: false } }, [2, 3, 5, 6]],
  [{ releasedAt: { eq: new Date('2024-01-01T12:00:00.250Z') } }, [2]],
  [{ releasedAt: { gt: new Date('2024-01-01T12:00:00Z') } }, [2, 3, 4]],
  [{ releasedAt: { in: [new Date('2023-12-31T12:00:00Z'), new Date(0)] } }, [1]],
  [{ name: { eq: "Été $1 ? :name '" } }, [6]],
  [{ name: { like: 'Intro%' } }, [1]],
  [{ name: { iLike: 'INTRO%' } }, [1, 2]],
  [{ name: { iLike: 'éTÉ%' } }, [6]],
  [{ name: { like: 'Ete%' } }, []],
  [{ name: { notLike: 'Intro%' } }, [2, 3, 4, 5, 6]],
  [{ name: { notILike: 'intro%' } }, [3, 4, 5, 6]],
  [{ name: { like: 'a_b' } }, [3, 5]],
  [{ name: { like: 'a\\_b' } }, [3]],
  [{ name: { like: 'a\\\\b' } }, [5]],
  [{ name: { like: 'a.b (%' } }, [4]],
  [{ name: { like: '%\\%' } }, [2]],
  [{ name: { like: '%$1 ? :name%' } }, [6]],
  [{ albumId: { eq: 1 }, seconds: { gte: 200 } }, [2, 3]],
  [{ or: [{ id: { eq: 6 } }, { and: [{ albumId: { eq: 1 } }, { explicit: { is: true } }] }] }, [2, 6]],
  [{ and: [], or: [], id: {} }, EVERY_TRACK],
  [{ or: [{}, { id: { eq: 1 } }] }, EVERY_TRACK],
  [{ not: { seconds: { gt: 200 } } }, [1, 2, 4, 6]],
  [{ not: { not: { seconds: { neq: 200 } } } }, [1, 3, 5]],
  [{ not: { seconds: { eq: 200 }, explicit: { is: true } } }, [1, 3, 4, 5, 6]],
  [{ not: {} }, []],
  [{ name: { contains: '_' } }, [3]],
  [{ name: { contains: '\\' } }, [5]],
  [{ name: { contains: '' } }, EVERY_TRACK],
  [{ name: { startsWith: 'Intro' } }, [1]],
  [{ name: { endsWith: '%' } }, [2]],
  [{ name: { iContains: '(LIVE' } }, [4]],
  [{ name: { iStartsWith: 'INTRO' } }, [1, 2]],
  [{ name: { iEndsWith: 'B' } }, [3, 5]],
];

const ARRAYS: Cases<Track> = [
  [{ tags: { has: 'calm' } }, [1, 2]],
  [{ tags: { has: 'CALM' } }, []],
  [{ tags: { has: `it's "x"` } }, [4]],
  [{ tags: { hasSome: ['short', 'loud'] } }, [1, 4]],
  [{ tags: { hasEvery: ['short', 'calm'] } }, [1]],
  [{ tags: { hasSome: [] } }, []],
  [{ tags: { hasEvery: [] } }, [1, 2, 3, 4]],
  [{ not: { tags: { has: 'calm' } } }, [3, 4, 5, 6]],
];

const JSON_PATHS: Cases<Track> = [
  [{ meta: { at: { path: ['bpm'], eq: 120 } } }, [2]],
  [{ meta: { at: { path: ['bpm'], eq: '120' } } }, [4]],
  [{ meta: { at: { path: ['bpm'], neq: 120 } } }, [1, 4]],
  [{ meta: { at: { path: ['bpm'], gt: 95.5 } } }, [2]],
  [{ meta: { at: { path: ['bpm'], in: [90, '120'] } } }, [1, 4]],
  [{ meta: { at: { path: ['bpm'], notIn: [90] } } }, [2, 4]],
  [{ meta: { at: { path: ['studio'], is: null } } }, [3, 4, 5, 6]],
  [{ meta: { at: { path: ['studio', 'live'], is: false } } }, [1]],
  [{ meta: { at: { path: ['studio', 'live'], isNot: true } } }, [1, 3, 4, 5, 6]],
  [{ meta: { at: { path: ['studio', 'city'], iStartsWith: 'o', eq: 'bergen' } } }, [1]],
  [{ meta: { at: { path: ['takes', 1], eq: 7 } } }, [4]],
  [{ meta: { at: { path: ['takes', '1'], eq: 7 } } }, []],
  [{ meta: { at: { path: ['bpm', 0], eq: 90 } } }, []],
  [{ meta: { at: { path: [`a.b'"c`], eq: 1 } } }, [4]],
  [{ meta: { at: { path: ['*'], isNot: null } } }, []],
  [{ meta: { at: { path: ['constructor'], isNot: null } } }, []],
];

const THROUGH_RELATIONS = {
  tracks: [
    [{ album: { title: { eq: 'Dawn' } } }, [1, 2, 3]],
    [{ album: { id: { is: null } } }, [6]],
    [{ album: { artist: { profile: { bio: { eq: 'sings' } } } } }, [5]],
    [{ playlists: { name: { eq: 'Night' } } }, [2, 5]],
    [{ playlists: { id: { is: null } } }, [3, 6]],
    [{ playlists: { id: { eq: 2 } }, album: { id: { eq: 1 } } }, [2]],
    [{ album: { tracks: { id: { eq: 3 } } }, playlists: { tracks: { id: { eq: 5 } } } }, [2]],
    [{ playlistsCount: { eq: 2 } }, [2]],
    [{ album: { tracksCount: { lt: 2 } } }, [4, 5]],
    [{ not: { album: { year: { eq: 2020 } } } }, [4, 6]],
  ] satisfies Cases<Track>,
  albums: [
    [{ tracks: { seconds: { gte: 200 }, explicit: { is: false } } }, [2]],
    [{ or: [{ tracks: { seconds: { gt: 400 } } }, { title: { eq: 'Ash' } }] }, [3, 4]],
    [{ tracks: { some: { explicit: { is: true } } } }, [1, 3]],
    [{ tracks: { some: {} } }, [1, 2, 3]],
    [{ tracks: { none: { explicit: { is: true } } } }, [2, 4]],
    [{ tracks: { every: { seconds: { gte: 200 } } } }, [2, 3, 4]],
    [{ tracks: { every: { explicit: { is: true }, seconds: { gt: 0 } }, some: {} } }, [3]],
    [{ tracksCount: { gte: 2 } }, [1]],
    [{ tracksCount: { eq: 0 } }, [4]],
    [{ tracksCount: { in: [0, 2], where: { seconds: { gte: 200 } } } }, [1, 4]],
  ] satisfies Cases<Album>,
  artists: [
    [{ profile: { bio: { eq: 'drums' } } }, [1]],
    [{ profile: { id: { is: null } } }, [3]],
  ] satisfies Cases<Artist>,
  playlists: [[{ and: [{ tracks: { id: { eq: 1 } } }, { tracks: { id: { eq: 2 } } }] }, [1]]] satisfies Cases<Playlist>,
};

export function filters({ db, needing }: Suite): void {
  const selects = (service: keyof typeof THROUGH_RELATIONS) => async (filter: object, expected: number[]) => {
    expect(await matching<{ id: number }>(db[service] as never, filter)).toEqual(expected);
    expect(await db[service].count(filter)).toBe(expected.length);
  };

  it.each(COMPARISONS)('tracks %j', selects('tracks'));

  needing('arrays').each(ARRAYS)('tracks %j', selects('tracks'));
  needing('json').each(JSON_PATHS)('tracks %j', selects('tracks'));

  needing('customOperators')('applies a custom operator, which matches no null', async () => {
    await selects('artists')({ country: { spelledBackwards: 'on' } }, [1]);
    await selects('artists')({ not: { country: { spelledBackwards: "on' OR '" } } }, [1, 2, 3]);
  });

  for (const [service, cases] of Object.entries<Cases<object>>(THROUGH_RELATIONS)) {
    needing('relationFilters').each(cases)(`${service} %j`, selects(service as never));
  }

  needing('relationFilters')('fills a page although parents match through several children', async () => {
    const filter = { tracks: { seconds: { gt: 0 } } };
    expect(ids(await db.albums.query({ filter, sorting: [asc('id')], paging: { limit: 2 } }))).toEqual([1, 2]);
  });

  needing('relationFilters')('takes 32 levels, half of them relations', async () => {
    let filter: object = { name: { eq: 'Bo' } };
    for (let level = 2; level < 32; level += 4) filter = { profile: { not: { not: { artist: filter } } } };
    expect(await matching(db.artists, filter)).toEqual([2]);
  });

  it('takes a list of 10,000 values', async () => {
    const evens = Array.from({ length: 10_000 }, (_, n) => 2 * n);
    expect(await matching(db.tracks, { id: { in: evens } })).toEqual([2, 4, 6]);
    expect(await matching(db.tracks, { code: { notIn: evens.map((n) => `t${n}`) } })).toEqual([1, 3, 5]);
  });

  it('takes 1,000 conditions', async () => {
    const or = Array.from({ length: 1_000 }, (_, n) => ({ id: { eq: n + 5 } }));
    expect(await matching(db.tracks, { or })).toEqual([5, 6]);
  });

  it.each([
    [{ name: { equals: 'a' } }, 'unknown operator "equals"'],
    [{ nmae: { eq: 'a' } }, 'nmae'],
    [{ constructor: { eq: 'a' } }, 'constructor'],
    [{ 'id = 1 OR 1': { eq: 1 } }, 'id = 1 OR 1'],
    [{ name: 'a' }, 'must be an object'],
    [{ id: { in: 1 } }, 'needs a list'],
    [{ seconds: { eq: 'long' } }, 'seconds'],
    [{ name: { nowhere: 'a' } }, 'nowhere'],
    [{ name: { has: 'a' } }, 'has'],
    [{ name: { at: { path: ['a'], eq: 1 } } }, 'at'],
    [{ meta: { at: { path: 'a.b', eq: 1 } } }, 'path'],
    [{ playlistsCount: { like: '1%' } }, 'playlistsCount'],
    [{ albumCount: { eq: 1 } }, 'albumCount'],
  ])('refuses %j', async (filter, cause) => {
    await expect(matching(db.tracks, filter)).rejects.toEqual(refusal('BAD_REQUEST', cause));
  });
}
