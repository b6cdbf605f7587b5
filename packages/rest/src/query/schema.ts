import { type Class, didYouMean, getOrCreate, isRecord, once, quote, SetupError } from '../core.js';

const KINDS = ['string', 'number', 'integer', 'boolean', 'date', 'day', 'id'] as const;

type KindName = (typeof KINDS)[number];

/**
 * The type of a field. `date` is a moment and `day` a calendar date without a time. A list of words is an enum,
 * an object is a to-one relation or an embedded object, and an object in brackets is a to-many relation.
 */
export type FieldType = KindName | `${KindName}[]` | readonly string[] | Fields | readonly [Fields];

/**
 * The fields that clients may name, each with its type.
 *
 * @example
 * const fields: Fields = { name: 'string', role: ['admin', 'guest'], posts: [{ title: 'string' }] };
 */
export interface Fields {
  readonly [name: string]: FieldType;
}

/** What a client may ask of one type, by the names that clients use. */
export interface Schema {
  readonly typeName?: string;
  readonly members: ReadonlyMap<string, Member>;
  /** How many levels of relations a filter or an order may go through. */
  readonly filterDepth?: number;
}

export type Member = Field | Branch;

interface Named {
  readonly name: string;
  /** Its name in a `Query`. */
  readonly key: string;
  readonly filterable: boolean;
  readonly readable: boolean;
  readonly many: boolean;
}

export interface Field extends Named {
  readonly kind: KindName | 'enum' | 'other';
  /** The values of an enum, by their names. */
  readonly choices?: Readonly<Record<string, unknown>>;
  /** The operators that it allows, if not all that suit its kind. */
  readonly operators?: readonly string[];
  /** Every query must filter by it. */
  readonly required?: boolean;
  /** Where it is a DTO's, what custom operators are told of it. */
  readonly declared?: { DTOClass: Class<unknown>; type: unknown };
}

export interface Branch extends Named {
  readonly kind: 'relation' | 'embedded';
  target(): Schema;
}

export const isBranch = (member: Member): member is Branch => 'target' in member;

const schemas = new WeakMap<Fields, Schema>();

export function schemaOfFields(fields: Fields): Schema {
  if (!isRecord(fields)) throw new SetupError([`fields must be an object or a DTO class, but is ${quote(fields)}.`]);
  return getOrCreate(schemas, fields, () => ({
    members: new Map(Object.entries(fields).map(([name, type]) => [name, memberOf(name, type)])),
  }));
}

function memberOf(name: string, type: FieldType): Member {
  const named = { name, key: name, filterable: true, readable: true, many: false };
  if (typeof type === 'string') {
    const kind = KINDS.find((candidate) => type === candidate || type === `${candidate}[]`);
    if (kind) return { ...named, kind, many: type !== kind };
  } else if (Array.isArray(type) && type.every((choice) => typeof choice === 'string')) {
    return { ...named, kind: 'enum', choices: Object.fromEntries(type.map((choice) => [choice, choice])) };
  } else {
    const [fields] = [type].flat() as Fields[];
    const target = once(() => schemaOfFields(fields));
    if (isRecord(fields)) return { ...named, kind: 'relation', many: Array.isArray(type), target };
  }
  throw new SetupError([`The type of the field "${name}" is ${quote(type)}.${didYouMean(String(type), KINDS)}`]);
}
