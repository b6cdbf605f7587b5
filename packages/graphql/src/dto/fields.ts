import { Extensions, Field, type FieldOptions, type ReturnTypeFunc } from '@nestjs/graphql';
import { Transform, Type } from 'class-transformer';
import {
  ClassRecord,
  type FieldRules,
  type FilterComparisonOperators,
  getOrCreate,
  recordFieldRules,
} from '../core.js';

export interface FilterOptions {
  /** The only operators that clients may use on the field. */
  allowedComparisons?: (FilterComparisonOperators<unknown> | (string & {}))[];
  /** Every filter must compare the field. */
  filterRequired?: boolean;
  /** The field is in filters, sorts and aggregates, but not in the object type. */
  filterOnly?: boolean;
  /** Validators or transforms for the operands of the field's comparisons. */
  filterDecorators?: PropertyDecorator[];
  /** Names the comparison type `<prefix>FilterComparison`. Fields with the same prefix share it. */
  overrideFilterTypeNamePrefix?: string;
}

export type FilterableFieldOptions = FilterOptions & FieldOptions;

export type IDFieldOptions = FilterableFieldOptions & {
  /** Leaves the id out of filters, sorts and aggregates. */
  disableFilter?: boolean;
};

/** What `@FilterableField` or `@IDField` said of a property. */
export interface FieldNote {
  property: string;
  typeFn: (() => unknown) | undefined;
  /** The TypeScript type, as far as it is reflected. */
  designType: unknown;
  options: FilterableFieldOptions;
  filterable: boolean;
  isId: boolean;
}

export const fieldNotes = new ClassRecord<Map<string, FieldNote>>('fields');

// `PickType` and its kin copy a field's options and extensions, so what travels there reaches the new class.
export const NOTE_OPTION = Symbol.for('quernel.field');
export const RULES_EXTENSION = 'quernelFieldRules';

type MemberDecorator = PropertyDecorator & MethodDecorator;

function noteField(said: Omit<FieldNote, 'property' | 'designType'>): MemberDecorator {
  return (prototype: object, key: string | symbol, descriptor?: PropertyDescriptor): void => {
    const designType: unknown = Reflect.getMetadata(
      descriptor?.value ? 'design:returntype' : 'design:type',
      prototype,
      key,
    );
    const note: FieldNote = { ...said, property: String(key), designType };
    getOrCreate(fieldNotes, prototype.constructor, () => new Map()).set(note.property, note);
    if (note.options.filterOnly) return;
    const options = Object.assign({ [NOTE_OPTION]: note }, note.options) as FieldOptions;
    const decorate = note.typeFn ? Field(note.typeFn as ReturnTypeFunc, options) : Field(options);
    decorate(prototype, key, descriptor as PropertyDescriptor);
  };
}

/**
 * Nest's `@Field`, and also a part of the DTO's filters, sorts and aggregates.
 *
 * @example
 * @FilterableField(() => Int, { nullable: true })
 * bytes?: number;
 */
export function FilterableField(options?: FilterableFieldOptions): MemberDecorator;
export function FilterableField(typeFn?: ReturnTypeFunc, options?: FilterableFieldOptions): MemberDecorator;
export function FilterableField(
  first?: ReturnTypeFunc | FilterableFieldOptions,
  second?: FilterableFieldOptions,
): MemberDecorator {
  const [typeFn, options = {}] = typeof first === 'function' ? [first, second] : [undefined, first ?? second];
  return noteField({ typeFn, options, filterable: true, isId: false });
}

/**
 * A `@FilterableField` whose scalar is the type of every generated `id`, `relationId` and `relationIds`.
 *
 * @example
 * @IDField(() => ID)
 * id!: number;
 */
export function IDField(typeFn: ReturnTypeFunc, options: IDFieldOptions = {}): MemberDecorator {
  return noteField({ typeFn, options, filterable: !options.disableFilter, isId: true });
}

/**
 * Makes class-transformer hand a value over untouched, as a MongoDB id needs.
 *
 * @example
 * @ObjectId()
 * @IDField(() => ID)
 * _id!: Types.ObjectId;
 */
export function ObjectId(): PropertyDecorator {
  return (prototype, property) => {
    // Without a type, class-transformer would first call the constructor of the value.
    Type(() => Object)(prototype, property);
    Transform(({ obj, key }) => obj[key])(prototype, property);
  };
}

/**
 * Says who may read and who may write one field. To all others it is null, and they cannot filter, sort or
 * aggregate their way to its value. Subclasses inherit the rules.
 *
 * @example
 * @AuthorizeField({ read: ({ req }) => req.user.isAdmin || { id: { eq: req.user.id } }, write: () => false })
 * @FilterableField({ nullable: true })
 * email?: string;
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a property decorator cannot infer its class
export function AuthorizeField<DTO = any>(rules: FieldRules<DTO>): MemberDecorator {
  return (prototype: object, key: string | symbol): void => {
    recordFieldRules(prototype.constructor, String(key), rules);
    Extensions({ [RULES_EXTENSION]: rules })(prototype, key);
  };
}
