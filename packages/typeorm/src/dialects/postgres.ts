import type { GroupBy, JsonPath, JsonType, Pattern } from '../core.js';
import type { Column, ColumnKind } from '../schema/column.js';
import type { Statement } from '../sql/statement.js';
import {
  Dialect,
  type DriverError,
  type JsonValue,
  LIKE_ESCAPE,
  likePattern,
  limitOffset,
  type Operand,
  type Violation,
} from './dialect.js';

const INTEGER_BITS: Record<string, bigint> = { smallint: 15n, integer: 31n };

const KEY_TYPES: Partial<Record<ColumnKind, string>> = { integer: 'bigint', uuid: 'uuid', text: 'text' };

const VIOLATIONS: Record<string, Violation['kind']> = {
  23001: 'foreignKey',
  23502: 'required',
  23503: 'foreignKey',
  23505: 'duplicate',
  '23P01': 'duplicate',
  54001: 'tooComplex',
  40001: 'contention',
  '40P01': 'contention',
  ...Object.fromEntries(
    ['22001', '22003', '22007', '22008', '22009', '22021', '22P02', '22P05', '23514'].map((code) => [code, 'invalid']),
  ),
};

/** A parameter takes the type of its column, and a number outside that type would be an error. */
function overflows({ kind, type }: Column, value: unknown): boolean {
  if (kind !== 'integer') return false;
  if (typeof value === 'number' && Number.isInteger(value) && Math.abs(value) < 2 ** 15) return false;
  if (!/^[+-]?\d+$/.test(String(value))) return true;
  const bound = 1n << (INTEGER_BITS[type] ?? 63n);
  return BigInt(value as string) >= bound || BigInt(value as string) < -bound;
}

export class PostgresDialect extends Dialect {
  // Unlike FOR UPDATE, this lets other transactions insert rows that refer to the locked one.
  override readonly lockRows: string = ' FOR NO KEY UPDATE';

  override parameter({ column, statement }: Operand, value: unknown): string {
    return overflows(column, value) ? `CAST(${statement.bind(value)} AS numeric)` : statement.bind(value);
  }

  override comparable(column: Column, sql: string): string {
    return column.type === 'json' && !column.metadata.isArray ? `CAST(${sql} AS jsonb)` : sql;
  }

  override isAmong(operand: Operand, values: readonly unknown[]): string {
    const { column, sql, statement } = operand;
    if (column.metadata.isArray) return super.isAmong(operand, values);
    const list = statement.bind(values);
    return `${sql} = ANY(${values.some((value) => overflows(column, value)) ? `CAST(${list} AS numeric[])` : list})`;
  }

  override tableOfValues(statement: Statement, column: Column, values: readonly unknown[]): string | undefined {
    const type = KEY_TYPES[column.kind];
    if (!type || !this.comparesExactly(column) || values.some((value) => overflows(column, value))) return undefined;
    return `unnest(CAST(${statement.bind(values)} AS ${type}[]))`;
  }

  override matches({ column, sql, statement }: Operand, pattern: Pattern, ignoreCase: boolean): string {
    const text = column.kind === 'text' ? sql : `CAST(${sql} AS text)`;
    return `${text} ${ignoreCase ? 'ILIKE' : 'LIKE'} ${statement.bind(likePattern(pattern))} ${LIKE_ESCAPE}`;
  }

  override arrayHas({ sql, statement }: Operand, items: readonly unknown[], every: boolean): string {
    return `${sql} ${every ? '@>' : '&&'} ${statement.bind(items)}`;
  }

  override jsonHas({ sql, statement }: Operand, item: string): string {
    return `CAST(${sql} AS jsonb) @> CAST(${statement.bind(`[${item}]`)} AS jsonb)`;
  }

  override jsonAt({ sql, statement }: Operand, path: JsonPath, type: JsonType): JsonValue {
    const steps = path.map(
      (step) => ` -> CAST(${statement.bind(step)} AS ${typeof step === 'number' ? 'integer' : 'text'})`,
    );
    const found = `CAST(${sql} AS jsonb)${steps.join('')}`;
    const text = `(${found} #>> '{}')`;
    return {
      isOfType: `jsonb_typeof(${found}) ${type === 'any' ? "<> 'null'" : `= '${type === 'list' ? 'array' : type}'`}`,
      value:
        type === 'string' ? `${text} COLLATE "C"` : `CAST(${text} AS ${type === 'number' ? 'numeric' : 'boolean'})`,
    };
  }

  override comparesExactly({ type, metadata }: Column): boolean {
    return type !== 'citext' && type !== 'character' && !metadata.collation;
  }

  override page(statement: Statement, limit: number | undefined, offset: number): string {
    return limitOffset(statement, limit, offset, 'ALL');
  }

  override extreme(name: 'MIN' | 'MAX', column: Column, sql: string): string {
    if (column.kind === 'boolean') return `${name === 'MIN' ? 'BOOL_AND' : 'BOOL_OR'}(${sql})`;
    return super.extreme(name, column, column.kind === 'uuid' ? `CAST(${sql} AS text) COLLATE "C"` : sql);
  }

  override startOf(period: GroupBy, column: Column, sql: string): string {
    if (column.kind === 'day') return `CAST(${super.startOf(period, column, `CAST(${sql} AS timestamp)`)} AS date)`;
    if (column.type !== 'timestamp with time zone') return super.startOf(period, column, sql);
    return `(${super.startOf(period, column, `${sql} AT TIME ZONE 'UTC'`)} AT TIME ZONE 'UTC')`;
  }

  override keyLocks(space: number, locks: readonly number[]): { take: string } {
    return {
      take: `SELECT COUNT(pg_advisory_xact_lock(${space}, n)) AS taken FROM unnest(ARRAY[${locks.join(', ')}]) n`,
    };
  }

  override abortsTransaction(): boolean {
    return true;
  }

  override explain({ code = '', column, detail = '' }: DriverError): Violation | undefined {
    if (!Object.hasOwn(VIOLATIONS, code)) return undefined;
    const columns = column ? [column] : /\(([^()]+)\)=/.exec(detail)?.[1].replaceAll('"', '').split(', ');
    return { kind: VIOLATIONS[code], columns };
  }
}
