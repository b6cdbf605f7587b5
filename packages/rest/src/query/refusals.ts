import { BadRequestError, didYouMean, quote } from '../core.js';

const MOST_NAMES_LISTED = 30;

export function wrongValue(subject: string, expected: string, value: unknown): BadRequestError {
  return new BadRequestError(`${subject} needs ${expected}, but got ${quote(value)}.`);
}

/** Offers the nearest valid name, or all of them if none is near. */
export function unknownName(kind: string, name: string, valid: Iterable<string>): BadRequestError {
  const names = [...valid];
  const listed = names.slice(0, MOST_NAMES_LISTED).join(', ') + (names.length > MOST_NAMES_LISTED ? ', ...' : '');
  const hint = didYouMean(name, names) || (listed ? ` Use one of: ${listed}.` : ' There is none to use here.');
  return new BadRequestError(`Unknown ${kind} ${quote(name)}.${hint}`);
}

/** The entry of a table for a name that a client sent, in whichever case it was typed. */
export function entryOf<T>(table: Readonly<Record<string, T>>, kind: string, name: string): T {
  if (Object.hasOwn(table, name)) return table[name];
  const lowered = name.trim().toLowerCase();
  const key = Object.keys(table).find((candidate) => candidate.toLowerCase() === lowered);
  if (key === undefined) throw unknownName(kind, name, Object.keys(table));
  return table[key];
}

export function requireKnownKeys(object: object, known: readonly string[]): void {
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  if (unknown !== undefined) throw unknownName('key', unknown, known);
}

/** Puts the name of a parameter before whatever is refused while it is read. */
export function reading<T>(parameter: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BadRequestError)) throw error;
    throw new BadRequestError(`Parameter ${quote(parameter)}: ${error.message}`);
  }
}
