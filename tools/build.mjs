// Compiles the packages twice: Nest 12 apps import ES modules, and Nest 11 apps require CommonJS.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const formats = [
  { outDir: 'dist/esm', type: 'module', flags: ['--module', 'esnext'] },
  { outDir: 'dist/cjs', type: 'commonjs', flags: ['--module', 'commonjs', '--noCheck'] },
];

rmSync('dist', { recursive: true, force: true });
for (const { outDir, type, flags } of formats) {
  execFileSync(process.execPath, [tsc, '-p', 'packages', '--outDir', outDir, ...flags], { stdio: 'inherit' });
  writeFileSync(`${outDir}/package.json`, `${JSON.stringify({ type })}\n`);
}
