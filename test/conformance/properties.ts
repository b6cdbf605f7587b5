import fc from 'fast-check';
import { applyFilter, applyQuery, type Query, type QueryService } from 'quernel/core';
import { catalogs, filtersOf, pagings, sortingsOf, type TypeName, TYPES } from './arbitraries.js';
import { all, ids, inOrder, type Suite } from './fixture.js';
import { inMemory } from './model.js';

type Row = { id: number };

/** Set SEED to explore other cases, and RUNS to try more of them. */
const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.RUNS ?? 60);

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
