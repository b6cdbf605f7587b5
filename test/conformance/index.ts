import { aggregates } from './aggregates.js';
import { CATALOG } from './catalog.js';
import { filters } from './filters.js';
import type { Adapter, Fixture, Suite } from './fixture.js';
import { properties } from './properties.js';
import { reads } from './reads.js';
import { relationReads } from './relation-reads.js';
import { relationWrites } from './relation-writes.js';
import { softDelete } from './soft-delete.js';
import { sorts } from './sorts.js';
import { transactions } from './transactions.js';
import { upserts } from './upserts.js';
import { writes } from './writes.js';

export type { Adapter, Feature, Fixture } from './fixture.js';
export type { Catalog } from './model.js';

const READING = { reads, filters, sorts, aggregates, relationReads };
const WRITING = { writes, relationWrites, softDelete, upserts, transactions };

/**
 * Defines `QueryService`, as tests that every adapter runs on every database.
 *
 * @example
 * describeConformance('TypeORM on postgres', { open: () => openFixture('postgres'), gaps: [] });
 */
export function describeConformance(name: string, { open, gaps = [] }: Adapter): void {
  describe(name, () => {
    const db = {} as Fixture;
    const has: Suite['has'] = (...features) => !features.some((feature) => gaps.includes(feature));
    const suite: Suite = { db, has, needing: (...features) => (has(...features) ? it : it.skip) };
    beforeAll(async () => void Object.setPrototypeOf(db, await open()));
    afterAll(() => db.close?.());

    describe('reading', () => {
      beforeAll(() => db.load(CATALOG));
      for (const [part, define] of Object.entries(READING)) describe(part, () => define(suite));
    });
    describe('writing', () => {
      beforeEach(() => db.load(CATALOG));
      for (const [part, define] of Object.entries(WRITING)) describe(part, () => define(suite));
    });
    describe('compared with the in-memory evaluator', () => properties(suite));
  });
}
