import type { Driver, EntityMetadata } from 'typeorm';
import { isDate, isRecord, type Row, wrongValue } from '../core.js';

export type ColumnMetadata = EntityMetadata['columns'][number];

/** The families of types whose values are checked, compared or read in a way of their own. */
export type ColumnKind = 'integer' | 'decimal' | 'text' | 'uuid' | 'boolean' | 'instant' | 'day' | 'other' | 'unknown';

const KINDS: [ColumnKind, RegExp][] = [
  ['integer', /^((tiny|small|medium|big|unsigned big )?int(eger)?\d*)$/],
  ['decimal', /^(numeric|decimal|dec|fixed|real|float\d?|double( precision)?)$/],
  ['text', /char|text$|^string$/],
  ['uuid', /^uuid$/],
  ['instant', /^(timestamp|datetime)/],
  ['day', /^date$/],
];

const NUMERAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i;
const UUID = /^\{?([\da-f]{4}-?){7}[\da-f]{4}\}?$/i;

/** For a kind: what it takes, and how a value is brought into its form. Undefined stands for a misfit. */
const FORMS: Partial<Record<ColumnKind, [expected: string, normalize: (value: unknown) => unknown]>> = {
  integer: ['a number', (value) => exactNumber(numeral(value))],
  decimal: ['a number', numeral],
  text: ['text', (value) => (typeof value === 'object' ? textOfObject(value) : String(value))],
  uuid: ['a UUID', (value) => (UUID.test(String(value)) ? String(value) : undefined)],
  boolean: [
    'true or false',
    (value) => (typeof value === 'boolean' ? value : value === 0 || value === 1 ? value === 1 : undefined),
  ],
  instant: ['a date', instant],
  day: ['a date', (value) => (isDate(value) ? dayOf(value) : typeof value === 'string' ? dayIn(value) : undefined)],
};

function numeral(value: unknown): number | string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (typeof value === 'boolean') return Number(value);
  return !Array.isArray(value) && NUMERAL.test(String(value)) ? String(value) : undefined;
}

/** Digits become a number where that loses nothing. */
function exactNumber(value: number | string | undefined): number | string | undefined {
  return typeof value === 'string' && /^[+-]?\d{1,15}$/.test(value) ? Number(value) : value;
}

function instant(value: unknown): Date | undefined {
  const date = isDate(value) ? value : new Date(typeof value === 'object' ? String(value) : (value as string));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** TypeORM takes the local day of a date, but midnight in UTC is how `new Date('1994-07-13')` spells a day. */
function dayOf(date: Date): Date | string | undefined {
  return date.getTime() % 86_400_000 === 0 ? date.toISOString().slice(0, 10) : instant(date);
}

/** A day that begins with its year is not ambiguous, however its parts are joined. */
function dayIn(text: string): string | undefined {
  const spelled = text.replace(/^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))$/, (_, year, ...parts) =>
    [year, ...parts.slice(0, 4).flatMap((part) => part?.padStart(2, '0') ?? [])].join('-'),
  );
  return /^\d{4}-\d\d-\d\d/.test(spelled) && instant(spelled) ? spelled : undefined;
}

/** Dates and bytes are left to the driver. */
function textOfObject(value: unknown): unknown {
  return isDate(value) || ArrayBuffer.isView(value) ? value : undefined;
}

/** A column of an entity: how its values get into the database and out again. */
export class Column {
  /** The database's name for the type. */
  readonly type: string;
  readonly kind: ColumnKind;
  /** The property, with dots for embedded objects. */
  readonly path: string;
  /** The name in messages, such as `Track.seconds`. */
  readonly label: string;
  /** The escaped name in the database. */
  readonly name: string;
  readonly nullable: boolean;
  /** How the column keeps several values, if it does. */
  readonly holds: 'array' | 'json' | 'commaList' | undefined;
  private readonly untransformed: ColumnMetadata;
  private readonly steps: string[];

  constructor(
    readonly metadata: ColumnMetadata,
    private readonly driver: Driver,
    entityName: string,
  ) {
    this.type = String(driver.normalizeType(metadata)).toLowerCase();
    this.kind = kindOf(metadata, this.type);
    this.holds = holdingOf(metadata);
    this.name = driver.escape(metadata.databaseName);
    this.path = metadata.propertyPath;
    this.label = `${entityName}.${this.path}`;
    this.steps = this.path.split('.');
    this.nullable = metadata.isNullable || metadata.isVirtualProperty || metadata.entityMetadata.tableType === 'view';
    this.untransformed = Object.create(metadata, { transformer: { value: undefined } }) as ColumnMetadata;
  }

