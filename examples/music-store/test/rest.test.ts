import { nodesOf } from '../../../test/support/graphql-app.js';
import { startStore, type TestStore } from './support.js';

let store: TestStore;
beforeAll(async () => void (store = await startStore()));
afterAll(() => store.close());

const as = (employee: number) => ({ 'x-employee-id': String(employee) });
const request = (path: string, init?: RequestInit) => fetch(new URL(path, store.url), init);
const json = async (path: string, init?: RequestInit): Promise<any> => (await request(path, init)).json();

it('serves the tracks that GraphQL serves', async () => {
  const { tracks } = await store.data(`{
    tracks(filter: { milliseconds: { gt: 200000 } }, sorting: [{ field: milliseconds, direction: DESC }], paging: { first: 3 }) {
      totalCount
      edges { node { name unitPrice album { artist { name } } } }
    }
  }`);
  const response = await request(
    '/api/tracks?milliseconds:gt=200000&sort=milliseconds:desc&pageSize=3&select=name,unitPrice,album.artist.name',
  );
  expect(nodesOf(tracks)).toHaveLength(3);
  expect(await response.json()).toEqual(nodesOf(tracks));
  expect(response.headers.get('x-total-count')).toBe(String(tracks.totalCount));
});

it('shows a sales rep the customers that GraphQL shows', async () => {
  const headers = as(3);
  const { customers } = await store.data('{ customers { edges { node { lastName email } } } }', { headers });
  expect(nodesOf(customers).length).toBeGreaterThan(0);
  expect(await json('/api/customers?select=lastName,email', { headers })).toEqual(nodesOf(customers));
  expect((await request('/api/customers')).status).toBe(401);
});

it('lets only staff change a track, and validates the change', async () => {
  const rename = (name: string, headers = {}) =>
    request('/api/tracks/1', {
      method: 'PATCH',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ name }),
    });
  expect((await rename('By a stranger')).status).toBe(401);
  expect((await rename('', as(1))).status).toBe(400);
  expect((await rename('By staff', as(1))).status).toBe(200);
  expect(await json('/api/tracks/1?select=name')).toEqual({ name: 'By staff' });
});

it('has a Swagger page whose files it serves itself', async () => {
  expect(Object.keys((await json('/api-json')).paths)).toContain('/api/tracks/{id}');
  const page = await (await request('/api')).text();
  const files = Array.from(page.matchAll(/(?:src|href)="([^"]+)"/g), ([, file]) => new URL(file, store.url));
  expect(files.length).toBeGreaterThan(2);
  for (const file of files) {
    expect(file.origin).toBe(new URL(store.url).origin);
    const response = await fetch(file);
    expect([file.pathname, response.status, (await response.text()) !== '']).toEqual([file.pathname, 200, true]);
  }
});
