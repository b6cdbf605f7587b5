/**
 * The operators that an app has added with `defineOperator`. Declare them here to use them in typed filters.
 *
 * @example
 * declare module 'quernel/core' {
 *   interface CustomComparisons {
 *     search?: string;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add the members
export interface CustomComparisons {}

/** Tests for null, true and false. Every field has them. */
export interface BooleanFieldComparisons extends CustomComparisons {
  is?: boolean | null;
  /** The exact opposite of `is`, so `isNot: true` also matches null. */
  isNot?: boolean | null;
}

/** A range that includes both of its ends. */
export interface CommonFieldComparisonBetweenType<Value> {
  lower: Value;
  upper: Value;
}

/** Comparisons by equality and order. None of them matches a null value. */
export interface CommonFieldComparisonType<Value> extends BooleanFieldComparisons {
  eq?: Value;
  neq?: Value;
  gt?: Value;
  gte?: Value;
  lt?: Value;
  lte?: Value;
  in?: Value[];
  notIn?: Value[];
  between?: CommonFieldComparisonBetweenType<Value>;
  notBetween?: CommonFieldComparisonBetweenType<Value>;
}

/** Adds SQL patterns: `%` is any run of characters, `_` is one, and `\` makes the next one plain. */
export interface StringFieldComparisons<Value = string> extends CommonFieldComparisonType<Value> {
  like?: string;
  notLike?: string;
  iLike?: string;
  notILike?: string;
  /** This and the next five take plain text, in which no character is special. */
  contains?: string;
  startsWith?: string;
  endsWith?: string;
  iContains?: string;
  iStartsWith?: string;
  iEndsWith?: string;
}

/** Tests of an array column. None of them matches a null array. */
export interface ArrayFieldComparisons<Item> {
  has?: Item;
  hasSome?: Item[];
  hasEvery?: Item[];
}

/** Tests of a JSON column. */
export interface JsonFieldComparisons {
  /**
   * Compares the value at a path of keys and, as numbers, list positions. A missing value counts as null. Values of
   * different types are unequal and have no order.
   */
  at?: StringFieldComparisons<string | number | boolean | Date> & { path: (string | number)[] };
}

/** Says how many rows of a to-many relation must match. `every` and `none` hold where there are no rows. */
export interface RelationQuantifiers<Relation> {
  some?: Filter<Relation>;
  every?: Filter<Relation>;
  none?: Filter<Relation>;
}

/** Compares the number of related rows. */
export interface RelationCountComparisons<Relation> extends CommonFieldComparisonType<number> {
  /** Only the rows that match this are counted. */
  where?: Filter<Relation>;
}

type Scalar = string | number | bigint | boolean | symbol | Date | RegExp | Uint8Array;

/** Whether a property holds one object, a list of objects, or neither. */
export type Multiplicity<Value> =
  NonNullable<Awaited<Value>> extends infer Held
    ? [Held] extends [Scalar | readonly Scalar[] | ((...args: never[]) => unknown)]
      ? 'none'
      : [Held] extends [readonly unknown[]]
        ? 'many'
        : 'one'
    : never;

type RelationCounts<T> = {
  [
    K in keyof T & string as Multiplicity<T[K]> extends 'many' ? Exclude<`${K}Count`, keyof T> : never
  ]?: RelationCountComparisons<NonNullable<Awaited<T[K]>> extends readonly (infer Item)[] ? Item : never>;
};

type ComparisonOf<Value, Missing> = [Value] extends [boolean]
  ? BooleanFieldComparisons
  : [Value] extends [string]
    ? StringFieldComparisons<Value | Missing>
    : [Value] extends [Scalar]
      ? StringFieldComparisons<Value | Missing>
      : [Value] extends [readonly (infer Item)[]]
        ? [Item] extends [Scalar]
          ? StringFieldComparisons<Item | Value> & ArrayFieldComparisons<Item> & JsonFieldComparisons
          : CommonFieldComparisonType<Item> | JsonFieldComparisons | RelationQuantifiers<Item> | Filter<Item>
        : [Value] extends [Promise<infer Loaded>]
          ? ComparisonOf<NonNullable<Loaded>, Missing>
          : CommonFieldComparisonType<Value> | JsonFieldComparisons | Filter<Value>;

/** What a filter may say about a property of this type. Several operators in one object are joined by OR. */
export type FilterFieldComparison<Value> = unknown extends Value
  ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- nothing is known of the property
    any
  : ComparisonOf<NonNullable<Value>, Extract<Value, null>>;

/** The name of an operator. */
export type FilterComparisonOperators<Value> = keyof StringFieldComparisons<Value>;

/** The part of a filter that names properties. */
export type FilterComparisons<T> = { [K in keyof T]?: FilterFieldComparison<T[K]> };

interface FilterGrouping<T> {
  and?: Filter<T>[];
  or?: Filter<T>[];
  /** The exact complement: it matches every row that its filter does not, nulls included. */
  not?: Filter<T>;
}

/**
 * Selects rows of `T`. The keys of one object are joined by AND; a relation holds a filter of its own type, and a
 * to-many relation `tracks` also has a `tracksCount`.
 *
 * @example
 * const long: Filter<Track> = { milliseconds: { gt: 300_000 }, album: { title: { like: 'Live%' } } };
 */
export type Filter<T> = FilterGrouping<T> & FilterComparisons<T> & RelationCounts<T>;

/** A filter whose type is only known at run time. */
export type AnyFilter = Record<string, unknown>;