  get isNumeric(): boolean {
    return this.kind === 'integer' || this.kind === 'decimal';
  }

  /** Whether the column is of one of these kinds, or might be. */
  admits(...kinds: ColumnKind[]): boolean {
    return this.kind === 'unknown' || kinds.includes(this.kind);
  }

  /** Stands for a figure such as the column's maximum, which is null over no rows. */
  asNullable(): Column {
    return Object.create(this, { nullable: { value: true } }) as Column;
  }

  /** The column, or the expression of a virtual one, in a table with that alias. */
  sql(alias: string): string {
    const { query, isVirtualProperty } = this.metadata;
    return isVirtualProperty && query ? `(${query(alias)})` : `${alias}.${this.name}`;
  }

  /** The value that an entity holds. A join column that has no property of its own holds none. */
  valueIn(entity: Row): unknown {
    if (this.metadata.isVirtual) return undefined;
    let value: unknown = entity;
    for (const step of this.steps) value = (value as Row | undefined)?.[step];
    return value;
  }

  /** A value of the property as the driver takes it. One of the wrong type is the client's fault. */
  toDatabase(value: unknown): unknown {
    const transformed = this.transformed(value);
    if (transformed == null) return null;
    const checked = this.checked(transformed, value);
    // MySQL's driver would cut off the fraction of an operand.
    if (this.isNumeric) return checked;
    const prepared: unknown = this.driver.preparePersistentValue(
      checked,
      this.kind === 'unknown' ? typedLike(checked) : this.untransformed,
    );
    // MySQL's driver would spell the keys of an object as names of columns.
    if (this.holds === 'array' || !(isRecord(prepared) || Array.isArray(prepared))) return prepared;
    throw wrongValue(this.label, 'a single value', value);
  }

  transformed(value: unknown): unknown {
    return [this.metadata.transformer ?? []].flat().reduce((current, transformer) => transformer.to(current), value);
  }

  checked(value: unknown, asGiven: unknown = value): unknown {
    const form = FORMS[this.kind];
    const normalized = form ? form[1](value) : value;
    if (normalized !== undefined) return normalized;
    throw wrongValue(this.label, form?.[0] as string, asGiven);
  }

  fromDatabase(raw: unknown): unknown {
    const isFinal =
      this.kind === 'text' || (typeof raw === 'number' && this.kind === 'integer' && Number.isInteger(raw));
    return isFinal && !this.metadata.transformer ? raw : this.driver.prepareHydratedValue(raw, this.metadata);
  }

  /** A sum of this column in the property's own unit. */
  totalFromDatabase(raw: unknown): number {
    const transformers = [this.metadata.transformer ?? []].flat();
    const stored = this.kind === 'integer' && this.type !== 'bigint' ? Number(raw) : raw;
    const total = Number(transformers.reduceRight((current, transformer) => transformer.from(current), stored));
    return Number.isNaN(total) ? Number(raw) : total;
  }

  /** A property's value in a form that is equal wherever the database holds the values equal. */
  identityOf(value: unknown): string | number {
    if (typeof value === 'number') return value;
    if (isDate(value)) return value.getTime();
    if (Buffer.isBuffer(value) || value instanceof Uint8Array) return Buffer.from(value).toString('hex');
    const text = String(value);
    if (this.kind === 'uuid') return text.toLowerCase().replace(/[{}-]/g, '');
    const isNumber = this.isNumeric ? text.length <= 15 && NUMERAL.test(text) : String(Number(text)) === text;
    return isNumber ? Number(text) : text;
  }
}

/** Enough of a column for a driver to convert a value by the value's own type. */
function typedLike(value: unknown): ColumnMetadata {
  return { type: isDate(value) ? Date : typeof value === 'boolean' ? Boolean : undefined } as ColumnMetadata;
}

function holdingOf({ type, isArray }: ColumnMetadata): Column['holds'] {
  if (isArray) return 'array';
  if (type === 'simple-array' || type === 'set') return 'commaList';
  return type === 'json' || type === 'jsonb' || type === 'simple-json' ? 'json' : undefined;
}

function kindOf({ type: declared, isArray }: ColumnMetadata, type: string): ColumnKind {
  // A view's columns have no declared type.
  if (!declared) return 'unknown';
  if (declared === Boolean || declared === 'boolean' || declared === 'bool') return isArray ? 'other' : 'boolean';
  if (isArray || /^(simple-|json)/.test(String(declared))) return 'other';
  return KINDS.find(([, pattern]) => pattern.test(type))?.[0] ?? 'other';
}
