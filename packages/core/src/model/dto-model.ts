import type { AuthorizerOptions } from '../access/authorizer.js';
import type { FieldRules } from '../access/field-rules.js';
import { SetupError } from '../errors.js';
import type { AnyFilter } from '../filter/filter.js';
import type { SortField } from '../query/query.js';
import type { Class, Row } from '../support/types.js';

/** All that the decorators say of a DTO, resolved once. Types, resolvers, controllers and rules read only this. */
export interface DtoModel {
  readonly DTOClass: Class<unknown>;
  /** The name that clients know the type by. */
  readonly name: string;
  readonly fields: readonly FieldModel[];
  readonly relations: readonly RelationModel[];
  /** The property that is marked as the id, or else `id`. */
  readonly idProperty: string;
  readonly lists: ListSettings;
}

/** How lists of a DTO behave, unless a resolver or a relation says otherwise. */
export interface ListSettings {
  readonly defaultResultSize: number;
  /** -1 for no bound. */
  readonly maxResultsSize: number;
  readonly defaultFilter: AnyFilter;
  readonly defaultSort: readonly SortField<Row>[];
  /** How many levels of relations a filter or a sort may go through. */
  readonly filterDepth: number;
}

export type ValueKind =
  'string' | 'id' | 'integer' | 'number' | 'boolean' | 'date' | 'enum' | 'json' | 'object' | 'other';

/** What a field holds. */
export interface ValueModel {
  readonly kind: ValueKind;
  readonly list: boolean;
  /** For an enum: its values, by the names that clients use. */
  readonly members?: Readonly<Row>;
}

export interface FieldModel {
  /** The name in code and in services. */
  readonly property: string;
  /** The name for clients. */
  readonly name: string;
  readonly nullable: boolean;
  readonly defaultValue: unknown;
  /** False for a field that is only there for filters. */
  readonly readable: boolean;
  readonly filterable: boolean;
  readonly filterRequired: boolean;
  /** The only operators that clients may use on it, if they are restricted. */
  readonly allowedComparisons: readonly string[] | undefined;
  readonly rules: FieldRules | undefined;
  // These are functions, since DTOs may import each other.
  value(): ValueModel;
  /** The model of the object that the field holds. */
  embedded(): DtoModel | undefined;
}

export interface RelationModel {
  /** The name as declared, which is its key in filters. */
  readonly name: string;
  /** The name of the field that reads it. */
  readonly fieldName: string;
  /** The name for services. */
  readonly relationName: string;
  readonly many: boolean;
  readonly readable: boolean;
  readonly filterable: boolean;
  readonly withDeleted: boolean;
  /** Whether it has guards of its own. */
  readonly guarded: boolean;
  readonly auth: AuthorizerOptions<unknown> | undefined;
  target(): DtoModel;
}

type Describer = (DTOClass: Class<unknown>) => DtoModel;

const DESCRIBER = Symbol.for('quernel.describer');
const shared = globalThis as { [DESCRIBER]?: Describer };

/** The package that has the decorators tells core how to read them. */
export function describeDtosWith(describer: Describer): void {
  shared[DESCRIBER] ??= describer;
}

export function modelOf(DTOClass: Class<unknown>): DtoModel {
  const describe = shared[DESCRIBER];
  if (describe) return describe(DTOClass);
  throw new SetupError([`${DTOClass.name} is not a DTO. Declare its fields with @FilterableField of quernel/graphql.`]);
}
