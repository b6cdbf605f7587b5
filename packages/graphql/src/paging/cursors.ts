import { anchorOf, BadRequestError, isDate, isRecord } from '../core.js';

// Clients keep cursors, so their bytes must stay as they are.

const encode = (text: string): string => Buffer.from(text).toString('base64');
const decode = (cursor: string): string => Buffer.from(cursor, 'base64').toString();

const invalidCursor = (cause?: unknown): BadRequestError => new BadRequestError('Invalid cursor', { cause });

const EARLY_POSITIONS = Array.from({ length: 256 }, (_, index) => encode(`arrayconnection:${index}`));

export const positionCursor = (index: number): string => EARLY_POSITIONS[index] ?? encode(`arrayconnection:${index}`);

export function positionIn(cursor: string): number {
  const digits = /^arrayconnection:(\d{1,15})$/.exec(decode(cursor))?.[1];
  if (digits === undefined) throw invalidCursor();
  return Number(digits);
}

/** Gives the function that writes a row's values in these fields as a cursor. */
export function keysetCursors(fields: readonly string[]): (values: readonly unknown[]) => string {
  const openings = fields.map((field) => `{"field":${JSON.stringify(field)},"value":`);
  const jsonOf = (value: unknown): string =>
    JSON.stringify(typeof value === 'bigint' ? String(value) : (value ?? null));
  const entryOf = (value: unknown, n: number): string => {
    const anchor = isDate(value) && anchorOf(value);
    return `${openings[n]}${jsonOf(value)}${anchor ? `,"of":${jsonOf(Object.values(anchor)[0])}` : ''}}`;
  };
  return (values) => encode(`{"type":"keyset","fields":[${values.map(entryOf).join()}]}`);
}

/** Neither its value nor its id is an object. */
interface KeysetEntry {
  field: string;
  value?: unknown;
  /** For a date of a related row: that row's id, by which its microseconds can be looked up. */
  of?: unknown;
}

/** The entries of a cursor, which must have been made for these fields. */
export function keysetEntriesIn(cursor: string, fields: readonly string[]): KeysetEntry[] {
  const payload = parsed(cursor);
  const entries = isRecord(payload) && payload.type === 'keyset' ? payload.fields : undefined;
  if (!Array.isArray(entries) || !entries.every(isEntry)) throw invalidCursor();
  fields.forEach((field, n) => {
    if (!entries[n] || entries[n].field === field) return;
    const held = entries[n].field.slice(0, 100);
    throw new BadRequestError(`Cursor Payload does not match query sort expected ${held} found ${field}`);
  });
  if (entries.length < fields.length) throw invalidCursor();
  return entries.slice(0, fields.length);
}

function isEntry(entry: unknown): entry is KeysetEntry {
  const isScalar = (value: unknown): boolean => value === null || typeof value !== 'object';
  return isRecord(entry) && typeof entry.field === 'string' && isScalar(entry.value) && isScalar(entry.of);
}

function parsed(cursor: string): unknown {
  try {
    return JSON.parse(decode(cursor));
  } catch (error) {
    throw invalidCursor(error);
  }
}
