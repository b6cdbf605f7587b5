import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { workspace } from './workspace.mjs';

/** Starts a server as a process of its own. `entry` is relative to the workspace. */
export async function startServer(entry, { env, flags = [] } = {}) {
  const options = { env: { ...process.env, NODE_ENV: 'production', ...env }, execArgv: ['--expose-gc', ...flags] };
  const child = fork(entry.startsWith('/') ? entry : join(workspace, entry), options);
  const stop = () => child.kill();
  process.once('exit', stop);
  const died = once(child, 'exit').then(([code, signal]) =>
    Promise.reject(new Error(`${entry} ended with ${code ?? signal}`)),
  );
  died.catch(() => undefined);
  const reply = async () => (await Promise.race([once(child, 'message'), died]))[0];
  const url = `${await reply()}/graphql`;
  const agent = new Agent({ keepAlive: true });

  const post = (query, variables) =>
    new Promise((resolve, reject) => {
      const sent = request(
        url,
        { agent, method: 'POST', headers: { 'content-type': 'application/json' } },
        (response) => {
          const chunks = [];
          response.on('data', (chunk) => chunks.push(chunk)).on('end', () => resolve(chunks));
        },
      );
      sent.on('error', reject).end(JSON.stringify({ query, variables }));
    });
  return {
    post,
    ask: async (query, variables) => JSON.parse(Buffer.concat(await post(query, variables))),
    heapMegabytes: async () => (child.send('heap'), (await reply()) / 2 ** 20),
    stop: () => (agent.destroy(), stop(), process.off('exit', stop)),
  };
}

export const startStore = (subject, url, flags) =>
  startServer(`${subject}/store.js`, { env: { BENCH_DATABASE: url }, flags });

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function millisecondsOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
