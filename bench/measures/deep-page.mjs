import { queryOf, withCatalogue } from '../rig/database.mjs';
import { median, millisecondsOf, startStore } from '../rig/server.mjs';

const ROWS = 1_000_000;

export function deepPage() {
  return withCatalogue('deep_page', ROWS / 3500, async (url) => {
    const server = await startStore('quernel', url);
    const table = {};
    for (const fields of [['id'], ['milliseconds', 'id']]) {
      const [row] = await queryOf(url, `SELECT * FROM track ORDER BY ${fields} OFFSET ${ROWS * 0.9} LIMIT 1`);
      const deep = btoa(
        JSON.stringify({ type: 'keyset', fields: fields.map((field) => ({ field, value: row[field] })) }),
      );
      const query = `query ($after: ConnectionCursor) {
        tracks(sorting: [{ field: ${fields[0]}, direction: ASC }], paging: { first: 50, after: $after }) { edges { node { name } } } }`;
      const times = { first: [], deep: [] };
      for (let round = 0; round < 500; round++) {
        for (const [page, after] of [
          ['first', null],
          ['deep', deep],
        ]) {
          const read = async () => {
            const { data } = await server.ask(query, { after });
            if (data?.tracks.edges.length !== 50) throw new Error(`The ${page} page is not full.`);
          };
          times[page].push(await millisecondsOf(read));
        }
      }
      table[`by ${fields[0]}`] = {
        'first page': +median(times.first).toFixed(2),
        'page at row 900,000': +median(times.deep).toFixed(2),
      };
    }
    server.stop();
    console.log('Milliseconds for a keyset page of 50 in a million indexed rows');
    console.table(table);
  });
}
