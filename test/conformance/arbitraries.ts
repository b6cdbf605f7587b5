import fc from 'fast-check';
import { SortDirection, SortNulls } from 'quernel/core';
import { getOrCreate } from '../../packages/core/src/internal.js';
import type { Suite } from './fixture.js';
import type { Catalog } from './model.js';

// Values come from small sets, so that random operands often hit.
const number = fc.integer({ min: 0, max: 6 });
/** Every collation puts these in the same order. */
const word = fc.constantFrom('a', 'ab', 'b', 'ba', 'c');
const date = fc.constantFrom(...[0, 1, 1_000, 86_400_000].map((offset) => new Date(Date.UTC(2024, 0, 1) + offset)));
const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 3 });
const SIGNS = ['a', 'A', 'é', 'É', '%', '_', '\\', '!', '*', '[', '.', "'"];
const text = textOf(...SIGNS);
const pattern = textOf(...SIGNS, '%', '%', '%', '%', '_');
const json = fc.constantFrom<unknown>(1, 2, 2.5, 10, '2', 'a', 'A', 'ab', true, false, null);

const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 4 });
const keyed = (key: string, value: fc.Arbitrary<unknown>) => value.map((entry) => ({ [key]: entry }));
const anyKey = (keys: string[], value: fc.Arbitrary<unknown>) => fc.oneof(...keys.map((key) => keyed(key, value)));

export function catalogs({ has }: Suite): fc.Arbitrary<Catalog> {
  const rows = <T extends object>(length: number, row: fc.Arbitrary<T>) =>
    fc
      .array(row, { minLength: length, maxLength: length })
      .map((list) => list.map((each, n) => ({ id: n + 1, ...each })));
  const keyUpTo = (max: number) => fc.integer({ min: 1, max });
  const deletedAt = has('softDelete') ? fc.constantFrom(null, null, null, null, new Date(1e12)) : fc.constant(null);
  const plain = <T>(value: fc.Arbitrary<T>) => value.map((each) => JSON.parse(JSON.stringify(each)) as T);
  const meta = fc.record({ a: json, b: fc.oneof(json, fc.record({ c: json })) }, { requiredKeys: [] });
  const track = fc.record({
    name: text,
    seconds: orNull(number),
    explicit: orNull(fc.boolean()),
    releasedAt: orNull(date),
    tags: orNull(fc.array(word, { maxLength: 3 })),
    meta: orNull(plain(meta)),
    albumId: orNull(keyUpTo(7)),
    version: fc.constant(1),
    deletedAt,
  });
  return fc.record({
    artists: rows(5, fc.record({ name: text, country: orNull(word) })),
    profiles: rows(4, fc.record({ bio: orNull(text) })).map((list) =>
      list.map((row) => ({ ...row, artistId: row.id === 1 ? null : 6 - row.id })),
    ),
    albums: rows(8, fc.record({ title: text, year: orNull(number), artistId: orNull(keyUpTo(4)), deletedAt })),
    tracks: rows(24, track).map((list) => list.map((row) => ({ ...row, code: `t${row.id}` }))),
    playlists: rows(4, fc.record({ name: text })),
    entries: fc.uniqueArray(fc.record({ playlistId: keyUpTo(3), trackId: keyUpTo(24) }), {
      minLength: 20,
      maxLength: 20,
      selector: (entry) => JSON.stringify(entry),
    }),
  });
}

const nullness = anyKey(['is', 'isNot'], fc.constant(null));
const ordered = (value: fc.Arbitrary<unknown>) =>
  fc.oneof(
    { arbitrary: anyKey(['eq', 'neq', 'gt', 'gte', 'lt', 'lte'], fc.option(value, { freq: 20 })), weight: 3 },
    anyKey(['in', 'notIn'], fc.array(value, { maxLength: 3 })),
    anyKey(['between', 'notBetween'], fc.record({ lower: value, upper: value })),
    nullness,
  );
const truth = anyKey(['is', 'isNot'], fc.constantFrom(true, false, null));
const textual = fc.oneof(
  anyKey(['like', 'notLike', 'iLike', 'notILike'], pattern),
  anyKey(['contains', 'startsWith', 'endsWith', 'iContains', 'iStartsWith', 'iEndsWith'], text),
  nullness,
);
const listed = fc.oneof(
  keyed('has', word),
  anyKey(['hasSome', 'hasEvery'], fc.array(word, { maxLength: 2 })),
  nullness,
);
const atPath = fc
  .tuple(fc.constantFrom(['a'], ['b'], ['b', 'c'], ['a', 0]), fc.oneof(ordered(json), truth, textual))
  .map(([path, comparison]) => ({ at: { path, ...comparison } }));

export type TypeName = Exclude<keyof Catalog, 'entries'>;

