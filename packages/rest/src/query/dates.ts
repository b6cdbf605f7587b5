import { isDate } from '../core.js';

/** A moment, or a whole day, month or year, which lasts until just before `next`. Times are in milliseconds. */
export interface Span {
  start: number;
  next?: number;
}

// A space before the offset was a plus sign until the URL was decoded.
const ISO =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(?:Z|([+ -])(\d\d)(?::?(\d\d))?)?)?)?)?$/i;
const DAY_FIRST = /^(\d\d?)[/.-](\d\d?)[/.-](\d{4})(?= |$)/;

/** Databases keep no later year, and 9999-12-31 is a common way to say "never". */
const END_OF_TIME = Date.parse('9999-12-31T23:59:59.999Z');

/** Reads an ISO date, cut short anywhere, as UTC unless it has an offset. It gives undefined for anything else. */
export function parseDate(value: unknown, dayFirst: boolean): Span | undefined {
  if (isDate(value)) return Number.isNaN(value.getTime()) ? undefined : { start: value.getTime() };
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  const parts = ISO.exec(dayFirst ? yearFirst(text) : text);
  if (!parts) return undefined;

  const [, year, month, day, hour, minute = '00', second = '00', fraction = '0', sign, hours, minutes = '00'] = parts;
  const date = `${year}-${month ?? '01'}-${day ?? '01'}`;
  const offset = sign ? `${sign === '-' ? '-' : '+'}${hours}:${minutes}` : 'Z';
  const start = Date.parse(`${date}T${hour ?? '00'}:${minute}:${second}.${fraction}${offset}`);
  // JavaScript reads 30 February as a day in March.
  if (!(start <= END_OF_TIME) || year === '0000' || !new Date(date).toISOString().startsWith(date)) return undefined;
  if (hour) return { start };

  const next = new Date(start);
  if (day) next.setUTCDate(next.getUTCDate() + 1);
  else next.setUTCMonth(next.getUTCMonth() + (month ? 1 : 12));
  return { start, next: Math.min(next.getTime(), END_OF_TIME) };
}

function yearFirst(text: string): string {
  return text.replace(
    DAY_FIRST,
    (_, day: string, month: string, year: string) => `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`,
  );
}
