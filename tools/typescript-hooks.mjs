// Node's module hooks for run-typescript.mjs.
import { transformFile } from '@swc/core';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SWC_OPTIONS = {
  sourceMaps: 'inline',
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
};

/** The TypeScript file that an import stands for, if it could be one of ours. */
function sourceOf(specifier, parentURL) {
  const [, entryPoint] = /^quernel\/(\w+)$/.exec(specifier) ?? [];
  if (entryPoint) return new URL(`../packages/${entryPoint}/src/index.ts`, import.meta.url);
  const isRelative = specifier.startsWith('.') && parentURL?.endsWith('.ts');
  return isRelative ? new URL(specifier.replace(/(\.js)?$/, '.ts'), parentURL) : undefined;
}

export function resolve(specifier, context, next) {
  const source = sourceOf(specifier, context.parentURL);
  return next(source && existsSync(source) ? source.href : specifier, context);
}

export async function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const { code } = await transformFile(fileURLToPath(url), SWC_OPTIONS);
  return { format: 'module', source: code, shortCircuit: true };
}
