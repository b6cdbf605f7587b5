// Lets Node run this repository's TypeScript without a build: node --import ./tools/run-typescript.mjs main.ts
import { register } from 'node:module';

process.setSourceMapsEnabled(true);
register('./typescript-hooks.mjs', import.meta.url);
