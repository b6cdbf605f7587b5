/** Tests for null, true and false. Every field has them. */
export interface BooleanFieldComparisons {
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
}

type Scalar = string | number | bigint | boolean | symbol | Date | RegExp | Uint8Array;

type ComparisonOf<Value, Missing> = [Value] extends [boolean]
  ? BooleanFieldComparisons
  : [Value] extends [string]
    ? StringFieldComparisons<Value | Missing>
    : [Value] extends [Scalar]
      ? StringFieldComparisons<Value | Missing>
      : [Value] extends [readonly (infer Item)[]]
        ? [Item] extends [Scalar]
          ? StringFieldComparisons<Item | Value>
          : CommonFieldComparisonType<Item> | Filter<Item>
        : [Value] extends [Promise<infer Loaded>]
          ? ComparisonOf<NonNullable<Loaded>, Missing>
          : CommonFieldComparisonType<Value> | Filter<Value>;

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
}

/**
 * Selects rows of `T`. The keys of one object are joined by AND; a relation holds a filter of its own type.
 *
 * @example
 * const long: Filter<Track> = { milliseconds: { gt: 300_000 }, album: { title: { like: 'Live%' } } };
 */
export type Filter<T> = FilterGrouping<T> & FilterComparisons<T>;

/** A filter whose type is only known at run time. */
export type AnyFilter = Record<string, unknown>;
