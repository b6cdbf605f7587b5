import type { GroupBy, JsonPath, JsonType, Pattern } from '../core.js';
import type { Column } from '../schema/column.js';
import { Dialect, type DriverError, hexOf, isPlain, jsonPathOf, quoted, type Refusal } from './dialect.js';

const JSON_TYPES: Record<JsonType, string> = {
  any: `<> 'null'`,
  list: `= 'array'`,
  string: `= 'text'`,
  boolean: `IN ('true', 'false')`,
  number: `IN ('integer', 'real')`,
};

export class SqliteDialect extends Dialect {
  override readonly nullsAreSmallest = true;
  override readonly hasOneWriter = true;
  override readonly comparesTextExactly = true;
  override readonly lockRows = '';

  override text(value: string): string {
    return isPlain(value) ? quoted(value) : `CAST(${hexOf(value)} AS TEXT)`;
  }

  override complement(sql: string): string {
    return `(${sql}) IS NOT TRUE`;
  }

  /** GLOB, because LIKE ignores the case of ASCII letters always and of others never. */
  override matches(sql: string, pattern: Pattern, ignoreCase: boolean): string {
    const setOf = (letter: string): string => {
      const cases = ignoreCase ? [letter.toLowerCase(), letter.toUpperCase()] : [];
      const members = new Set([letter, ...cases.filter((each) => [...each].length === 1)]);
      return members.size > 1 || /[*?[]/.test(letter) ? `[${[...members].join('')}]` : letter;
    };
    const signs = { anyRun: '*', anyCharacter: '?' };
    const glob = pattern.flatMap((part) => (typeof part === 'string' ? signs[part] : Array.from(part.text, setOf)));
    return `${sql} GLOB ${this.text(glob.join(''))}`;
  }

  /** Dates are text, here spelled as Sequelize spells them. */
  override startOf(period: GroupBy, sql: string, { kind }: Column): string {
    const modifiers = period === 'WEEK' ? `'-6 days', 'weekday 1'` : `'start of ${period.toLowerCase()}'`;
    return `strftime('%Y-%m-%d${kind === 'day' ? '' : ' 00:00:00.000 +00:00'}', ${sql}, ${modifiers})`;
  }

  override jsonHas(sql: string, item: string): string {
    const isItem = `item.value = json_extract(${this.text(item)}, ${this.text('$')})`;
    return `(json_type(${sql}) = 'array' AND EXISTS (SELECT 1 FROM json_each(${sql}) item WHERE ${isItem}))`;
  }

  override jsonAt(sql: string, path: JsonPath, type: JsonType): [string, string] {
    const place = `(${sql}, ${this.text(jsonPathOf(path))})`;
    return [`json_type${place} ${JSON_TYPES[type]}`, `json_extract${place}`];
  }

  override explain({ message }: DriverError): Refusal | undefined {
    const column = /NOT NULL constraint failed: .*\.(.*)/.exec(message)?.[1];
    if (column) return { kind: 'required', column };
    if (/CHECK constraint failed|datatype mismatch|pattern too complex/.test(message)) return { kind: 'invalid' };
    return undefined;
  }
}
