// The model that every adapter maps. Ids are numbers, and all names are those of properties.

export class Artist {
  id!: number;
  name!: string;
  country!: string | null;
  /** One-to-one; the profile holds the key. */
  profile?: Profile | null;
  /** One-to-many. */
  albums?: Album[];
}

export class Profile {
  id!: number;
  bio!: string | null;
  /** Unique. */
  artistId!: number | null;
  artist?: Artist | null;
}

export class Album {
  id!: number;
  title!: string;
  year!: number | null;
  /** A foreign key that keeps its artist from being deleted. */
  artistId!: number | null;
  /** Marks a soft delete. */
  deletedAt!: Date | null;
  artist?: Artist | null;
  tracks?: Track[];
}

export class Track {
  id!: number;
  /** Required. */
  name!: string;
  /** Unique. */
  code!: string | null;
  seconds!: number | null;
  explicit!: boolean | null;
  /** An instant with milliseconds. */
  releasedAt!: Date | null;
  /** An array column, or a JSON one where the database has no arrays. */
  tags!: string[] | null;
  /** A JSON column. */
  meta!: Record<string, unknown> | null;
  /** Rises by one with each update. */
  version!: number;
  albumId!: number | null;
  /** Marks a soft delete. */
  deletedAt!: Date | null;
  album?: Album | null;
  /** Many-to-many, the inverse side. */
  playlists?: Playlist[];
}

export class Playlist {
  id!: number;
  name!: string;
  /** Many-to-many, the owning side. */
  tracks?: Track[];
}

/** All stored rows. Each has a value for every column, and no relation properties. */
export interface Catalog {
  artists: Artist[];
  profiles: Profile[];
  albums: Album[];
  tracks: Track[];
  playlists: Playlist[];
  entries: { playlistId: number; trackId: number }[];
}

/** The rows that are not deleted, as objects that hold their related rows. */
export function inMemory(catalog: Catalog): Omit<Catalog, 'entries'> {
  const living = <T extends { id: number; deletedAt?: Date | null }>(rows: T[]) =>
    rows.filter(({ deletedAt }) => !deletedAt).map((row) => ({ ...row }));
  const [artists, profiles, playlists] = [living(catalog.artists), living(catalog.profiles), living(catalog.playlists)];
  const [albums, tracks] = [living(catalog.albums), living(catalog.tracks)];
  const lists = (playlist: Playlist, track: Track) =>
    catalog.entries.some(({ playlistId, trackId }) => playlistId === playlist.id && trackId === track.id);

  for (const artist of artists) {
    artist.profile = profiles.find(({ artistId }) => artistId === artist.id) ?? null;
    artist.albums = albums.filter(({ artistId }) => artistId === artist.id);
  }
  for (const row of [...profiles, ...albums]) row.artist = artists.find(({ id }) => id === row.artistId) ?? null;
  for (const album of albums) album.tracks = tracks.filter(({ albumId }) => albumId === album.id);
  for (const track of tracks) {
    track.album = albums.find(({ id }) => id === track.albumId) ?? null;
    track.playlists = playlists.filter((playlist) => lists(playlist, track));
  }
  for (const playlist of playlists) playlist.tracks = tracks.filter((track) => lists(playlist, track));
  return { artists, profiles, albums, tracks, playlists };
}
