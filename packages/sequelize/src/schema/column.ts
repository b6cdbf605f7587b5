import type { ModelAttributeColumnOptions } from 'sequelize';
import { isDate, isRecord, wrongValue } from '../core.js';
import { generatorOf, instantText } from './internals.js';
import type { Table } from './table.js';

/** The families of types whose values are checked, spelled or read in a way of their own. */
export type ColumnKind = 'number' | 'text' | 'uuid' | 'boolean' | 'instant' | 'day' | 'json' | 'array' | 'other';

const KINDS: [ColumnKind, types: RegExp][] = [
  ['number', /^((TINY|SMALL|MEDIUM|BIG)?INT(EGER)?|NUMBER|NUMERIC|DECIMAL|REAL|FLOAT|DOUBLE)\b/],
  ['array', /^ARRAY$/],
  ['text', /^(STRING|(VAR)?CHAR|(CI)?TEXT|ENUM)\b/],
  ['uuid', /^UUID$/],
  ['boolean', /^BOOLEAN$/],
  ['day', /^DATEONLY$/],
  ['instant', /^(DATE|DATETIME|TIMESTAMP(TZ)?)\b/],
  ['json', /^JSONB?$/],
];

const isScalar = (value: unknown): boolean => typeof value !== 'object' && typeof value !== 'function';
const isInstant = (value: unknown): boolean =>
  (isDate(value) || isScalar(value)) && !Number.isNaN(new Date(value as string).getTime());
const spelledLike = (form: RegExp) => (value: unknown) => isScalar(value) && form.test(String(value));

const FORMS: Partial<Record<ColumnKind, [expected: string, fits: (value: unknown) => boolean]>> = {
  number: ['a number', spelledLike(/^(-?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?|true|false)$/i)],
  text: ['text', isScalar],
  uuid: ['a UUID', spelledLike(/^([\da-f]{4}-?){8}$/i)],
  boolean: ['true or false', spelledLike(/^(true|false|0|1)$/)],
  instant: ['a date', isInstant],
  day: ['a date', isInstant],
  array: ['a list', Array.isArray],
};

/** An attribute of a model, or a value that a statement computes: how its values get into SQL and out again. */
export class Column {
  /** Sequelize's name for the type. */
  readonly type: string;
  readonly kind: ColumnKind;
  readonly nullable: boolean;
  /** The database's name for it. */
  readonly field: string;

  constructor(
    private readonly table: Table,
    readonly name: string,
    private readonly attribute: ModelAttributeColumnOptions,
  ) {
    const { type, allowNull, primaryKey, field = name } = attribute;
    this.type = (typeof type === 'string' ? type : type.key).toUpperCase();
    this.kind = KINDS.find(([, types]) => types.test(this.type))?.[0] ?? 'other';
    this.nullable = allowNull !== false && !primaryKey;
    this.field = field;
  }

  get label(): string {
    return `${this.table.name}.${this.name}`;
  }

  /** The values of an enum, in their order. */
  get labels(): readonly string[] {
    return this.attribute.values ?? [];
  }

  /** The column in a table with that alias, or alone. */
  sql(alias?: string): string {
    return (alias ? `${alias}.` : '') + generatorOf(this.table.sequelize).quoteIdentifier(this.field);
  }

  /** Refuses a value of the wrong type, which SQLite would take and the others would not trace to a field. */
  check(value: unknown): void {
    const [expected, fits] = FORMS[this.kind] ?? [];
    if (fits && !fits(value)) throw wrongValue(this.label, expected as string, value);
  }

  /** A value that is not null, as SQL. */
  literal(value: unknown): string {
    const { dialect, sequelize } = this.table;
    this.check(value);
    switch (this.kind) {
      case 'number':
        return dialect.number(
          String(value)
            .replace(/^true$/i, '1')
            .replace(/^false$/i, '0'),
          this,
        );
      case 'boolean':
        return String(generatorOf(sequelize).escape(/^(true|1)$/.test(String(value))));
      case 'instant':
        return dialect.text(instantText(sequelize, new Date(value as string)));
      case 'day':
        return String(generatorOf(sequelize).escape(value, this.attribute));
      case 'json':
        return dialect.text(JSON.stringify(value));
      case 'array':
        return dialect.text(arrayText(value as unknown[]));
      default:
        if (isRecord(value)) throw wrongValue(this.label, 'a plain value', value);
        return isScalar(value)
          ? dialect.text(String(value))
          : String(generatorOf(sequelize).escape(value, this.attribute));
    }
  }

  /** What a raw statement has selected, as an instance would hold it. */
  fromDatabase(raw: unknown): unknown {
    if (raw === null) return null;
    if (this.kind === 'boolean') return Boolean(Number(raw));
    return this.kind === 'instant' ? new Date(raw as string) : raw;
  }

  /** Equal for equal values, so that it can key a map. */
  identityOf(value: unknown): string {
    if (this.kind === 'instant') return new Date(value as string).toISOString();
    if (ArrayBuffer.isView(value)) return Buffer.from(value as Uint8Array).toString('hex');
    const text = String(value);
    if (this.kind === 'uuid') return text.toLowerCase().replaceAll('-', '');
    return this.kind === 'number' && text.length <= 15 ? String(Number(text)) : text;
  }
}

/** PostgreSQL's notation, which takes the type of the column that it meets. */
export function arrayText(items: readonly unknown[]): string {
  const spell = (item: unknown): string => {
    if (item == null) return 'NULL';
    if (Array.isArray(item)) return arrayText(item);
    const text = isDate(item) ? item.toISOString() : isRecord(item) ? JSON.stringify(item) : String(item);
    return `"${text.replace(/["\\]/g, '\\$&')}"`;
  };
  return `{${items.map(spell).join(',')}}`;
}
