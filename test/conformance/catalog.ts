import type { Album, Catalog, Track } from './model.js';

const DELETED = new Date('2024-06-01T00:00:00Z');

export function album(id: number, title: string, values: Partial<Album> = {}): Album {
  return { id, title, year: null, artistId: null, deletedAt: null, ...values };
}

export function track(id: number, name: string, values: Partial<Track> = {}): Track {
  const absent = { seconds: null, explicit: null, releasedAt: null, tags: null, meta: null, albumId: null };
  return { id, name, code: `t${id}`, version: 1, deletedAt: null, ...absent, ...values };
}

/** The rows that each test starts with. */
export const CATALOG: Catalog = {
  artists: [
    { id: 1, name: 'Ada', country: 'no' },
    { id: 2, name: 'Bo', country: 'se' },
    { id: 3, name: 'Cy', country: null },
  ],
  profiles: [
    { id: 1, bio: 'sings', artistId: 2 },
    { id: 2, bio: 'drums', artistId: 1 },
    { id: 3, bio: null, artistId: null },
  ],
  albums: [
    album(1, 'Dawn', { year: 2020, artistId: 1 }),
    album(2, 'Coast', { year: 2021, artistId: 1 }),
    album(3, 'Bloom', { year: 2020, artistId: 2 }),
    album(4, 'Ash'),
  ],
  tracks: [
    track(1, 'Intro', {
      albumId: 1,
      seconds: 100,
      explicit: false,
      releasedAt: new Date('2023-12-31T12:00:00Z'),
      tags: ['calm', 'short'],
      meta: { bpm: 90, studio: { city: 'Oslo', live: false } },
    }),
    track(2, 'intro 100%', {
      albumId: 1,
      seconds: 200,
      explicit: true,
      releasedAt: new Date('2024-01-01T12:00:00.250Z'),
      tags: ['calm'],
      meta: { bpm: 120, studio: { city: 'Bergen', live: true } },
    }),
    track(3, 'a_b', { albumId: 1, seconds: 300, releasedAt: new Date('2024-01-07T12:00:00Z'), tags: [] }),
    track(4, 'a.b (live)', {
      albumId: 2,
      seconds: 200,
      explicit: false,
      releasedAt: new Date('2024-02-15T12:00:00Z'),
      tags: ['loud', `it's "x"`],
      meta: { bpm: '120', studio: null, takes: [3, 7], [`a.b'"c`]: 1 },
    }),
    track(5, 'a\\b', { albumId: 3, seconds: 500, explicit: true, meta: {} }),
    track(6, "Été $1 ? :name '"),
  ],
  playlists: [
    { id: 1, name: 'Morning' },
    { id: 2, name: 'Night' },
    { id: 3, name: 'Empty' },
  ],
  entries: [
    { playlistId: 1, trackId: 1 },
    { playlistId: 1, trackId: 2 },
    { playlistId: 1, trackId: 4 },
    { playlistId: 2, trackId: 2 },
    { playlistId: 2, trackId: 5 },
  ],
};

/** The same, with a deleted album that has a living track, and a deleted track in an album and a playlist. */
export const WITH_DELETED: Catalog = {
  ...CATALOG,
  albums: [...CATALOG.albums, album(5, 'Gone', { artistId: 3, deletedAt: DELETED })],
  tracks: [
    ...CATALOG.tracks,
    track(7, 'Lost', { albumId: 3, seconds: 700, deletedAt: DELETED }),
    track(8, 'Orphan', { albumId: 5 }),
  ],
  entries: [...CATALOG.entries, { playlistId: 3, trackId: 7 }],
};
