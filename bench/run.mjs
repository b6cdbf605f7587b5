import { parseArgs } from 'node:util';
import { deepPage } from './measures/deep-page.mjs';
import { limits } from './measures/limits.mjs';
import { memory } from './measures/memory.mjs';
import { startup } from './measures/startup.mjs';
import { throughput } from './measures/throughput.mjs';
import { prepare } from './rig/workspace.mjs';

const MEASURES = { throughput, startup, 'deep-page': deepPage, limits, memory };

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: 'string', default: '1' },
    seconds: { type: 'string', default: '3' },
    chart: { type: 'string' },
  },
});
const chosen = positionals.length > 0 ? positionals : ['throughput'];
const options = { scale: Number(values.scale), seconds: Number(values.seconds), chart: values.chart };

if (!chosen.every((name) => Object.hasOwn(MEASURES, name)) || !(options.scale >= 1 && options.seconds > 0)) {
  console.error(
    `Usage: npm run bench -- [${Object.keys(MEASURES).join(' ')}] [--scale N] [--seconds S] [--chart FILE.svg]`,
  );
  process.exit(2);
}
prepare();
for (const name of chosen) await MEASURES[name](options);
