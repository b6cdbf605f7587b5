// The format is that of the Chinook sample database, by Luis Rocha (MIT licence).
import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { Album } from '../catalogue/album.js';
import { Artist } from '../catalogue/artist.js';
import { Genre } from '../catalogue/genre.js';
import { Track } from '../catalogue/track.js';
import { Playlist } from '../playlists/playlist.js';
import { Customer } from '../sales/customer.js';
import { Employee } from '../sales/employee.js';
import { InvoiceLine } from '../sales/invoice-line.js';
import { Invoice } from '../sales/invoice.js';
import { amount, date, idOf, integer, optional, type Reader, text } from './values.js';

export interface Table {
  /** Its name in the file. */
  name: string;
  entity: EntityTarget<ObjectLiteral>;
  /** For each property of the entity, its name in the file and how it is read. */
  columns: Record<string, [name: string, reader: Reader]>;
}

const table = (name: string, entity: Table['entity'], columns: Table['columns']): Table => ({
  name,
  entity,
  columns: { id: [`${name}Id`, integer], ...columns },
});

/** Each table comes after those that it refers to. */
export const TABLES: Table[] = [
  table('Genre', Genre, { name: ['Name', text] }),
  table('Artist', Artist, { name: ['Name', text] }),
  table('Album', Album, { title: ['Title', text], artistId: ['ArtistId', idOf('Artist')] }),
  table('Track', Track, {
    name: ['Name', text],
    composer: ['Composer', optional(text)],
    milliseconds: ['Milliseconds', integer],
    unitPrice: ['UnitPrice', amount],
    albumId: ['AlbumId', idOf('Album')],
    genreId: ['GenreId', optional(idOf('Genre'))],
  }),
  table('Playlist', Playlist, { name: ['Name', text] }),
  {
    name: 'PlaylistTrack',
    entity: 'playlist_track',
    columns: { playlistId: ['PlaylistId', idOf('Playlist')], trackId: ['TrackId', idOf('Track')] },
  },
  table('Employee', Employee, {
    firstName: ['FirstName', text],
    lastName: ['LastName', text],
    title: ['Title', optional(text)],
    managerId: ['ReportsTo', optional(integer)],
  }),
  table('Customer', Customer, {
    firstName: ['FirstName', text],
    lastName: ['LastName', text],
    country: ['Country', optional(text)],
    email: ['Email', text],
    supportRepId: ['SupportRepId', optional(idOf('Employee'))],
  }),
  table('Invoice', Invoice, { invoiceDate: ['InvoiceDate', date], customerId: ['CustomerId', idOf('Customer')] }),
  table('InvoiceLine', InvoiceLine, {
    unitPrice: ['UnitPrice', amount],
    quantity: ['Quantity', integer],
    invoiceId: ['InvoiceId', idOf('Invoice')],
    trackId: ['TrackId', idOf('Track')],
  }),
];
