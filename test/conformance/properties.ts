import fc from 'fast-check';
import {
  applyFilter,
  applyQuery,
  applySort,
  type Query,
  type QueryService,
  type SortField,
  SortNulls,
} from 'quernel/core';
import { type Boundary, filterAfter } from '../../packages/core/src/internal.js';
import { catalogs, filtersOf, pagings, sortingsOf, type TypeName, TYPES } from './arbitraries.js';
import { all, asc, ids, inOrder, type Suite } from './fixture.js';
import { inMemory } from './model.js';

type Row = { id: number };

/** Set SEED to explore other cases, and RUNS to try more of them. */
const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.RUNS ?? 40);

function boundaryAt(row: Row, { field, where = {}, direction, nulls }: SortField<Row>): Boundary {
  const steps = field.split('.');
  const admitted = (path: string[]) => (related: object) => applyFilter(related, where[path.join('.')] ?? {});
  const value = steps.reduce<any>((holder, step, n) => {
    const relation = step.replace(/Count$/, '');
    const admits = admitted([...steps.slice(0, n), relation]);
    if (holder === null) return null;
    if (relation !== step) return holder[relation].filter(admits).length;
    return n === steps.length - 1 || (holder[step] && admits(holder[step])) ? holder[step] : null;
  }, row);
  return { field, where, value, direction, nullsFollow: nulls === SortNulls.NULLS_LAST };
}

export function properties(suite: Suite): void {
  const { db } = suite;
  const [catalog] = fc.sample(catalogs(suite), { seed, numRuns: 1, unbiased: true });
  const memory = inMemory(catalog) as Record<TypeName, Row[]>;
  beforeAll(() => db.load(catalog));

  const forAllQueries = (type: TypeName, check: (query: Required<Query<Row>>) => Promise<void>) => {
    const query = fc.record({ filter: filtersOf(suite, type), sorting: sortingsOf(suite, type), paging: pagings });
    return fc.assert(fc.asyncProperty(query as never, check), { seed, numRuns });
  };

  for (const type of Object.keys(TYPES) as TypeName[]) {
    const service = () => db[type] as unknown as QueryService<Row>;

    it(`selects the same ${type}`, () =>
      forAllQueries(type, async (query) => {
        expect(ids(await service().query(query))).toEqual(ids(applyQuery(memory[type], query)));
        expect(await service().count(query.filter)).toBe(applyFilter(memory[type], query.filter).length);
      }));

    suite.needing('nullOrder', 'relationFilters')(`finds the ${type} that follow any row in any order`, async () => {
      const position = fc.nat(memory[type].length - 1);
      const property = fc.asyncProperty(sortingsOf(suite, type), position, async (levels, index) => {
        const sorting = [...levels, asc('id')] as SortField<Row>[];
        const sorted = applySort(memory[type], sorting);
        const filter = filterAfter(sorting.map((sort) => boundaryAt(sorted[index], sort)));
        expect(ids(await service().query({ filter, sorting }))).toEqual(ids(sorted.slice(index + 1)));
      });
      await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 2) });
    });

    for (const [relation, target] of Object.entries(TYPES[type].toMany)) {
      it(`selects the same ${relation} of ${type}`, async () => {
        const parents = await all(service());
        const lists = memory[type].map((parent) => parent[relation as never] as Row[]);
        await forAllQueries(target, async (query) => {
          const pages = await inOrder(
            parents,
            service().queryRelations<Row>(Object as never, relation, parents, query),
          );
          expect(pages.map(ids)).toEqual(lists.map((list) => ids(applyQuery(list, query))));
        });
      });
    }
  }
}
