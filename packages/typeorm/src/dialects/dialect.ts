import {
  type DatabaseName,
  type GroupBy,
  type JsonPath,
  type JsonType,
  type OrderOperator,
  type Pattern,
  type SortDirection,
  unsupportedOperator,
} from '../core.js';
import type { Column } from '../schema/column.js';
import type { Statement } from '../sql/statement.js';

/** A column where it appears in a statement. */
export interface Operand {
  column: Column;
  sql: string;
  statement: Statement;
}

/** Why the database refused a statement, where the client's data is the reason. */
export interface Violation {
  kind: 'duplicate' | 'foreignKey' | 'required' | 'invalid' | 'contention' | 'tooComplex';
  /** The database's names of the columns, as far as the error tells. */
  columns?: string[];
  /** The name of the index, where the error names no columns. */
  index?: string;
}

export interface DriverError {
  message: string;
  code?: string;
  errno?: number;
  detail?: string;
  column?: string;
  table?: string;
}

/** A value inside a JSON document. */
export interface JsonValue {
  isOfType: string;
  /** The value as one of SQL's own, where it is of the type. */
  value: string;
}

export const SYMBOLS: Record<OrderOperator, string> = { eq: '=', neq: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=' };

/** Standard SQL. The dialect of each database overrides only what differs there. Values are in database form. */
export class Dialect {
  readonly nullsAreSmallest: boolean = false;
  /** Whether all work shares one connection, so that transactions have to take turns. */
  readonly hasOneConnection: boolean = false;
  /** Whether the condition of an UPDATE or a DELETE may read the table that is being changed. */
  readonly canReadChangedTable: boolean = true;
  /** Ends a SELECT whose rows are about to be changed. */
  readonly lockRows: string = ' FOR UPDATE';

  /** The isolation level at which each statement sees what others have committed, where that is not the default. */
  readonly isolation: 'READ COMMITTED' | undefined = undefined;

  constructor(readonly name: DatabaseName) {}

  parameter({ statement }: Operand, value: unknown): string {
    return statement.bind(value);
  }

  /** The column in a form that can be compared, sorted and grouped. */
  comparable(_column: Column, sql: string): string {
    return sql;
  }

  compare(operand: Operand, operator: OrderOperator, value: unknown): string {
    return `${operand.sql} ${SYMBOLS[operator]} ${this.parameter(operand, value)}`;
  }

  isAmong(operand: Operand, values: readonly unknown[]): string {
    return `${operand.sql} IN (${values.map((value) => this.parameter(operand, value)).join(', ')})`;
  }

  /** Like `isAmong`, for several columns at once. */
  areAmong(operands: readonly Operand[], tuples: readonly (readonly unknown[])[]): string {
    const rows = tuples.map(
      (tuple) => `(${operands.map((operand, n) => this.parameter(operand, tuple[n])).join(', ')})`,
    );
    return `(${operands.map(({ sql }) => sql).join(', ')}) IN (${this.rowList(rows)})`;
  }

  /** A table with a row for each value, where the database can join one by LATERAL. */
  tableOfValues(_statement: Statement, _column: Column, _values: readonly unknown[]): string | undefined {
    return undefined;
  }

  protected rowList(rows: string[]): string {
    return rows.join(', ');
  }

  matches({ sql, statement }: Operand, pattern: Pattern, ignoreCase: boolean): string {
    const fold = (text: string): string => (ignoreCase ? `LOWER(${text})` : text);
    return `${fold(sql)} LIKE ${fold(statement.bind(likePattern(pattern)))} ${LIKE_ESCAPE}`;
  }

  concat(...texts: string[]): string {
    return `(${texts.join(' || ')})`;
  }

  /** An array column holds one of the items, or every one. */
  arrayHas(_operand: Operand, _items: readonly unknown[], _every: boolean): string {
    throw unsupportedOperator('has', this.name);
  }

  /** A JSON column is a list that holds the item, which is given as JSON. */
  jsonHas(_operand: Operand, _item: string): string {
    throw unsupportedOperator('has', this.name);
  }

  jsonAt(_operand: Operand, _path: JsonPath, _type: JsonType): JsonValue {
    throw unsupportedOperator('at', this.name);
  }

  /** Whether values that the database holds equal are also equal in JavaScript. */
  comparesExactly(column: Column): boolean {
    return column.kind !== 'text';
  }

  /** The terms of an ORDER BY for one column. Without `nullsFirst`, the database decides. */
  orderBy(sql: string, direction: SortDirection, nullsFirst: boolean | undefined): [sql: string, order: string][] {
    return [[sql, nullsFirst === undefined ? direction : `${direction} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`]];
  }

  page(statement: Statement, limit: number | undefined, offset: number): string {
    const fetch = limit === undefined ? '' : ` FETCH NEXT ${statement.bind(limit)} ROWS ONLY`;
    return fetch || offset ? ` OFFSET ${statement.bind(offset)} ROWS${fetch}` : '';
  }

  /** A value in the form in which it is selected. */
  select(_column: Column, sql: string): string {
    return sql;
  }

  /** Undoes `select`, for a column that needs it. */
  unwrap(_column: Column): ((selected: unknown) => unknown) | undefined {
    return undefined;
  }

  /** The smallest or the largest value. */
  extreme(name: 'MIN' | 'MAX', _column: Column, sql: string): string {
    return `${name}(${sql})`;
  }

  /** The first moment of the period that a date lies in, in the type of its column. */
  startOf(period: GroupBy, _column: Column, sql: string): string {
    return `DATE_TRUNC('${period.toLowerCase()}', ${sql})`;
  }

  /** Statements for advisory locks. The first selects `taken`; the second is for locks that outlast a transaction. */
  keyLocks(_space: number, _locks: readonly number[]): { take: string; release?: string } | undefined {
    return undefined;
  }

  /** Whether an error leaves the transaction unusable. */
  abortsTransaction(_error: DriverError): boolean {
    return false;
  }

  explain(_error: DriverError): Violation | undefined {
    return undefined;
  }
}

/** Not the backslash, whose meaning in a SQL string depends on the server's settings. */
export const LIKE_ESCAPE = "ESCAPE '!'";

export function likePattern(pattern: Pattern): string {
  return pattern
    .map((part) => (part === 'anyRun' ? '%' : part === 'anyCharacter' ? '_' : part.text.replace(/[%_!]/g, '!$&')))
    .join('');
}

/** A path in the notation of MySQL and SQLite. */
export const jsonPathText = (path: JsonPath): string =>
  `$${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`)).join('')}`;

/** LIMIT and OFFSET; `unlimited` stands in for a missing limit. */
export function limitOffset(
  statement: Statement,
  limit: number | undefined,
  offset: number,
  unlimited: string,
): string {
  if (limit === undefined && offset === 0) return '';
  return ` LIMIT ${limit === undefined ? unlimited : statement.bind(limit)}${offset ? ` OFFSET ${statement.bind(offset)}` : ''}`;
}
