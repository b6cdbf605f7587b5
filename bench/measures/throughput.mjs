import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { chartOf } from '../rig/chart.mjs';
import { withCatalogue } from '../rig/database.mjs';
import { median, startServer, startStore } from '../rig/server.mjs';
import { WORKLOADS } from '../rig/workloads.mjs';
import { load, workspace } from '../rig/workspace.mjs';

const CLIENTS = 8;
const ROUNDS = 3;

async function requestsPerSecond(server, query, seconds) {
  const start = performance.now();
  let answered = 0;
  const client = async () => {
    for (; performance.now() - start < seconds * 1000; answered++) await server.post(query);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return (answered * 1000) / (performance.now() - start);
}

async function startAll(url) {
  const servers = {};
  for (const subject of ['nestjs-query', 'quernel', 'compiled']) servers[subject] = await startStore(subject, url);
  const schema = join(workspace, 'schema.json');
  writeFileSync(
    schema,
    JSON.stringify((await servers['nestjs-query'].ask(load('graphql').getIntrospectionQuery())).data),
  );
  const env = { BENCH_DATABASE: url, BENCH_SCHEMA: schema };
  servers['hand-written'] = await startServer(fileURLToPath(new URL('../rig/hand-written.mjs', import.meta.url)), {
    env,
  });
  return servers;
}

/** The servers take turns, round after round, so that a busy machine slows all alike. */
async function race(servers, { name, query }, seconds) {
  const expected = (await servers['hand-written'].ask(query)).data;
  const rates = {};
  for (const [subject, server] of Object.entries(servers)) {
    const isRight = isDeepStrictEqual((await server.ask(query)).data, expected);
    if (!isRight && subject !== 'nestjs-query') throw new Error(`${subject} answers "${name}" wrongly.`);
    if (!isRight) console.log(`nestjs-query answers "${name}" wrongly; it is timed all the same.`);
    await requestsPerSecond(server, query, seconds);
    rates[subject] = [];
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const [subject, server] of Object.entries(servers))
      rates[subject].push(await requestsPerSecond(server, query, seconds));
  }
  return Object.fromEntries(
    Object.entries(rates).map(([subject, all]) => [subject, Math.round(median(all) * 10) / 10]),
  );
}

export function throughput({ scale, seconds, chart }) {
  return withCatalogue('throughput', scale, async (url) => {
    const servers = await startAll(url);
    const table = {};
    for (const workload of WORKLOADS) table[workload.name] = await race(servers, workload, seconds);
    Object.values(servers).forEach((server) => server.stop());

    console.log(`Requests a second, ${CLIENTS} clients, ${3500 * scale} tracks`);
    console.table(table);
    for (const subject of ['quernel', 'compiled', 'hand-written']) {
      const ratios = Object.values(table).map((rates) => rates[subject] / rates['nestjs-query']);
      const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
      console.log(
        `${subject}: ${mean.toFixed(1)} times nestjs-query (geometric mean), ${Math.min(...ratios).toFixed(1)} at worst`,
      );
    }
    if (chart) writeFileSync(chart, chartOf(table));
  });
}
