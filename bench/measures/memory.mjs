import { withCatalogue } from '../rig/database.mjs';
import { startStore } from '../rig/server.mjs';

const [REQUESTS, STEP, CLIENTS] = [100_000, 20_000, 8];
const OPERATORS = ['eq', 'neq', 'gt', 'gte', 'lt', 'lte'];

/** No two have the same text, and their filters differ in shape, so their SQL does too. */
function queryNumber(n) {
  const conditions = [...n.toString(OPERATORS.length)].map(
    (digit) => `{ milliseconds: { ${OPERATORS[digit]}: ${n} } }`,
  );
  return `{ a${n}: tracks(filter: { id: { lte: 3 }, or: [${conditions}] }) { edges { node { name b${n}: album { title } } } } }`;
}

export function memory() {
  return withCatalogue('memory', 1, async (url) => {
    const table = {};
    for (const subject of ['quernel', 'compiled']) {
      const server = await startStore(subject, url);
      let next = 0;
      for (let end = STEP; end <= REQUESTS; end += STEP) {
        const client = async () => {
          while (next < end) {
            const n = next++;
            const { errors } = await server.ask(queryNumber(n));
            if (errors) throw new Error(errors[0].message);
            // The compiled driver keeps only what comes again.
            if (n % 10 === 0) await server.post(queryNumber(n));
          }
        };
        await Promise.all(Array.from({ length: CLIENTS }, client));
        (table[subject] ??= {})[end] = Math.round(await server.heapMegabytes());
      }
      server.stop();
    }
    console.log('Heap in MB after so many requests of ever-new shapes');
    console.table(table);
  });
}
