import { DataSource } from 'typeorm';
import { createDatabase, DATABASES, type TestDatabase } from '../../../test/support/databases.js';
import { nodesOf } from '../../../test/support/graphql-app.js';
import { type Tab, tabsFor } from '../src/graphiql/tabs.js';
import { startStore, type TestStore } from './support.js';

const TABS = tabsFor('postgres');
const nameOf = ({ query }: Tab) => /^(?:query|mutation) (\w+)/m.exec(query)?.[1];
const tab = (name: string) => TABS.find((each) => nameOf(each) === name) as Tab;
const as = (employee: number) => ({ headers: { 'x-employee-id': String(employee) } });
const names = (connection: any) => nodesOf(connection).map(({ name }) => name);

it('has a test below for every tab, and offers Search on PostgreSQL only', () => {
  const everywhere = ['Filtering', 'NestedPaging', 'BestSellers', 'PlaceOrder', 'Authorization'];
  expect(tabsFor('sqljs').map(nameOf)).toEqual(everywhere);
  expect(TABS.map(nameOf)).toEqual([...everywhere, 'Search']);
});

describe.each(DATABASES)('the music store on %s', (kind) => {
  let database: TestDatabase;
  let store: TestStore;
  beforeAll(async () => {
    database = await createDatabase(kind);
    store = await startStore(database.options);
  });
  afterAll(async () => {
    await store?.close();
    await database?.drop();
  });

  const run = (name: string) => store.data(tab(name).query, { headers: JSON.parse(tab(name).headers ?? '{}') });
  const invoiceCount = async () => (await store.data('{ invoices { totalCount } }', as(2))).invoices.totalCount;

  it('filters', async () => {
    const { tracks } = await run('Filtering');
    expect(tracks.totalCount).toBe(5);
    expect(names(tracks)).toEqual(['Cold Coffee', 'A Love Example', 'Take Six']);
  });

  it('pages on three levels', async () => {
    const { artists } = await run('NestedPaging');
    expect(names(artists)).toEqual(['The Paper Lanterns', 'Quartet of Examples']);
    const { albums } = nodesOf(artists)[0];
    expect(albums.totalCount).toBe(3);
    expect(nodesOf(albums).map(({ tracks }) => names(tracks))).toEqual([
      ['Switch It On', 'Love at Low Voltage'],
      ['Crease', 'Paper Cut'],
    ]);
  });

  it('ranks the genres', async () => {
    const { saleAggregate } = await run('BestSellers');
    expect(saleAggregate.map(({ groupBy, sum }: any) => [groupBy.genre, sum.quantity])).toEqual([
      ['Rock', 9],
      ['Jazz', 6],
      ['Blues', 3],
      ['Electronic', 2],
      ['Folk', 1],
    ]);
    expect(saleAggregate[0]).toMatchObject({ sum: { revenue: expect.closeTo(8.91) }, distinctCount: { trackId: 4 } });
  });

  it('shows a sales rep their own customers, with their emails', async () => {
    const { customers } = await run('Authorization');
    expect(nodesOf(customers).map(({ email, invoicesAggregate }) => [email, invoicesAggregate[0].sum.total])).toEqual([
      ['ada@example.com', expect.closeTo(6.94)],
      ['cleo@example.com', expect.closeTo(3.96)],
      ['eve@example.com', expect.closeTo(1.98)],
    ]);
  });

  it('shows the manager every customer and no email, and a stranger nothing', async () => {
    const { query } = tab('Authorization');
    const { customers } = await store.data(query, as(2));
    expect(nodesOf(customers).map(({ email }) => email)).toEqual([null, null, null, null, null]);
    expect((await store.data(query, as(99))).customers.totalCount).toBe(0);
    expect(await store.error(query)).toMatchObject({ code: 'UNAUTHENTICATED' });
  });

  it('places an order at list prices', async () => {
    expect((await run('PlaceOrder')).createOneInvoice).toEqual({
      id: '8',
      total: 2.97,
      lines: [
        { quantity: 2, unitPrice: 0.99, track: { name: 'Switch It On' } },
        { quantity: 1, unitPrice: 0.99, track: { name: 'Love at Low Voltage' } },
      ],
    });
  });

  it.each([
    ["another rep's customer", 'customerId: 1', 'customerId: 2', 'FORBIDDEN'],
    ['a track that does not exist', 'trackId: 2', 'trackId: 999', 'NOT_FOUND'],
    ['a quantity of zero', 'quantity: 1', 'quantity: 0', 'BAD_REQUEST'],
  ])('writes nothing of an order with %s', async (_, good, bad, code) => {
    const before = await invoiceCount();
    expect(await store.error(tab('PlaceOrder').query.replace(good, bad), as(3))).toMatchObject({ code });
    expect(await invoiceCount()).toBe(before);
  });

  it('lets only staff change the catalogue', async () => {
    const create = 'mutation { createOneArtist(input: { artist: { name: "Newcomer" } }) { id } }';
    const link = 'mutation { setGenreOnTrack(input: { id: 1, relationId: 2 }) { id } }';
    for (const write of [create, link]) expect(await store.error(write)).toMatchObject({ code: 'UNAUTHENTICATED' });
    expect(await store.data(create, as(3))).toEqual({ createOneArtist: { id: '7' } });
  });

  if (kind === 'postgres') {
    it('searches for words in any form', async () => {
      expect(names((await run('Search')).tracks)).toEqual([
        'Love at Low Voltage',
        'Loving the Draught',
        'A Love Example',
      ]);
    });
  } else {
    it('refuses to search, and names the database', async () => {
      const { message } = await store.error(tab('Search').query);
      expect(message).toMatch(/"search" is not available on (sqlite|mysql)/);
    });
  }
});

it('serves GraphiQL to browsers, and data to other clients', async () => {
  const store = await startStore();
  try {
    const page = await fetch(store.url, { headers: { accept: 'text/html' } });
    expect((await page.text()).includes('query BestSellers')).toBe(true);
    const api = await fetch(`${store.url}?query={tracks{totalCount}}`, {
      headers: { 'apollo-require-preflight': '1' },
    });
    expect(await api.json()).toEqual({ data: { tracks: { totalCount: 24 } } });
  } finally {
    await store.close();
  }
});

for (const kind of ['postgres', 'mariadb'] as const) {
  (DATABASES.includes(kind) ? describe : describe.skip)(`a ${kind} database that is in use`, () => {
    let database: TestDatabase;
    beforeEach(async () => (database = await createDatabase(kind)));
    afterEach(() => database.drop());

    it('keeps its data over a restart', async () => {
      const first = await startStore(database.options);
      await first
        .data('mutation { createOnePlaylist(input: { playlist: { name: "Mine" } }) { id } }')
        .finally(first.close);
      const second = await startStore(database.options);
      const { playlists } = await second.data('{ playlists { edges { node { name } } } }').finally(second.close);
      expect([first.filled, second.filled]).toEqual([true, false]);
      expect(names(playlists)).toEqual(['Late Night', 'Running', 'Someday', 'Mine']);
    });

    it("is left alone where it has another app's table of the same name", async () => {
      const other = await new DataSource(database.options).initialize();
      try {
        await other.query('CREATE TABLE customer (nickname varchar(20))');
        await other.query("INSERT INTO customer VALUES ('Kim')");
        await expect(startStore(database.options)).rejects.toThrow("only some of the store's tables (customer)");
        expect(await other.query('SELECT * FROM customer')).toEqual([{ nickname: 'Kim' }]);
      } finally {
        await other.destroy();
      }
    });
  });
}
