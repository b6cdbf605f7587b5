import fc from 'fast-check';
import { applyFilter, defineOperator, type Filter } from 'quernel/core';
import { customOperators, restrictsNothing } from '../src/internal.js';

interface Item {
  title?: string | null;
  completed?: boolean | null;
  age?: number | null;
  created?: Date | null;
  tags?: string[];
  meta?: Record<string, unknown>;
  owner?: { name: string | null } | null;
  parts?: { size: number | null }[];
}

const ITEMS: Item[] = [
  {
    title: 'Foo Bar',
    completed: true,
    age: 12,
    created: new Date(1),
    owner: { name: 'Ann' },
    parts: [{ size: 1 }, { size: 2 }],
  },
  {
    title: 'a foo.',
    completed: false,
    age: 25,
    created: new Date(2),
    tags: ['x', 'y'],
    parts: [{ size: 2 }, { size: null }],
  },
  { title: 'foobar', completed: true, age: 5, owner: { name: null }, tags: ['y'], meta: { a: { b: 1 } }, parts: [] },
  { title: null, completed: null, age: null, created: null, owner: null, meta: { a: { b: '1' } } },
];

/** The positions of the matching items, which must be the same for a list and for each item alone. */
function positions(filter: Filter<Item>): number[] {
  const matching = applyFilter(ITEMS, filter);
  expect(ITEMS.filter((item) => applyFilter(item, filter))).toEqual(matching);
  return matching.map((item) => ITEMS.indexOf(item));
}

