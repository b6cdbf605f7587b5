// Installs nestjs-query and the packed quernel side by side outside the checkout, and builds the app for each.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const bench = fileURLToPath(new URL('..', import.meta.url));
export const workspace = join(tmpdir(), 'quernel-bench');
export const load = createRequire(join(workspace, 'package.json'));

/** The only differences between the builds. */
const EDITS = {
  'nestjs-query': [
    ['quernel/core', '@ptc-org/nestjs-query-core'],
    ['quernel/compat', '@ptc-org/nestjs-query-graphql'],
    ['quernel/typeorm', '@ptc-org/nestjs-query-typeorm'],
  ],
  quernel: [],
  compiled: [
    ["{ ApolloDriver } from '@nestjs/apollo'", "{ CompiledApolloDriver as ApolloDriver } from 'quernel/apollo'"],
  ],
};

const run = (command, args, cwd = workspace) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

export function prepare() {
  mkdirSync(workspace, { recursive: true });
  copyFileSync(join(bench, 'stack.json'), join(workspace, 'package.json'));
  const packed = run('npm', ['pack', '--silent', '--pack-destination', workspace], join(bench, '..')).trim();
  run('npm', ['install', '--no-save', '--no-audit', '--no-fund', '--loglevel=error', `./${packed}`]);
  for (const [subject, edits] of Object.entries(EDITS)) build(subject, edits);
}

function build(subject, edits) {
  const ts = load('typescript');
  const compilerOptions = {
    target: 'es2022',
    module: 'commonjs',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    useDefineForClassFields: false,
  };
  rmSync(join(workspace, subject), { recursive: true, force: true });
  mkdirSync(join(workspace, subject));
  for (const file of readdirSync(join(bench, 'app'))) {
    const source = edits.reduce(
      (text, [from, to]) => text.replaceAll(from, to),
      readFileSync(join(bench, 'app', file), 'utf8'),
    );
    writeFileSync(
      join(workspace, subject, file.replace(/ts$/, 'js')),
      ts.transpileModule(source, { compilerOptions }).outputText,
    );
  }
}
