import { parseDate, type Span } from './dates.js';
import { entryOf, wrongValue } from './refusals.js';
import type { Field } from './schema.js';

/** A value for a field. One that names a period, such as a year, stands for all from `value` until before `next`. */
export interface Operand {
  value: unknown;
  next?: unknown;
}

const TRUTHS = new Map([
  ...['true', '1', 'yes'].map((word) => [word, true] as const),
  ...['false', '0', 'no'].map((word) => [word, false] as const),
]);

const NUMERAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function asText(value: unknown): string | undefined {
  // PostgreSQL cannot store a NUL, and SQLite takes it for the end of the text.
  if (typeof value === 'string') return value.includes('\0') ? undefined : value;
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
    ? String(value)
    : undefined;
}

function asNumber(value: unknown): number | undefined {
  const text = asText(value)?.trim() ?? '';
  const number = NUMERAL.test(text) ? Number(text) : NaN;
  const losesDigits = /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(number);
  return Number.isFinite(number) && !losesDigits ? number : undefined;
}

function asInteger(value: unknown): number | undefined {
  const number = asNumber(value);
  return Number.isSafeInteger(number) ? number : undefined;
}

const asBoolean = (value: unknown): boolean | undefined => TRUTHS.get(asText(value)?.trim().toLowerCase() ?? '');

const plain = (value: unknown): Operand | undefined => (value === undefined ? undefined : { value });

const moments = ({ start, next }: Span): Operand => ({
  value: new Date(start),
  next: next === undefined ? next : new Date(next),
});

function days({ start, next }: Span): Operand | undefined {
  if (next === undefined) return undefined;
  const [first, last, following] = [start, next - 1, next].map((time) => new Date(time).toISOString().slice(0, 10));
  return first === last ? { value: first } : { value: first, next: following };
}

type Conversion = [expected: string, convert: (value: unknown, dayFirst: boolean) => Operand | undefined];

const dated =
  (form: (span: Span) => Operand | undefined): Conversion[1] =>
  (value, dayFirst) => {
    const span = parseDate(value, dayFirst);
    return span && form(span);
  };

const TEXT: Conversion = ['text', (value) => plain(asText(value))];

const CONVERSIONS: Record<Field['kind'], Conversion> = {
  string: TEXT,
  enum: TEXT,
  id: ['an id', (value) => plain(asText(value)?.trim() || undefined)],
  number: ['a number such as 12 or 0.5', (value) => plain(asNumber(value))],
  integer: ['a whole number', (value) => plain(asInteger(value))],
  boolean: ['true or false', (value) => plain(asBoolean(value))],
  date: ['a date with the year first, such as 2024, 2024-01-31 or 2024-01-31T09:30:00Z', dated(moments)],
  day: ['a date with the year first and no time, such as 2024 or 2024-01-31', dated(days)],
  other: ['a plain value', (value) => plain(asText(value) === undefined ? undefined : value)],
};

export function fits(field: Field, value: unknown, dayFirst: boolean): boolean {
  return CONVERSIONS[field.kind][1](value, dayFirst) !== undefined;
}

/** Converts a value by the type of its field, whatever the value looks like. */
export function operandOf(field: Field, value: unknown, dayFirst = false): Operand {
  const [expected, convert] = CONVERSIONS[field.kind];
  const operand = convert(value, dayFirst);
  if (!operand) throw wrongValue(field.name, expected, value);
  return field.choices ? { value: entryOf(field.choices, `${field.name} value`, operand.value as string) } : operand;
}

export function plainText(subject: string, value: unknown): string {
  const text = asText(value);
  if (text === undefined) throw wrongValue(subject, 'text', value);
  return text;
}

/** A parameter that stands alone, without a value, is true. */
export function flagOf(subject: string, value: unknown): boolean {
  const flag = value === '' || asBoolean(value);
  if (flag === undefined) throw wrongValue(subject, 'true or false', value);
  return flag;
}

export function countOf(subject: string, value: unknown, least: number, most = Infinity): number {
  const count = asInteger(value);
  if (count !== undefined && count >= least && count <= most) return count;
  throw wrongValue(subject, `a whole number from ${least} ${most === Infinity ? 'up' : `to ${most}`}`, value);
}
