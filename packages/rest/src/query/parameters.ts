import { isUtf8 } from 'node:buffer';
import { BadRequestError, getOrCreate, isRecord, quote, type Row } from '../core.js';
import { reading, wrongValue } from './refusals.js';

/** A query string with or without the URL before it, JSON text, or either of them already parsed. */
export type QueryInput = string | URLSearchParams | object | undefined;

/** What was sent for one name. */
export interface Sent {
  readonly values: readonly unknown[];
  /** The client wrote a list, with `[]` or in JSON, so a comma in one of its items is plain text. */
  readonly listed: boolean;
}

export interface Parameter extends Sent {
  readonly name: string;
}

export const sent = (value: unknown): Sent =>
  Array.isArray(value) ? { values: value, listed: true } : { values: [value], listed: false };

/** The parameters in the order of their first mention, with the values of a repeated name together. */
export function parametersOf(input: QueryInput): Parameter[] {
  const parameters = new Map<string, { name: string; values: unknown[]; listed: boolean }>();
  const entries = entriesOf(input);
  // A number in brackets is a position in a list, unless there is a `_logic` that could use it as an alias.
  const listMark = entries.some(([key]) => key === '_logic') ? /\[\]$/ : /\[\d{0,9}\]$/;
  for (const [key, value] of entries) {
    if (value === undefined) continue;
    const name = key.replace(listMark, '');
    const parameter = getOrCreate(parameters, name, () => ({ name, values: [], listed: false }));
    for (const item of sent(value).values) parameter.values.push(item);
    parameter.listed ||= name !== key || Array.isArray(value);
  }
  return [...parameters.values()];
}

function entriesOf(input: unknown): [string, unknown][] {
  if (input == null) return [];
  if (input instanceof URLSearchParams) return [...input];
  if (isRecord(input)) return Object.entries(input);
  if (typeof input !== 'string') throw wrongValue('A query', 'a query string or an object', input);
  if (input.trimStart().startsWith('{')) return entriesOf(parseJson(input));

  const pairs = withoutUrl(input).split('&').filter(Boolean);
  return pairs.map((pair) => {
    const [name, value = ''] = splitOnce(pair, '=');
    return reading(name, () => [decode(name).trim(), decode(value)]);
  });
}

function withoutUrl(text: string): string {
  const [before, after] = splitOnce(text, '?');
  if (/^(\/|https?:\/\/)/.test(before)) return after ?? '';
  return after === undefined || /[=&]/.test(before) ? text : after;
}

/** A `%` that begins no escape shows that the text was typed without encoding, as in `%Jon%`, and is kept. */
function decode(text: string): string {
  const isTyped = /%(?![\da-f]{2})/i.test(text);
  return text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const bytes = Buffer.from(escapes.replaceAll('%', ''), 'hex');
    if (isUtf8(bytes)) return bytes.toString();
    if (isTyped) return escapes;
    throw new BadRequestError(`${quote(escapes)} is not UTF-8. Encode text as UTF-8, and a percent sign as %25.`);
  });
}

export function splitOnce(text: string, separator: string): [before: string, after?: string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + separator.length)];
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch {
    throw new BadRequestError(`${quote(text)} is not valid JSON.`);
  }
}

/** The items of a parameter that holds objects or lists, which travel as JSON text in a URL. */
export function structuresOf({ values }: Sent): unknown[] {
  return values.flatMap((value) => (typeof value === 'string' && /^\s*[[{]/.test(value) ? parseJson(value) : [value]));
}

export function objectOf(subject: string, value: unknown): Row {
  if (!isRecord(value)) throw wrongValue(subject, 'an object', value);
  return value;
}

export function textOf(subject: string, value: unknown): string {
  if (typeof value !== 'string') throw wrongValue(subject, 'text', value);
  return value;
}

export function splitAtCommas(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Names hold no commas, so a comma separates them also inside a list. */
export function namesOf({ values }: Sent): string[] {
  return values.flatMap((value) => splitAtCommas(textOf('It', value)));
}

export function onlyValue({ values }: Sent): unknown {
  if (new Set(values).size !== 1) throw new BadRequestError(`It needs one value, but got ${values.length}.`);
  return values[0];
}
