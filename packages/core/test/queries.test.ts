import {
  applyPaging,
  applyQuery,
  applySort,
  type Filter,
  getFilterComparisons,
  getFilterFields,
  getFilterOmitting,
  GroupBy,
  invertSort,
  mergeFilter,
  mergeFilters,
  mergeQuery,
  type Query,
  type QueryFieldMap,
  SortDirection,
  SortNulls,
  transformAggregateQuery,
  transformAggregateResponse,
  transformFilter,
  transformFilterComparisons,
  transformQuery,
  transformSort,
} from 'quernel/core';

const { ASC, DESC } = SortDirection;
const { NULLS_FIRST, NULLS_LAST } = SortNulls;

interface Person {
  first?: string | null;
  age?: number;
  boss?: Person | null;
  pets?: { legs: number }[];
}

const firsts = (people: Person[]) => people.map(({ first }) => first);

it('keeps the values of the enums', () => {
  expect({ ...SortDirection, ...SortNulls }).toEqual({
    ASC: 'ASC',
    DESC: 'DESC',
    NULLS_FIRST: 'NULLS FIRST',
    NULLS_LAST: 'NULLS LAST',
  });
  expect(Object.entries(GroupBy)).toEqual(['DAY', 'WEEK', 'MONTH', 'YEAR'].map((name) => [name, name]));
});

describe('applySort', () => {
  const people: Person[] = Object.freeze([
    { first: 'Bob' },
    {},
    { first: 'Alice' },
    { first: null },
    { first: 'Zane' },
  ]) as never;

  it.each([
    [ASC, undefined, ['Alice', 'Bob', 'Zane', null, undefined]],
    [DESC, undefined, [undefined, null, 'Zane', 'Bob', 'Alice']],
    [ASC, NULLS_FIRST, [undefined, null, 'Alice', 'Bob', 'Zane']],
    [DESC, NULLS_LAST, ['Zane', 'Bob', 'Alice', null, undefined]],
  ])('sorts a copy %s with nulls %s', (direction, nulls, expected) => {
    expect(firsts(applySort(people, [{ field: 'first', direction, nulls }]))).toEqual(expected);
  });

  const family: Person[] = [
    { first: 'A', age: 1, boss: { first: 'Z' }, pets: [{ legs: 4 }] },
    { first: 'B', age: 2, boss: null, pets: [{ legs: 2 }, { legs: 2 }] },
    { first: 'C', age: 1, boss: { first: 'Y' }, pets: [] },
  ];

  it.each<[Query<Person>['sorting'], string]>([
    [[{ field: 'age', direction: DESC }], 'BAC'],
    [
      [
        { field: 'age', direction: ASC },
        { field: 'first', direction: DESC },
      ],
      'CAB',
    ],
    [[{ field: 'boss.first', direction: ASC }], 'CAB'],
    [[{ field: 'boss_first', direction: ASC, where: { boss: { first: { eq: 'Z' } } } }], 'ABC'],
    [[{ field: 'petsCount', direction: DESC }], 'BAC'],
    [[{ field: 'petsCount', direction: ASC, where: { pets: { legs: { eq: 4 } } } }], 'BCA'],
  ])('sorts by %j, and keeps ties in their order', (sorting = [], expected) => {
    expect(firsts(applySort(family, sorting)).join('')).toBe(expected);
  });
});

describe('applyPaging and applyQuery', () => {
  it.each([
    [{ offset: 1, limit: 2 }, 'bc'],
    [{ limit: 2 }, 'ab'],
    [{ offset: 3 }, 'd'],
    [{ limit: 0 }, ''],
    [{}, 'abcd'],
  ])('cuts %j', (paging, expected) => expect(applyPaging([...'abcd'], paging).join('')).toBe(expected));

  it('refuses a negative size', () => expect(() => applyPaging([], { limit: -1 })).toThrow('paging.limit'));

  it('filters, then sorts, then pages', () => {
    const people = ['Bob', 'Alice', 'Sally', 'Zane'].map((first) => ({ first, isVerified: first !== 'Alice' }));
    const page = applyQuery(people, {
      filter: { isVerified: { is: true } },
      sorting: [{ field: 'first', direction: DESC }],
      paging: { offset: 1, limit: 2 },
    });
    expect(firsts(page)).toEqual(['Sally', 'Bob']);
  });
});

describe('merging', () => {
  const [adult, named]: Filter<Person>[] = [{ age: { gte: 18 } }, { first: { eq: 'A' } }];

  it('joins filters with and, the source first', () => {
    expect(mergeFilter(adult, named)).toEqual({ and: [named, adult] });
    expect(mergeFilter({}, named)).toBe(named);
    expect(mergeFilter(adult, {})).toBe(adult);
    expect(mergeFilters(adult, {}, named)).toEqual({ and: [adult, named] });
  });

  it('merges the rest of two queries deeply, lists by index', () => {
    const base: Query<Person> = {
      filter: adult,
      paging: { limit: 1, offset: 2 },
      sorting: [
        { field: 'age', direction: ASC, nulls: NULLS_LAST },
        { field: 'first', direction: ASC },
      ],
    };
    expect(
      mergeQuery(base, { filter: named, paging: { limit: 5 }, sorting: [{ field: 'age', direction: DESC }] }),
    ).toEqual({
      filter: { and: [named, adult] },
      paging: { limit: 5, offset: 2 },
      sorting: [
        { field: 'age', direction: DESC, nulls: NULLS_LAST },
        { field: 'first', direction: ASC },
      ],
    });
    expect(base.paging).toEqual({ limit: 1, offset: 2 });
    expect(mergeQuery({}, {})).toEqual({ filter: {} });
  });

  it('keeps __proto__ a plain key', () => {
    const merged = mergeQuery({}, JSON.parse('{ "__proto__": { "paging": { "limit": 1 } } }'));
    expect([merged.paging, ({} as Query<Person>).paging]).toEqual([undefined, undefined]);
  });
});

