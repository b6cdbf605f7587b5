import type { GroupBy, JsonPath, JsonType, Pattern, Row, ViolationKind } from '../core.js';
import type { Column } from '../schema/column.js';
import { Dialect, type DriverError, isPlain, quoted, type Refusal } from './dialect.js';

const REFUSALS: [ViolationKind, codes: RegExp][] = [
  ['required', /^23502$/],
  ['referenced', /^23001$/],
  ['duplicate', /^23P01$/],
  ['contention', /^40(001|P01)$/],
  ['invalid', /^(22|23514)/],
];

export class PostgresDialect extends Dialect {
  override readonly abortsSilently = true;
  override readonly comparesTextExactly = true;
  // Rows that refer to a locked one can still be inserted.
  override readonly lockRows = ' FOR NO KEY UPDATE';

  override text(value: string): string {
    if (isPlain(value)) return quoted(value);
    return `E${quoted(value.replace(/[$\\\0]/g, (sign) => `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`))}`;
  }

  override number(numeral: string, { type }: Column): string {
    return type === 'REAL' ? `CAST(${numeral} AS real)` : numeral;
  }

  override comparable(sql: string, { type }: Column): string {
    return type === 'JSON' ? `CAST(${sql} AS jsonb)` : sql;
  }

  override complement(sql: string): string {
    return `(${sql}) IS NOT TRUE`;
  }

  override matches(sql: string, pattern: Pattern, ignoreCase: boolean, { kind, type }: Column): string {
    const text = kind === 'text' && type !== 'ENUM' ? sql : `CAST(${sql} AS text)`;
    return this.like(text, pattern, undefined, ignoreCase ? 'ILIKE' : 'LIKE');
  }

  override extreme(name: 'MIN' | 'MAX', sql: string, { kind }: Column): string {
    if (kind === 'boolean') return `${name === 'MIN' ? 'BOOL_AND' : 'BOOL_OR'}(${sql})`;
    return kind === 'uuid' ? `CAST(${name}(CAST(${sql} AS text) COLLATE "C") AS uuid)` : `${name}(${sql})`;
  }

  override startOf(period: GroupBy, sql: string, column: Column): string {
    const start = super.startOf(period, sql, column);
    return column.kind === 'day' ? `CAST(${start} AS date)` : start;
  }

  override jsonHas(sql: string, item: string): string {
    return `${sql} @> ${this.text(`[${item}]`)}`;
  }

  override jsonAt(sql: string, path: JsonPath, type: JsonType): [string, string] {
    const found = [sql, ...path.map((step) => (typeof step === 'number' ? step : this.text(step)))].join(' -> ');
    const text = `(${found} #>> '{}')`;
    const test = type === 'any' ? `<> 'null'` : `= '${type === 'list' ? 'array' : type}'`;
    const value =
      type === 'string' ? `${text} COLLATE "C"` : `CAST(${text} AS ${type === 'number' ? 'numeric' : 'boolean'})`;
    return [`jsonb_typeof(${found}) ${test}`, value];
  }

  override async reserving<R>(
    run: (sql: string) => Promise<Row[]>,
    space: number,
    locks: number[],
    work: () => Promise<R>,
  ): Promise<R> {
    await run(`SELECT pg_advisory_xact_lock(${space}, n) FROM unnest(ARRAY[${locks.join(', ')}]) n`);
    return work();
  }

  override explain({ code = '', column }: DriverError): Refusal | undefined {
    const kind = REFUSALS.find(([, codes]) => codes.test(code))?.[0];
    return kind && { kind, column };
  }
}
