import type { SchemaType } from 'mongoose';
import { isDate, isRecord, wrongValue } from '../core.js';

const NUMERIC = ['Number', 'Double', 'Int32', 'BigInt', 'Decimal128'];

const EXPECTED: Record<string, string> = {
  ...Object.fromEntries(NUMERIC.map((type) => [type, 'a number'])),
  String: 'text',
  Boolean: 'true or false',
  Date: 'a date',
  ObjectId: 'an ObjectId',
  UUID: 'a UUID',
};

/** Mongoose 9 says `embeddedSchemaType` where 8 says `caster`. */
export function itemTypeOf(type: SchemaType | undefined): SchemaType | undefined {
  const names = type as { embeddedSchemaType?: SchemaType; caster?: SchemaType } | undefined;
  return type?.instance === 'Array' ? (names?.embeddedSchemaType ?? names?.caster) : undefined;
}

/** A stored path, and how values get into the form in which it holds them. */
export class Field {
  readonly isList: boolean;
  /** Mongoose's name for the type of the value, or of a list's items. */
  readonly kind: string;
  private readonly valueType: SchemaType | undefined;

  constructor(
    /** The name in messages, as in `Room.walls.height`. */
    readonly label: string,
    /** From the document, or from the item of a list, that a pipeline stage has before it. */
    readonly path: string,
    readonly type: SchemaType | undefined,
  ) {
    this.isList = type?.instance === 'Array';
    this.valueType = itemTypeOf(type) ?? type;
    this.kind = this.valueType?.instance ?? 'Mixed';
  }

  get isNumeric(): boolean {
    return NUMERIC.includes(this.kind);
  }

  get holdsJson(): boolean {
    return this.isList || ['Mixed', 'Map', 'Embedded'].includes(this.kind);
  }

  /** Whether it may hold values of this kind, which an untyped path always may. */
  admits(kind: string): boolean {
    return this.kind === kind || this.kind === 'Mixed';
  }

  /**
   * A value as it would be stored, or undefined for a malformed id, which no document has. Any other misfit is the
   * client's fault. `setters` is for pipelines, on whose values Mongoose does not run them as it does in `find`.
   */
  cast(value: unknown, { setters }: { setters: boolean }): unknown {
    if (this.isList && Array.isArray(value)) return value.map((item) => this.strictly(item, { setters }));
    const { valueType, kind } = this;
    if (!valueType || !Object.hasOwn(EXPECTED, kind)) return value;
    const stored = isRecord(value) && !('_bsontype' in value) ? undefined : attempt(valueType, value, setters);
    if (stored != null) return stored;
    if (typeof value !== 'object' && (kind === 'ObjectId' || kind === 'UUID')) return undefined;
    throw wrongValue(this.label, EXPECTED[kind], value);
  }

  /** Like `cast`, where a malformed id has no meaning either. */
  strictly(value: unknown, options: { setters: boolean }): unknown {
    const stored = this.cast(value, options);
    if (stored === undefined) throw wrongValue(this.label, EXPECTED[this.kind], value);
    return stored;
  }

  /** A stored value as a document shows it. */
  fromDatabase(stored: unknown): unknown {
    if (stored == null) return null;
    if (Array.isArray(stored)) return stored.map((item) => this.fromDatabase(item));
    if (this.kind === 'BigInt') return attempt(this.valueType as SchemaType, stored, false);
    return this.kind === 'UUID' ? String(stored) : stored;
  }
}

function attempt(type: SchemaType, value: unknown, setters: boolean): unknown {
  const casts = type as SchemaType & { castForQuery(operator: null, value: unknown): unknown };
  try {
    return setters ? casts.castForQuery(null, value) : type.cast(value);
  } catch {
    return undefined;
  }
}

/** Equal for equal keys, so that it can key a map. */
export function identityOf(key: unknown): string {
  if (isDate(key)) return key.toISOString();
  const bytes = Buffer.isBuffer(key) ? key : (key as { buffer?: unknown }).buffer;
  return ArrayBuffer.isView(bytes) ? Buffer.from(bytes as Uint8Array).toString('hex') : String(key);
}