describe('looking into a filter', () => {
  const filter: Filter<Person> = {
    first: { neq: 'own' },
    or: [{ first: { like: '%bar' } }, { first: { eq: 'foobar' } }],
    and: [{ age: { gte: 10 }, first: { gt: 'a' } }],
    not: { first: { eq: 'negated' }, boss: { age: { gt: 1 } } },
  };

  it('lists its fields', () => expect(getFilterFields(filter)).toEqual(['first', 'age', 'boss']));

  it("lists a field's comparisons", () => {
    expect(getFilterComparisons(filter, 'first')).toEqual([
      { gt: 'a' },
      { like: '%bar' },
      { eq: 'foobar' },
      { neq: 'own' },
    ]);
  });

  it('omits fields, and what is left empty', () => {
    expect(getFilterOmitting(filter, 'first')).toEqual({
      and: [{ age: { gte: 10 } }],
      not: { boss: { age: { gt: 1 } } },
    });
    expect(getFilterOmitting(filter, 'first', 'age', 'boss')).toEqual({});
  });

  it('folds comparisons into one', () => {
    expect(transformFilterComparisons<Person, 'age'>([{ gt: 1 }, { lt: 0, gt: 2 }], 'age')).toEqual({
      age: { gt: 2, lt: 0 },
    });
  });
});

it('inverts a sort, and keeps its filters', () => {
  const where = { boss: { age: { gt: 1 } } };
  expect(
    invertSort<Person>([
      { field: 'age', direction: ASC },
      { field: 'boss.age', direction: DESC, nulls: NULLS_FIRST, where },
    ]),
  ).toStrictEqual([
    { field: 'age', direction: DESC },
    { field: 'boss.age', direction: ASC, nulls: NULLS_LAST, where },
  ]);
});

describe('renaming fields', () => {
  type Stored = Record<'firstName' | 'years' | 'manager' | 'animals', unknown>;
  const names: QueryFieldMap<Person, Stored> = { first: 'firstName', age: 'years', boss: 'manager', pets: 'animals' };

  it('reaches into groups and counts, but not into relations', () => {
    const filter: Filter<Person> = {
      first: { eq: 'foo' },
      or: [{ and: [{ age: { gt: 1 } }] }],
      not: { boss: { first: { eq: 'bar' } }, petsCount: { gt: 1 } },
    };
    expect(transformFilter(filter, names)).toEqual({
      firstName: { eq: 'foo' },
      or: [{ and: [{ years: { gt: 1 } }] }],
      not: { manager: { first: { eq: 'bar' } }, animalsCount: { gt: 1 } },
    });
  });

  it('keeps both conditions of two fields that map to one', () => {
    expect(
      transformFilter<Person, Stored>({ first: { gt: 'a' }, age: { lt: 9 } }, { first: 'years', age: 'years' }),
    ).toEqual({
      and: [{ years: { gt: 'a' } }, { years: { lt: 9 } }],
    });
  });

  it('renames the first step of a sort and of its filters', () => {
    const sorting: Query<Person>['sorting'] = [
      { field: 'first', direction: DESC, nulls: NULLS_LAST },
      { field: 'boss.petsCount', direction: ASC, where: { boss: {}, 'boss.pets': {} } },
    ];
    expect(transformSort(sorting, names)).toEqual([
      { field: 'firstName', direction: DESC, nulls: NULLS_LAST },
      { field: 'manager.petsCount', direction: ASC, where: { manager: {}, 'manager.pets': {} } },
    ]);
  });

  it('keeps only the filter, the order and the page of a query', () => {
    const query: Query<Person> = {
      filter: { age: { gt: 1 } },
      paging: { limit: 1 },
      relations: [{ name: 'boss', query: {} }],
    };
    expect(transformQuery(query, names)).toEqual({ filter: { years: { gt: 1 } }, paging: { limit: 1 } });
    expect([transformFilter(undefined, names), transformSort(undefined, names)]).toEqual([undefined, undefined]);
  });

  it('renames every part of an aggregate and of its result', () => {
    const aggregateOf = (field: 'age' | 'years') => ({
      groupBy: [{ field, args: { by: GroupBy.DAY } }],
      distinctCount: [{ field }],
      having: { or: [{ not: { sum: { [field]: { gt: 1 } } } }] },
      sorting: [{ part: 'max', field, direction: ASC }],
      paging: { limit: 1 },
    });
    expect(transformAggregateQuery(aggregateOf('age') as object, names)).toEqual(aggregateOf('years'));
    expect(transformAggregateResponse({ groupBy: { first: 'A' }, distinctCount: { age: 2 } }, names)).toEqual({
      groupBy: { firstName: 'A' },
      distinctCount: { years: 2 },
    });
  });

  it.each([
    ['Filter', () => transformFilter<Person, Stored>({ age: { gt: 1 } }, {})],
    ['SortField', () => transformSort<Person, Stored>([{ field: 'age', direction: ASC }], {})],
    ['aggregateQuery', () => transformAggregateQuery<Person, Stored>({ sum: [{ field: 'age' }] }, {})],
    ['aggregateQuery', () => transformAggregateResponse<Person, Stored>({ sum: { age: 1 } }, {})],
  ])('names a field that the map lacks, in a %s', (subject, transform) => {
    expect(transform).toThrow(`No corresponding field found for 'age' when transforming ${subject}`);
  });
});
