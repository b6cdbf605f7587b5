import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readChinook, SAMPLE } from '../src/data/read-chinook.js';
import { readSettings } from '../src/settings.js';
import { startStore } from './support.js';

describe('a Chinook file', () => {
  const sample = readFileSync(SAMPLE, 'utf8');
  const folder = mkdtempSync(join(tmpdir(), 'chinook-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  function fileWith(content: string | Buffer): string {
    const path = join(folder, 'data.json');
    writeFileSync(path, content);
    return path;
  }

  it('takes the place of the sample, with "" as null and dates in UTC', async () => {
    const store = await startStore(undefined, fileWith(sample.replace('"Pulp"', '"Papier mâché"')));
    const query = '{ track(id: 8) { name composer } invoice(id: 1) { invoiceDate } }';
    expect(await store.data(query, { headers: { 'x-employee-id': '3' } }).finally(store.close)).toEqual({
      track: { name: 'Papier mâché', composer: null },
      invoice: { invoiceDate: '2024-01-08T12:00:00.000Z' },
    });
  });

  it.each([
    ['UTF-8', Buffer.from(`\uFEFF${sample}`)],
    ['UTF-16', Buffer.from(`\uFEFF${sample}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${sample}`, 'utf16le').swap16()],
  ])('may have the byte-order mark of %s', (_, bytes) => {
    expect(readChinook(fileWith(bytes))).toEqual(readChinook(SAMPLE));
  });

  it.each([
    ['it is not text in UTF-8', Buffer.from(sample, 'latin1')],
    ['it is not JSON', 'CREATE TABLE Album'],
    ['it has no list called "Genre"', 'null'],
    ['it has no list called "Track"', sample.replace('"Track"', '"Song"')],
    ['Album[0].Title is missing, but must be text', sample.replace('"Title"', '"Name"')],
    ['Track[0].UnitPrice is "0,99", but must be a number', sample.replace('0.99', '"0,99"')],
    ['Invoice[0].InvoiceDate is "01/08/2024", but must be a date', sample.replace('2024-01-08T12:00:00', '01/08/2024')],
    ['Invoice[0].InvoiceDate is "2024-02-30T12:00:00", but must be a date', sample.replace('2024-01-08', '2024-02-30')],
    ['Album[7].ArtistId is 50, but no Artist has that id', sample.replace('"ArtistId": 5 }', '"ArtistId": 50 }')],
    ['Genre[1].GenreId is 1, which an earlier row has too', sample.replace('"GenreId": 2', '"GenreId": 1')],
  ])('is refused because %s', (cause, content) => {
    const path = fileWith(content);
    expect(() => readChinook(path)).toThrow(`Unable to load ${path}: ${cause}`);
  });

  it('must exist', () => {
    expect(() => readChinook(join(folder, 'missing.json'))).toThrow(/missing\.json: .*no such file/);
  });
});

describe('the settings', () => {
  it('are SQLite on port 3000 by default', () => {
    expect(readSettings({})).toEqual({ port: 3000, database: { type: 'sqljs' } });
  });

  it.each([
    ['postgresql://localhost/store', 'postgres'],
    ['mysql://localhost/store', 'mariadb'],
  ])('take the database from %s', (url, type) => {
    expect(readSettings({ DATABASE_URL: url }).database).toEqual({ type, url });
  });

  it.each([
    [{ PORT: 'http' }, 'PORT must be a number from 0 to 65535, but is "http".'],
    [{ PORT: '65536' }, 'PORT must be a number'],
    [{ DATABASE_URL: 'mongodb://localhost' }, 'DATABASE_URL must begin with postgres://'],
  ])('refuse %j', (env, message) => {
    expect(() => readSettings(env)).toThrow(message);
  });
});
