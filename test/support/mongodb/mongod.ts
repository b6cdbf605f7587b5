import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { createConnection } from 'mongoose';

/** Runs `mongod` on loopback with an empty directory, as a replica set of one member unless it is `standalone`. */
export async function startMongod(program: string, { standalone = false } = {}) {
  const [directory, port] = await Promise.all([mkdtemp(join(tmpdir(), 'quernel-mongod-')), freePort()]);
  const server = spawn(program, [
    ...['--dbpath', directory, '--bind_ip', '127.0.0.1', '--port', String(port), '--nounixsocket'],
    ...['--wiredTigerCacheSizeGB', '1', ...(standalone ? [] : ['--replSet', 'test'])],
  ]);
  const ended = new Promise((resolve) => server.on('close', resolve));
  const close = async () => {
    server.kill('SIGKILL');
    await ended;
    await rm(directory, { recursive: true, force: true });
  };

  const host = `127.0.0.1:${port}`;
  const url = `mongodb://${host}/?directConnection=true`;
  try {
    await new Promise<void>((resolve, reject) => {
      let log = '';
      const read = (chunk: Buffer) => {
        if (chunk.includes('Waiting for connections')) resolve();
        log = `${log}${chunk}`.slice(-2000);
      };
      for (const output of [server.stdout, server.stderr]) output.on('data', read);
      server.on('error', reject).on('close', () => reject(new Error(`${program} has ended:\n${log}`)));
    });
    if (!standalone) await becomePrimary(url, host);
  } catch (error) {
    await close();
    throw error;
  }
  return { url, close };
}

async function becomePrimary(url: string, host: string) {
  const connection = await createConnection(url).asPromise();
  try {
    const admin = connection.getClient().db('admin');
    // No test outlives its server, so no write has to wait for the disk.
    const config = { _id: 'test', members: [{ _id: 0, host }], writeConcernMajorityJournalDefault: false };
    await admin.command({ replSetInitiate: config });
    while (!(await admin.command({ hello: 1 })).isWritablePrimary) await setTimeout(50);
  } finally {
    await connection.close();
  }
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
