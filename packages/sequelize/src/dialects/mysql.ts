import { Transaction } from 'sequelize';
import {
  ConflictError,
  type GroupBy,
  type JsonPath,
  type JsonType,
  type Pattern,
  type Row,
  SortDirection,
  type ViolationKind,
} from '../core.js';
import type { Column } from '../schema/column.js';
import { Dialect, type DriverError, hexOf, isPlain, jsonPathOf, quoted, type Refusal } from './dialect.js';

const REFUSALS: [ViolationKind, numbers: number[]][] = [
  ['required', [1048, 1364]],
  ['contention', [1020, 1205, 1213]],
  ['invalid', [1264, 1265, 1292, 1366, 1406, 1525, 3140, 3819, 4025]],
];

const JSON_TYPES: Record<JsonType, string> = {
  any: `<> 'NULL'`,
  list: `= 'ARRAY'`,
  string: `= 'STRING'`,
  boolean: `= 'BOOLEAN'`,
  number: `IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')`,
};

const LOCK_WAIT_SECONDS = 50;

/** The usual collations ignore case and accents. */
const binary = (sql: string, fold = ''): string => `${fold}(CONVERT(${sql} USING utf8mb4)) COLLATE utf8mb4_bin`;

/** MySQL and MariaDB. */
export class MysqlDialect extends Dialect {
  override readonly name = 'mysql';
  override readonly nullsAreSmallest = true;
  // Under the default, a read after waiting for a lock would still see the row as it was before.
  override readonly isolation = Transaction.ISOLATION_LEVELS.READ_COMMITTED;

  override text(value: string): string {
    return isPlain(value) ? quoted(value) : `_utf8mb4 ${hexOf(value)}`;
  }

  override number(numeral: string, { type }: Column): string {
    return type === 'FLOAT' ? `CAST(${numeral} AS FLOAT)` : numeral;
  }

  /** An enum sorts by position but compares as text, and cursors need both to agree. */
  override ranks(sql: string, { labels }: Column, value: unknown): [string, string] | undefined {
    const position = labels.indexOf(value as string) + 1;
    return position > 0 ? [`${sql} + 0`, String(position)] : undefined;
  }

  override complement(sql: string): string {
    return `(${sql}) IS NOT TRUE`;
  }

  override matches(sql: string, pattern: Pattern, ignoreCase: boolean, { kind }: Column): string {
    const exact = (text: string): string => binary(text, ignoreCase ? 'LOWER' : '');
    const test = this.like(exact(sql), pattern, exact);
    // An index can serve only a test under the column's own collation, which admits more.
    const [start] = pattern;
    const canSeek = !ignoreCase && kind === 'text' && typeof start === 'object' && /^[ -~]+$/.test(start.text);
    return canSeek ? `(${this.like(sql, [start, 'anyRun'])} AND ${test})` : test;
  }

  override orderBy(sql: string, direction: SortDirection, nullsFirst: boolean | undefined): string {
    const movesNulls = nullsFirst === (direction === SortDirection.DESC);
    return `${movesNulls ? `${sql} IS NULL ${direction}, ` : ''}${sql} ${direction}`;
  }

  override startOf(period: GroupBy, sql: string, { kind }: Column): string {
    const days = { DAY: '0', WEEK: `WEEKDAY(${sql})`, MONTH: `DAY(${sql}) - 1`, YEAR: `DAYOFYEAR(${sql}) - 1` }[period];
    return `CAST(SUBDATE(DATE(${sql}), ${days}) AS ${kind === 'day' ? 'DATE' : 'DATETIME'})`;
  }

  override jsonHas(sql: string, item: string): string {
    return `JSON_CONTAINS(${sql}, ${this.text(`[${item}]`)}) = 1`;
  }

  override jsonAt(sql: string, path: JsonPath, type: JsonType): [string, string] {
    const found = `JSON_EXTRACT(${sql}, ${this.text(jsonPathOf(path))})`;
    const conversion = type === 'number' ? ' + 0' : type === 'boolean' ? ` = 'true'` : '';
    return [`JSON_TYPE(${found}) ${JSON_TYPES[type]}`, binary(`JSON_UNQUOTE(${found})`) + conversion];
  }

  /** The locks need not last until the commit, since a locking read waits for a row that is being inserted. */
  override async reserving<R>(
    run: (sql: string) => Promise<Row[]>,
    space: number,
    locks: number[],
    work: () => Promise<R>,
  ): Promise<R> {
    const names = locks.map((lock) => `'quernel ${space} ${lock}'`);
    try {
      const [{ taken }] = await run(
        `SELECT ${names.map((name) => `GET_LOCK(${name}, ${LOCK_WAIT_SECONDS})`).join(' AND ')} AS taken`,
      );
      if (!Number(taken)) throw new ConflictError('Another request is writing the same keys. Try again.');
      return await work();
    } finally {
      await run(`SELECT ${names.map((name, index) => `RELEASE_LOCK(${name}) AS r${index}`).join(', ')}`);
    }
  }

  override explain({ errno = 0, message }: DriverError): Refusal | undefined {
    const kind = REFUSALS.find(([, numbers]) => numbers.includes(errno))?.[0];
    return kind && { kind, column: /(?:column|field) (?:`\S+`\.)?['`](.+?)['`]/i.exec(message)?.[1] };
  }
}
