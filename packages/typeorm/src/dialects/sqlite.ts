import { GroupBy, type JsonPath, type JsonType, type OrderOperator, type Pattern } from '../core.js';
import type { Column } from '../schema/column.js';
import type { Statement } from '../sql/statement.js';
import {
  Dialect,
  type DriverError,
  jsonPathText,
  type JsonValue,
  limitOffset,
  type Operand,
  type Violation,
} from './dialect.js';

const MODIFIERS: Record<GroupBy, string> = {
  [GroupBy.DAY]: "'start of day'",
  [GroupBy.WEEK]: "'start of day', '-6 days', 'weekday 1'",
  [GroupBy.MONTH]: "'start of month'",
  [GroupBy.YEAR]: "'start of year'",
};

const VIOLATIONS: [Violation['kind'], RegExp][] = [
  ['duplicate', /UNIQUE constraint failed: (.*)/],
  ['required', /NOT NULL constraint failed: (.*)/],
  ['foreignKey', /FOREIGN KEY constraint failed/],
  ['invalid', /CHECK constraint failed|datatype mismatch/],
  ['tooComplex', /pattern too complex|tree is too large|parser stack overflow|too many SQL variables/],
];

const JSON_TYPES: Record<JsonType, string> = {
  string: "= 'text'",
  number: "IN ('integer', 'real')",
  boolean: "IN ('true', 'false')",
  list: "= 'array'",
  any: "<> 'null'",
};

/** Dates are text here, and a whole second is spelled with `.000` by TypeORM and without by SQLite's own clock. */
function spellings({ kind }: Column, value: unknown): unknown[] {
  return kind === 'instant' && typeof value === 'string' && value.endsWith('.000')
    ? [value.slice(0, -4), value]
    : [value];
}

function globOf(pattern: Pattern, ignoreCase: boolean): string {
  const anyCase = (character: string): string => {
    const forms = ignoreCase ? [character, character.toLowerCase(), character.toUpperCase()] : [character];
    const single = [...new Set(forms)].filter((form) => [...form].length === 1);
    return single.length > 1 || '*?['.includes(character) ? `[${single.join('')}]` : character;
  };
  return pattern
    .map((part) => (part === 'anyRun' ? '*' : part === 'anyCharacter' ? '?' : [...part.text].map(anyCase).join('')))
    .join('');
}

const isBig = ({ type }: Column): boolean => /^(bigint|int8|unsigned big int)$/.test(type);

export class SqliteDialect extends Dialect {
  override readonly nullsAreSmallest: boolean = true;
  override readonly hasOneConnection: boolean = true;
  override readonly canReadChangedTable: boolean = false;
  override readonly lockRows: string = '';

  override parameter({ column, statement }: Operand, value: unknown): string {
    return column.isNumeric && typeof value === 'string'
      ? `CAST(${statement.bind(value)} AS NUMERIC)`
      : statement.bind(value);
  }

  override compare(operand: Operand, operator: OrderOperator, value: unknown): string {
    const [short, long] = spellings(operand.column, value);
    if (long === undefined) return super.compare(operand, operator, value);
    if (operator === 'eq') return this.isAmong(operand, [value]);
    if (operator === 'neq') return `NOT (${this.isAmong(operand, [value])})`;
    return super.compare(operand, operator, operator === 'gte' || operator === 'lt' ? short : long);
  }

  /** A long list travels as one JSON parameter, to stay within the limit on parameters. */
  override isAmong(operand: Operand, given: readonly unknown[]): string {
    const values = given.flatMap((value) => spellings(operand.column, value));
    if (values.length <= 20 || values.some((value) => typeof value === 'object')) return super.isAmong(operand, values);
    const item = operand.column.isNumeric ? 'CAST(value AS NUMERIC)' : 'value';
    return `${operand.sql} IN (SELECT ${item} FROM json_each(${operand.statement.bind(JSON.stringify(values))}))`;
  }

  protected override rowList(rows: string[]): string {
    return `VALUES ${rows.join(', ')}`;
  }

  /** LIKE always ignores the case of ASCII letters and never that of others. GLOB can do either for all. */
  override matches({ sql, statement }: Operand, pattern: Pattern, ignoreCase: boolean): string {
    return `${sql} GLOB ${statement.bind(globOf(pattern, ignoreCase))}`;
  }

  override jsonHas({ sql, statement }: Operand, item: string): string {
    const isItem = `item.value = json_extract(${statement.bind(item)}, '$')`;
    return `(json_type(${sql}) = 'array' AND EXISTS (SELECT 1 FROM json_each(${sql}) item WHERE ${isItem}))`;
  }

  override jsonAt({ sql, statement }: Operand, path: JsonPath, type: JsonType): JsonValue {
    const place = `${sql}, ${statement.bind(jsonPathText(path))}`;
    return { isOfType: `json_type(${place}) ${JSON_TYPES[type]}`, value: `json_extract(${place})` };
  }

  override comparesExactly({ metadata }: Column): boolean {
    return !metadata.collation;
  }

  override page(statement: Statement, limit: number | undefined, offset: number): string {
    return limitOffset(statement, limit, offset, '-1');
  }

  /** The drivers round integers above 2^53, so those are selected as text. */
  override select(column: Column, sql: string): string {
    return isBig(column) ? `CAST(${sql} AS TEXT)` : sql;
  }

  override unwrap(column: Column): ((selected: unknown) => unknown) | undefined {
    return isBig(column)
      ? (text) => (text !== null && Number.isSafeInteger(Number(text)) ? Number(text) : text)
      : undefined;
  }

  override startOf(period: GroupBy, column: Column, sql: string): string {
    return `${column.kind === 'day' ? 'date' : 'datetime'}(${sql}, ${MODIFIERS[period]})`;
  }

  override explain({ message }: DriverError): Violation | undefined {
    for (const [kind, pattern] of VIOLATIONS) {
      const found = pattern.exec(message);
      if (found) return { kind, columns: found[1]?.split(', ').map((name) => name.slice(name.lastIndexOf('.') + 1)) };
    }
    return undefined;
  }
}
