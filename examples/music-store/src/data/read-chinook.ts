import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { SettingsError } from '../settings.js';
import { type Table, TABLES } from './tables.js';

type Row = Record<string, unknown>;

/** The rows of each table, by its name in the file and with the properties of its entity. */
export type Dataset = Map<string, Row[]>;

/** A small catalogue, in which every name is made up. */
export const SAMPLE = fileURLToPath(new URL('sample.json', import.meta.url));

/** Reads and checks a whole file in the format of ChinookData.json. */
export function readChinook(path: string): Dataset {
  try {
    const file = parse(decode(readFileSync(path)));
    const dataset: Dataset = new Map();
    for (const table of TABLES) dataset.set(table.name, rowsOf(table, file?.[table.name], dataset));
    return dataset;
  } catch (cause) {
    throw new SettingsError(`Unable to load ${path}: ${(cause as Error).message}`, { cause });
  }
}

function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    // The decoder drops a byte-order mark.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error(`it is not text in ${encoding.toUpperCase()}. Save it as UTF-8.`, { cause });
  }
}

function parse(json: string): Row | null {
  try {
    return JSON.parse(json);
  } catch (cause) {
    throw new Error(`it is not JSON (${(cause as Error).message}). Expected ChinookData.json.`, { cause });
  }
}

function rowsOf({ name, columns }: Table, given: unknown, earlier: Dataset): Row[] {
  if (!Array.isArray(given)) throw new Error(`it has no list called "${name}", as ChinookData.json has.`);
  const rows = given.map((): Row => ({}));

  for (const [property, [column, { read, expects, table }]] of Object.entries(columns)) {
    const targets = table && new Set(earlier.get(table)?.map(({ id }) => id));
    const seen = new Set();
    for (const [index, row] of rows.entries()) {
      const raw = given[index]?.[column];
      const fault = (why: string) =>
        new Error(`${name}[${index}].${column} is ${JSON.stringify(raw) ?? 'missing'}, ${why}.`);
      const value = (row[property] = read(raw));
      if (value === undefined) throw fault(`but must be ${expects}`);
      if (targets && value !== null && !targets.has(value)) throw fault(`but no ${table} has that id`);
      if (property === 'id' && seen.has(value)) throw fault('which an earlier row has too');
      seen.add(value);
    }
  }
  return rows;
}
