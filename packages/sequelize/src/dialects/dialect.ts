import type { Sequelize, Transaction } from 'sequelize';
import {
  type GroupBy,
  type JsonPath,
  type JsonType,
  type Pattern,
  type Row,
  type SortDirection,
  unsupportedBy,
  type ViolationKind,
} from '../core.js';
import type { Column } from '../schema/column.js';

export const unsupported = (deed: string): Error => unsupportedBy('Sequelize', deed);

/** The driver's own error, which Sequelize keeps as `parent`. */
export interface DriverError {
  message: string;
  code?: string;
  errno?: number;
  column?: string;
  detail?: string;
}

export interface Refusal {
  kind: ViolationKind;
  column?: string;
}

/** Standard SQL. The dialect of each database overrides only what differs there. */
export class Dialect {
  /** As custom operators know it. */
  readonly name: string;
  readonly nullsAreSmallest: boolean = false;
  /** Whether only one transaction can run at a time. */
  readonly hasOneWriter: boolean = false;
  /** Whether a failed statement turns the later COMMIT into a rollback, without an error. */
  readonly abortsSilently: boolean = false;
  /** Whether text that the database holds equal is also equal in JavaScript. */
  readonly comparesTextExactly: boolean = false;
  /** Ends a SELECT whose rows are about to be changed. */
  readonly lockRows: string = ' FOR UPDATE';
  readonly isolation: Transaction.ISOLATION_LEVELS | undefined;

  constructor(protected readonly sequelize: Sequelize) {
    this.name = sequelize.getDialect();
  }

  /**
   * A text literal. Sequelize writes the values of a query into its SQL, and where a statement also has parameters
   * it takes each `$` for one, inside literals too. So the tested dialects never spell a literal with that sign.
   */
  text(value: string): string {
    return this.sequelize.escape(value);
  }

  /** A checked numeral as an operand of the column. */
  number(numeral: string, _column: Column): string {
    return numeral;
  }

  /** A column in a form that can be compared, sorted and grouped. */
  comparable(sql: string, _column: Column): string {
    return sql;
  }

  /** The two sides of a comparison by order, for a type whose `<` does not agree with its ORDER BY. */
  ranks(_sql: string, _column: Column, _value: unknown): [string, string] | undefined {
    return undefined;
  }

  /** True wherever the condition is false or null. */
  complement(sql: string): string {
    return `CASE WHEN ${sql} THEN 1 ELSE 0 END = 0`;
  }

  matches(sql: string, pattern: Pattern, ignoreCase: boolean, _column: Column): string {
    return ignoreCase ? this.like(`LOWER(${sql})`, pattern, (text) => `LOWER(${text})`) : this.like(sql, pattern);
  }

  /** The escape is not the backslash, whose meaning in a literal depends on the server's settings. */
  protected like(sql: string, pattern: Pattern, wrap = (text: string) => text, operator = 'LIKE'): string {
    const signs = { anyRun: '%', anyCharacter: '_' };
    const text = pattern.map((part) => (typeof part === 'string' ? signs[part] : part.text.replace(/[%_!]/g, '!$&')));
    return `${sql} ${operator} ${wrap(this.text(text.join('')))} ESCAPE '!'`;
  }

  /** Without `nullsFirst`, the database decides. */
  orderBy(sql: string, direction: SortDirection, nullsFirst: boolean | undefined): string {
    return nullsFirst === undefined
      ? `${sql} ${direction}`
      : `${sql} ${direction} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  }

  extreme(name: 'MIN' | 'MAX', sql: string, _column: Column): string {
    return `${name}(${sql})`;
  }

  /** The first moment of the period that a date lies in. */
  startOf(period: GroupBy, sql: string, _column: Column): string {
    return `DATE_TRUNC('${period.toLowerCase()}', ${sql})`;
  }

  /** The JSON column is a list that holds the item, which is given as JSON. */
  jsonHas(_sql: string, _item: string): string {
    throw unsupported(`look into JSON on ${this.name}`);
  }

  /** Whether JSON has a value of a type at a path, and that value as SQL's own type. */
  jsonAt(_sql: string, _path: JsonPath, _type: JsonType): [isOfType: string, value: string] {
    throw unsupported(`look into JSON on ${this.name}`);
  }

  /** Keeps other transactions that ask for one of the numbered locks from missing the rows that the work creates. */
  reserving<R>(
    _run: (sql: string) => Promise<Row[]>,
    _space: number,
    _locks: number[],
    work: () => Promise<R>,
  ): Promise<R> {
    return work();
  }

  /** The refusals that Sequelize has no error class for. */
  explain(_error: DriverError): Refusal | undefined {
    return undefined;
  }
}

/** A path in the notation of MySQL and SQLite. */
export const jsonPathOf = (path: JsonPath): string =>
  `$${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`)).join('')}`;

/** Whether quotes alone make a literal of the text, whatever the server's settings. */
export const isPlain = (text: string): boolean => !/[$\\\0]/.test(text);

export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const hexOf = (text: string): string => `X'${Buffer.from(text).toString('hex')}'`;