interface TypeInfo {
  /** The fields that all databases order alike. */
  sortable: Record<string, fc.Arbitrary<object>>;
  other: Record<string, fc.Arbitrary<object>>;
  toOne: Record<string, TypeName>;
  toMany: Record<string, TypeName>;
}

const id = ordered(number);
export const TYPES: Record<TypeName, TypeInfo> = {
  artists: {
    sortable: { id, country: ordered(word) },
    other: { name: textual },
    toOne: { profile: 'profiles' },
    toMany: { albums: 'albums' },
  },
  profiles: { sortable: { id }, other: { bio: textual }, toOne: { artist: 'artists' }, toMany: {} },
  albums: {
    sortable: { id, year: ordered(number) },
    other: { title: textual },
    toOne: { artist: 'artists' },
    toMany: { tracks: 'tracks' },
  },
  tracks: {
    sortable: { seconds: ordered(number), releasedAt: ordered(date), explicit: truth },
    other: { name: textual },
    toOne: { album: 'albums' },
    toMany: { playlists: 'playlists' },
  },
  playlists: { sortable: { id }, other: { name: textual }, toOne: {}, toMany: { tracks: 'tracks' } },
};

const merged = (parts: fc.Arbitrary<object>) =>
  fc.array(parts, { minLength: 1, maxLength: 2 }).map((list) => Object.assign({}, ...list) as object);

export function filtersOf(suite: Suite, type: TypeName, depth = 3): fc.Arbitrary<object> {
  const { sortable, other, toOne, toMany } = TYPES[type];
  const own = Object.entries({ ...sortable, ...other }).map(([field, comparison]) => keyed(field, merged(comparison)));
  if (type === 'tracks' && suite.has('arrays')) own.push(keyed('tags', listed));
  if (type === 'tracks' && suite.has('json')) own.push(keyed('meta', atPath), keyed('meta', atPath));
  if (depth === 0) return fc.oneof(...own);

  const built = new Map<TypeName, fc.Arbitrary<object>>();
  const below = (inner: TypeName) => getOrCreate(built, inner, () => filtersOf(suite, inner, depth - 1));
  const entries = [...own, anyKey(['and', 'or'], fc.array(below(type), { maxLength: 3 })), keyed('not', below(type))];
  if (suite.has('relationFilters')) {
    for (const [name, target] of Object.entries({ ...toOne, ...toMany })) entries.push(keyed(name, below(target)));
    for (const [name, target] of Object.entries(toMany)) {
      const count = fc.tuple(ordered(number), fc.record({ where: below(target) }, { requiredKeys: [] }));
      entries.push(
        keyed(name, merged(anyKey(['some', 'every', 'none'], below(target)))),
        keyed(
          `${name}Count`,
          count.map((parts) => Object.assign({}, ...parts)),
        ),
      );
    }
  }
  return merged(fc.oneof(...entries));
}

/** Each order says where nulls go, since databases differ in that. */
export function sortingsOf(suite: Suite, type: TypeName): fc.Arbitrary<object[]> {
  const direction = fc.constantFrom(...Object.values(SortDirection));
  if (!suite.has('nullOrder')) return direction.map((each) => [{ field: 'id', direction: each }]);
  const order = fc.record({ direction, nulls: fc.constantFrom(...Object.values(SortNulls)) });
  const level = fc.tuple(sortFieldsOf(suite, type, '', 2), order).map(([field, rest]) => ({ ...field, ...rest }));
  return fc.array(level, { maxLength: 2 });
}

function sortFieldsOf(
  suite: Suite,
  type: TypeName,
  prefix: string,
  depth: number,
): fc.Arbitrary<{ field: string; where?: object }> {
  const { sortable, toOne, toMany } = TYPES[type];
  const own = fc.constantFrom(...Object.keys(sortable)).map((field) => ({ field: prefix + field }));
  if (!suite.has('relationSorts')) return own;

  const perhapsFiltered = (path: string, target: TypeName, sort: ReturnType<typeof sortFieldsOf>) =>
    fc
      .tuple(sort, fc.option(filtersOf(suite, target, 0), { freq: 2 }))
      .map(([{ field, where }, rule]) => ({ field, where: rule ? { ...where, [path]: rule } : where }));
  const counts = Object.entries(toMany).map(([name, target]) =>
    perhapsFiltered(prefix + name, target, fc.constant({ field: `${prefix}${name}Count` })),
  );
  const further = Object.entries(depth > 0 ? toOne : {}).map(([name, target]) =>
    perhapsFiltered(prefix + name, target, sortFieldsOf(suite, target, `${prefix}${name}.`, depth - 1)),
  );
  return fc.oneof(own, ...counts, ...further);
}

export const pagings = fc.record(
  { limit: fc.integer({ min: 1, max: 30 }), offset: fc.constantFrom(0, 0, 1, 2) },
  { requiredKeys: ['limit'] },
);
