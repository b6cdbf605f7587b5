import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from './graphql-app.js';

const ROOT = resolve(__dirname, '../..');

export interface Started extends Client {
  close(): Promise<void>;
}

/** Runs Node with `PORT=0`, and waits until it prints the address of a GraphQL API. */
export async function startNode(args: string[], cwd: string, env: NodeJS.ProcessEnv = {}): Promise<Started> {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, PORT: '0', ...env } });
  const closed = once(child, 'close');
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', (text) => (output += text));
    child.stdout.on('data', (text) => {
      const address = /http:\/\/127\.0\.0\.1:\d+\/graphql/.exec((output += text));
      if (address) resolve(address[0]);
    });
    closed.then(([code]) => reject(new Error(`It ended with code ${code}:\n${output}`)), reject);
  });
  const client = new Client(url);
  const close = async () => {
    await client.closeSubscribers();
    child.kill();
    await closed;
  };
  return Object.assign(client, { close });
}

/** Like `startNode`, for a TypeScript file of this repository. */
export function startScript(path: string, env?: NodeJS.ProcessEnv): Promise<Started> {
  return startNode(['--import', pathToFileURL(resolve(ROOT, 'tools/run-typescript.mjs')).href, path], ROOT, env);
}
