import {
  GroupBy,
  type JsonPath,
  type JsonType,
  nullsComeFirst,
  type OrderOperator,
  type Pattern,
  type SortDirection,
} from '../core.js';
import type { Column } from '../schema/column.js';
import type { Statement } from '../sql/statement.js';
import {
  Dialect,
  type DriverError,
  jsonPathText,
  type JsonValue,
  LIKE_ESCAPE,
  likePattern,
  limitOffset,
  type Operand,
  SYMBOLS,
  type Violation,
} from './dialect.js';

/** A changed record and a deadlock, after which the server has rolled the transaction back. */
const ROLLED_BACK = [1020, 1213];

const VIOLATIONS: [Violation['kind'], errorNumbers: number[]][] = [
  ['duplicate', [1062, 1586]],
  ['foreignKey', [1216, 1217, 1451, 1452]],
  ['required', [1048, 1364]],
  ['invalid', [1264, 1265, 1292, 1366, 1406, 1525, 3140, 3819, 4025]],
  ['tooComplex', [1116, 1473]],
  ['contention', [...ROLLED_BACK, 1205, 3058]],
];

const JSON_TYPES: Record<JsonType, string> = {
  string: "= 'STRING'",
  number: "IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')",
  boolean: "= 'BOOLEAN'",
  list: "= 'ARRAY'",
  any: "<> 'NULL'",
};

const DAYS_INTO: Record<GroupBy, (sql: string) => string> = {
  [GroupBy.DAY]: () => '0',
  [GroupBy.WEEK]: (sql) => `WEEKDAY(${sql})`,
  [GroupBy.MONTH]: (sql) => `DAYOFMONTH(${sql}) - 1`,
  [GroupBy.YEAR]: (sql) => `DAYOFYEAR(${sql}) - 1`,
};

/** MySQL and MariaDB. */
export class MysqlDialect extends Dialect {
  override readonly nullsAreSmallest: boolean = true;
  override readonly canReadChangedTable: boolean = false;
  // From a snapshot, a row that has been locked would still be read as it was before.
  override readonly isolation = 'READ COMMITTED';

  override parameter({ column, statement }: Operand, value: unknown): string {
    // Text would be compared as a double, which merges neighbours above 2^53.
    if (column.kind === 'integer' && typeof value === 'string')
      return `CAST(${statement.bind(value)} AS DECIMAL(65, 20))`;
    if (column.type === 'float' && !column.metadata.precision) return `CAST(${statement.bind(value)} AS FLOAT)`;
    return statement.bind(value);
  }

  override compare(operand: Operand, operator: OrderOperator, value: unknown): string {
    // An enum sorts by position but compares as text, and cursors need both to agree.
    const position =
      operand.column.type === 'enum'
        ? (operand.column.metadata.enum ?? []).map(String).indexOf(value as string) + 1
        : 0;
    if (position === 0 || operator === 'eq' || operator === 'neq') return super.compare(operand, operator, value);
    return `${operand.sql} + 0 ${SYMBOLS[operator]} ${operand.statement.bind(position)}`;
  }

  /** The usual collations ignore case and accents, so patterns are matched under a binary one. */
  override matches({ sql, statement }: Operand, pattern: Pattern, ignoreCase: boolean): string {
    const exact = (text: string): string =>
      `${ignoreCase ? 'LOWER' : ''}(CONVERT(${text} USING utf8mb4)) COLLATE utf8mb4_bin`;
    const operand = statement.bind(likePattern(pattern));
    const test = `${exact(sql)} LIKE ${exact(operand)} ${LIKE_ESCAPE}`;
    // The looser test by the column's own collation is the one that an index can serve.
    const [prefix] = pattern;
    const indexable = !ignoreCase && typeof prefix === 'object' && /^[ -~]+$/.test(prefix.text);
    return indexable
      ? `(${sql} LIKE ${statement.bind(likePattern([prefix, 'anyRun']))} ${LIKE_ESCAPE} AND ${test})`
      : test;
  }

  override concat(...texts: string[]): string {
    return `CONCAT(${texts.join(', ')})`;
  }

  override jsonHas({ sql, statement }: Operand, item: string): string {
    return `JSON_CONTAINS(${sql}, ${statement.bind(`[${item}]`)}) = 1`;
  }

  override jsonAt({ sql, statement }: Operand, path: JsonPath, type: JsonType): JsonValue {
    const found = `JSON_EXTRACT(${sql}, ${statement.bind(jsonPathText(path))})`;
    const text = `CONVERT(JSON_UNQUOTE(${found}) USING utf8mb4) COLLATE utf8mb4_bin`;
    return {
      isOfType: `JSON_TYPE(${found}) ${JSON_TYPES[type]}`,
      value: type === 'string' ? text : `${text} ${type === 'number' ? '+ 0' : "= 'true'"}`,
    };
  }

  override orderBy(sql: string, direction: SortDirection, nullsFirst: boolean | undefined): [string, string][] {
    const natural = nullsFirst === undefined || nullsFirst === nullsComeFirst({ field: sql, direction }, true);
    return natural
      ? [[sql, direction]]
      : [
          [`${sql} IS NULL`, nullsFirst ? 'DESC' : 'ASC'],
          [sql, direction],
        ];
  }

  override page(statement: Statement, limit: number | undefined, offset: number): string {
    return limitOffset(statement, limit, offset, String(Number.MAX_SAFE_INTEGER));
  }

  override startOf(period: GroupBy, column: Column, sql: string): string {
    return `CAST(DATE(${sql}) - INTERVAL (${DAYS_INTO[period](sql)}) DAY AS ${column.kind === 'day' ? 'DATE' : 'DATETIME'})`;
  }

  override keyLocks(space: number, locks: readonly number[]): { take: string; release: string } {
    const names = locks.map((lock) => `'quernel ${space} ${lock}'`);
    return {
      take: `SELECT ${names.map((name) => `GET_LOCK(${name}, @@innodb_lock_wait_timeout)`).join(' AND ')} AS taken`,
      release: `SELECT ${names.map((name) => `RELEASE_LOCK(${name})`).join(', ')}`,
    };
  }

  override abortsTransaction({ errno = 0 }: DriverError): boolean {
    return ROLLED_BACK.includes(errno);
  }

  override explain({ errno = 0, message }: DriverError): Violation | undefined {
    const kind = VIOLATIONS.find(([, numbers]) => numbers.includes(errno))?.[0];
    if (kind === 'duplicate') return { kind, index: /'(?:[^'.]*\.)?([^']*)'$/.exec(message)?.[1] };
    const names = /FOREIGN KEY \((.+?)\)|(?:column|field) (?:`\S+`\.)?(['`].+?['`])/i.exec(message);
    return kind && { kind, columns: (names?.[1] ?? names?.[2])?.replace(/['`]/g, '').split(', ') };
  }
}
