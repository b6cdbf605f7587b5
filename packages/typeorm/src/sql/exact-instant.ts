import { isDate, type Row } from '../core.js';
import type { Column } from '../schema/column.js';
import { fromOf, operandOf, type Source, sourceOf } from './source.js';
import { joined, whereClause } from './statement.js';

const MINUTE = 60_000;

/**
 * The stored value that a cursor's date stands for. A `Date` has lost the microseconds, and paging from the
 * rounded value would repeat or skip rows. So the value is read from the row that the cursor was made for; if that
 * row has gone or changed, from the first other row in the same millisecond.
 */
export function exactInstant({ statement, table }: Source, column: Column, date: Date, anchor: Row): string {
  const source = sourceOf(statement, table);
  const operand = operandOf(source, column);
  const within = (from: unknown, until: unknown): string =>
    joined('AND', [table.dialect.compare(operand, 'gte', from), table.dialect.compare(operand, 'lt', until)]);
  const earliest = (conditions: string[]): string =>
    `(SELECT MIN(${operand.sql}) FROM ${fromOf(source)}${whereClause(conditions)})`;

  const rounded = column.toDatabase(date);
  const sameMillisecond = within(rounded, column.toDatabase(new Date(date.getTime() + 1)));
  // TypeORM reads SQLite's text as UTC only while it has no more than milliseconds, and otherwise as local time.
  const local = isDate(rounded) ? [] : [date.getTime() - date.getTimezoneOffset() * MINUTE];
  const otherReadings = column.type === 'timestamp with time zone' ? [] : [...local, ...skippedWallClock(date)];
  const readsAsDate = joined('OR', [
    sameMillisecond,
    ...otherReadings.map((reading) => within(wallClock(reading), wallClock(reading + 1))),
  ]);

  const sameKey = Object.entries(anchor).flatMap(([field, value]) => {
    const part = table.findColumn(field);
    return part && value != null && !isDate(value)
      ? table.dialect.compare(operandOf(source, part), 'eq', part.toDatabase(value))
      : [];
  });
  const lookups = [...(sameKey.length > 0 ? [earliest([...sameKey, readsAsDate])] : []), earliest([sameMillisecond])];
  return `COALESCE(${lookups.join(', ')}, ${statement.bind(rounded)})`;
}

/**
 * Drivers read a zone-less time as local. One inside the hour that local clocks skip in spring comes out an hour
 * late, so just after that jump a date may stand for this earlier reading too.
 */
function skippedWallClock(date: Date): number[] {
  const offsetBefore = new Date(date.getTime() - 120 * MINUTE).getTimezoneOffset();
  return offsetBefore > date.getTimezoneOffset() ? [date.getTime() - offsetBefore * MINUTE] : [];
}

const wallClock = (reading: number): string => new Date(reading).toISOString().replace('T', ' ').replace('Z', '');
