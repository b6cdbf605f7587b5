// Compiles the packages twice: Nest 12 apps import ES modules, and Nest 11 apps require CommonJS.
// Every install from git runs this, so checking the types is left to `npm run typecheck`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const formats = [
  { outDir: 'dist/esm', type: 'module', flags: ['--module', 'esnext'] },
  { outDir: 'dist/cjs', type: 'commonjs', flags: ['--module', 'commonjs', '--declaration', 'false'] },
];

async function build({ outDir, type, flags }) {
  const args = [tsc, '-p', 'packages', '--outDir', outDir, '--noCheck', ...flags];
  const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  if (code !== 0) throw new Error(`Unable to build ${outDir}.`);
  writeFileSync(`${outDir}/package.json`, `${JSON.stringify({ type })}\n`);
}

rmSync('dist', { recursive: true, force: true });
await Promise.all(formats.map(build));
// The declarations are the same for both, and are the slow part.
cpSync('dist/esm', 'dist/cjs', { recursive: true, force: false });
