import { tabsFor } from '../../examples/music-store/src/graphiql/tabs.js';
import { startStore, type TestStore } from '../../examples/music-store/test/support.js';
import { type Started, startScript } from '../support/process.js';

/** With `jit: 1` Mercurius interprets a query at first, and has compiled it by the third time. */
const ROUNDS = [1, 2, 3];
const REP = { headers: { 'x-employee-id': '3' } };

describe.each([0, 1])('the music store on Fastify and Mercurius, with jit: %i', (jit) => {
  let mercurius: Started;
  let apollo: TestStore;

  beforeAll(async () => {
    mercurius = await startScript('test/scaling/mercurius-app.ts', { JIT: String(jit) });
    apollo = await startStore();
  });
  afterAll(() => Promise.all([mercurius?.close(), apollo?.close()]));

  it('answers every tab as Apollo does', async () => {
    for (const { query, headers = '{}' } of ROUNDS.flatMap(() => tabsFor('sqljs'))) {
      const request = { headers: JSON.parse(headers) };
      expect(await mercurius.data(query, request)).toEqual(await apollo.data(query, request));
    }
  });

  it('takes nothing from one caller or set of variables to the next', async () => {
    const query = `query ($first: Int, $total: Float) {
      customers(paging: { first: $first }) { edges { node { email invoices(filter: { total: { gt: $total } }) { totalCount } } } }
    }`;
    for (const [index, employee] of ['3', '4', '2', '3'].entries()) {
      const variables = { first: index + 1, total: index + 1 };
      const request = { variables, headers: { 'x-employee-id': employee } };
      expect(await mercurius.data(query, request)).toEqual(await apollo.data(query, request));
    }
  });

  it.each([
    ['NOT_FOUND', '{ track(id: 999) { id } }'],
    ['BAD_REQUEST', '{ tracks(paging: { first: 999 }) { totalCount } }'],
    ['BAD_REQUEST', '{ album(id: 1) { tracks(paging: { first: 1, after: "?" }) { edges { cursor } } } }'],
    ['BAD_REQUEST', 'mutation { createOnePlaylist(input: { playlist: { name: "" } }) { id } }'],
    ['CONFLICT', 'mutation { createOneGenre(input: { genre: { name: "Rock" } }) { id } }'],
    ['FORBIDDEN', 'mutation { createOneInvoice(input: { invoice: { customerId: 2 } }) { id } }'],
    ['LIMIT_EXCEEDED', `{ tracks(filter: ${'{ not: '.repeat(40)}{}${'}'.repeat(40)}) { totalCount } }`],
  ])('gives the code %s, with the messages that Apollo gives', async (code, query) => {
    const expected = { ...(await apollo.error(query, REP)), code };
    for (const _ of ROUNDS) expect(await mercurius.error(query, REP)).toEqual(expected);
  });
});
