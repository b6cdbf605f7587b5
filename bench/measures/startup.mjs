import { median, millisecondsOf, startServer } from '../rig/server.mjs';

const ROUNDS = 3;

export async function startup() {
  const runs = { 'nestjs-query': [], quernel: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const subject of Object.keys(runs)) {
      let server;
      const time = await millisecondsOf(async () => (server = await startServer(`${subject}/many-types.js`)));
      runs[subject].push({ time, heap: await server.heapMegabytes() });
      server.stop();
    }
  }
  const figuresOf = (all) => ({
    milliseconds: Math.round(median(all.map(({ time }) => time))),
    'heap, MB': Math.round(median(all.map(({ heap }) => heap))),
  });
  console.log('Start-up with 200 related DTOs at filterDepth 2');
  console.table(Object.fromEntries(Object.entries(runs).map(([subject, all]) => [subject, figuresOf(all)])));
}