describe('applyFilter', () => {
  it.each<[Filter<Item>, number[]]>([
    [{ title: { eq: 'Foo Bar' } }, [0]],
    [{ title: { eq: 'Foo Bar' }, completed: { is: true }, age: { gt: 10 } }, [0]],
    [{ title: { eq: 'Foo Bar', like: '%foo%' } }, [0, 1, 2]],
    [{ and: [{ age: { gte: 10 } }, { age: { lte: 20 } }] }, [0]],
    [{ or: [{ age: { gte: 20 } }, { title: { notLike: '%bar' } }] }, [0, 1]],
    [{ and: [{ age: { lte: 10 } }, { or: [{ title: { like: '%Bar' } }, { title: { eq: 'foobar' } }] }] }, [2]],
    [{ and: [], or: [], age: {} }, [0, 1, 2, 3]],
    [{ or: [{}, { age: { eq: 5 } }] }, [0, 1, 2, 3]],
    [{ not: { age: { gt: 10 } } }, [2, 3]],
  ])('joins the parts of %j', (filter, expected) => expect(positions(filter)).toEqual(expected));

  it.each<[Filter<Item>, number[]]>([
    [{ created: { is: null } }, [2, 3]],
    [{ created: { isNot: null } }, [0, 1]],
    [{ completed: { is: false } }, [1]],
    [{ completed: { isNot: true } }, [1, 3]],
    [{ completed: { isNot: false } }, [0, 2, 3]],
    [{ title: { neq: 'foobar' } }, [0, 1]],
    [{ title: { eq: null } }, []],
    [{ title: { eq: undefined } }, []],
    [{ title: { gt: 'a foo.' } }, [2]],
    [{ title: { gte: 'a foo.' } }, [1, 2]],
    [{ age: { lt: 12 } }, [2]],
    [{ age: { lte: 12 } }, [0, 2]],
    [{ age: { eq: '12' as never } }, [0]],
    [{ age: { in: [5, 25] } }, [1, 2]],
    [{ age: { notIn: [5, 25] } }, [0]],
    [{ age: { in: [] } }, []],
    [{ age: { notIn: [] } }, [0, 1, 2, 3]],
    [{ age: { between: { lower: 0, upper: 12 } } }, [0, 2]],
    [{ age: { notBetween: { lower: 5, upper: 12 } } }, [1]],
    [{ created: { eq: new Date(1) } }, [0]],
    [{ created: { notIn: [new Date(1)] } }, [1]],
    [{ title: { like: 'Foo%' } }, [0]],
    [{ title: { notLike: 'Foo%' } }, [1, 2]],
    [{ title: { iLike: 'Foo%' } }, [0, 2]],
    [{ title: { notILike: 'Foo%' } }, [1]],
    [{ title: { like: '%.' } }, [1]],
    [{ title: { like: 'foo_ar' } }, [2]],
    [{ title: { like: '(%' } }, []],
    [{ title: { contains: '_' } }, []],
    [{ title: { iEndsWith: 'BAR' } }, [0, 2]],
    [{ tags: { has: 'x' } }, [1]],
    [{ tags: { hasSome: ['y', 'z'] } }, [1, 2]],
    [{ tags: { hasEvery: ['x', 'y'] } }, [1]],
    [{ meta: { at: { path: ['a', 'b'], eq: 1 } } }, [2]],
    [{ meta: { at: { path: ['a', 'b'], neq: 1 } } }, [3]],
  ])('compares as SQL does: %j', (filter, expected) => expect(positions(filter)).toEqual(expected));

  it.each<[Filter<Item>, number[]]>([
    [{ owner: { name: { eq: 'Ann' } } }, [0]],
    [{ owner: { name: { neq: 'Bo' } } }, [0]],
    [{ owner: { name: { is: null } } }, [1, 2, 3]],
    [{ and: [{ parts: { size: { eq: 1 } } }, { parts: { size: { eq: 2 } } }] }, [0]],
    [{ parts: { size: { is: null } } }, [1, 2, 3]],
    [{ parts: { some: { size: { is: null } } } }, [1]],
    [{ parts: { every: { size: { gt: 0 } } } }, [0, 2, 3]],
    [{ parts: { none: { size: { eq: 1 } } } }, [1, 2, 3]],
    [{ partsCount: { eq: 2 } }, [0, 1]],
    [{ partsCount: { eq: 1, where: { size: { gt: 0 } } } }, [1]],
  ])('follows relations: %j', (filter, expected) => expect(positions(filter)).toEqual(expected));

  it("lets a type's own field win a clash of names", () => {
    const rows = [{ not: { on: 1 }, parts: [{ some: { on: 1 }, at: 3 }], partsCount: 7 }];
    const filter = { not: { on: { eq: 1 } }, partsCount: { eq: 7 }, parts: { some: { on: { eq: 1 } }, at: { gt: 2 } } };
    expect(applyFilter(rows, filter as never)).toEqual(rows);
  });

  it.each([
    [{ title: { equals: 'x' } }, 'unknown operator "equals"'],
    [{ titel: { eq: 'x' } }, 'Did you mean "title"?'],
    [{ constructor: { neq: 'x' } }, 'Unknown field "constructor"'],
    [{ or: {} }, 'needs a list'],
    [{ age: { between: [1, 2] } }, 'lower and upper'],
    [{ completed: { is: 'yes' } }, 'true, false or null'],
    [{ tags: { has: ['x'] } }, 'a single value'],
    [{ meta: { at: { path: ['a'], has: 1 } } }, 'takes only'],
    [{ meta: { at: { path: ['a'], eq: {} } } }, 'text, a number, true or false'],
    [{ partsCount: { gt: '1' } }, 'numbers'],
  ])('refuses %j', (filter, message) => {
    expect(() => applyFilter(ITEMS, filter as never)).toThrow(message);
  });

  it('matches patterns as a regular expression would, without its backtracking', () => {
    const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
    const property = fc.property(textOf('a', 'b'), textOf('a', 'b', '%', '_'), (title, like) => {
      const expression = new RegExp(`^${like.replaceAll('%', '.*').replaceAll('_', '.')}$`);
      expect(applyFilter({ title }, { title: { like } })).toBe(expression.test(title));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
    expect(applyFilter({ title: 'a'.repeat(100_000) }, { title: { like: `${'%a'.repeat(50)}%b` } })).toBe(false);
  });
});

describe('restrictsNothing', () => {
  it.each([
    {},
    { and: [] },
    { and: [{}] },
    { id: {} },
    { or: [{}, { id: { eq: 1 } }] },
    { not: { not: {} } },
    { tags: { every: {} } },
  ])('sees through %j', (filter) => expect(restrictsNothing(filter)).toBe(true));

  it.each([{ id: { eq: undefined } }, { not: {} }, { tags: { some: {} } }])('does not take %j for empty', (filter) =>
    expect(restrictsNothing(filter)).toBe(false),
  );
});

describe('defineOperator', () => {
  const base = { operand: () => Number, appliesTo: () => true, sql: () => undefined };

  it('adds an operator that matches no null', () => {
    defineOperator<number>({ ...base, name: 'multipleOf', test: (value, operand) => value % operand === 0 });
    expect(positions({ age: { multipleOf: 5 } } as never)).toEqual([1, 2]);
    expect(positions({ age: { multipleOf: null } } as never)).toEqual([]);
  });

  it('refuses to guess in memory', () => {
    defineOperator({ ...base, name: 'near' });
    expect(() => applyFilter(ITEMS, { age: { near: 5 } } as never)).toThrow('"near" has no "test"');
  });

  it('is seen by a second copy of the package', async () => {
    defineOperator({ ...base, name: 'shared' });
    await jest.isolateModulesAsync(async () => {
      const copy = await import('../src/internal.js');
      expect(copy.customOperators).not.toBe(customOperators);
      expect(copy.customOperators().map(({ name }) => name)).toContain('shared');
    });
    expect(() => defineOperator({ ...base, name: 'shared' })).toThrow('has a meaning in filters already');
  });

  it.each([
    [{ name: 'eq' }, 'has a meaning in filters already'],
    [{ name: 'some' }, 'has a meaning in filters already'],
    [{ name: '__proto__' }, 'a letter and then'],
    [{ name: 'fine', sql: 'a = b' }, 'needs a function as its "sql"'],
  ])('refuses %j', (faulty, message) => {
    expect(() => defineOperator({ ...base, ...faulty } as never)).toThrow(message);
  });
});
