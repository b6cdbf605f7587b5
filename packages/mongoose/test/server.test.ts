import mongoose from 'mongoose';
import { withTransaction } from 'quernel/core';
import { MongooseQueryService, toPipeline } from 'quernel/mongoose';
import { asc, desc, refusal } from '../../../test/conformance/fixture.js';
import { IS_REAL_MONGODB } from '../../../test/support/mongodb/index.js';
import { connect, type TestConnection } from './support.js';

const NUMBERED = Array.from({ length: 32 }, (_, n) => `f${n}`);

const nested = (levels: number, key: string, core: unknown): any =>
  levels === 0 ? core : { [key]: nested(levels - 1, key, core) };

(IS_REAL_MONGODB ? describe : describe.skip)('what only a MongoDB server shows', () => {
  let db: TestConnection;
  let notes: MongooseQueryService<any>;
  const namesWhere = async (filter: object) =>
    (await notes.query({ filter, sorting: [asc('name')] })).map(({ name }) => name);

  beforeAll(async () => {
    db = await connect(mongoose);
    const schema = new mongoose.Schema({
      name: { type: String, unique: true },
      ...{ text: String, views: BigInt, visits: [BigInt], tags: [String], scores: [Number], meta: {} },
      place: { type: {}, index: '2dsphere' },
      parent: { type: mongoose.Schema.Types.ObjectId, ref: 'Note' },
      ...Object.fromEntries(NUMBERED.map((field) => [field, Number])),
    });
    notes = new MongooseQueryService(db.connection.model<any>('Note', schema));
    await notes.Model.init();
  });
  afterAll(() => db.close());
  beforeEach(() => notes.Model.deleteMany());

  it('finds text at the start, inside and at the end of a very long value', async () => {
    const filler = 'ab'.repeat(500_000);
    await notes.createOne({ name: 'long', text: `start${filler}needle${filler}end` });
    await notes.createOne({ name: 'short', text: 'other' });
    const count = (text: object) => notes.count({ text });
    for (const like of ['%needle%', '%%ne_dle%%', 'start%', '%end', 'start%end']) {
      expect([like, await count({ like }), await count({ notLike: like })]).toEqual([like, 1, 1]);
    }
    expect([await count({ iLike: '%NEEDLE%' }), await count({ like: '%NEEDLE%' })]).toEqual([1, 0]);
  });

  it('follows a JSON path of the greatest length, and keys that no dotted path can spell', async () => {
    await notes.createMany([
      { name: 'deep', meta: nested(32, 'a', 1) },
      { name: 'odd', meta: { $a: { 'b.c': [{ '': 1 }] } } },
    ]);
    const at = (path: unknown[]) => namesWhere({ meta: { at: { path, eq: 1 } } });
    expect(await at(Array(32).fill('a'))).toEqual(['deep']);
    expect(await at(['$a', 'b.c', 0, ''])).toEqual(['odd']);
    expect(await at(['a\0'])).toEqual([]);
  });

  it('gives aggregates of 64-bit integers as documents show them', async () => {
    const large = 2n ** 60n + 1n;
    await notes.createMany([
      { name: 'a', views: large, visits: [large, 3n] },
      { name: 'b', views: 3n },
    ]);
    const views = [{ field: 'views', args: {} }];
    expect(await notes.aggregate({}, { min: views, max: views })).toEqual([
      { min: { views: 3n }, max: { views: large } },
    ]);
    expect(await notes.aggregate({}, { groupBy: views })).toEqual([3n, large].map((n) => ({ groupBy: { views: n } })));
    expect(await notes.aggregate({ name: { eq: 'a' } }, { groupBy: [{ field: 'visits', args: {} }] })).toEqual([
      { groupBy: { visits: [large, 3n] } },
    ]);
  });

  it('stops looking up related documents once the page is full', async () => {
    const root = await notes.createOne({ name: 'root' });
    await notes.Model.insertMany(Array.from({ length: 900 }, (_, n) => ({ name: `n${n}`, f0: n, parent: root })));
    const query = { filter: { parent: { name: { eq: 'root' } } }, sorting: [desc('f0')], paging: { limit: 2 } };
    expect((await notes.query(query)).map(({ name }) => name)).toEqual(['n899', 'n898']);

    const { stages } = await notes.Model.aggregate(toPipeline(notes.Model, query)).explain('executionStats');
    expect(Number(stages.find((stage: any) => stage.$lookup).nReturned)).toBe(2);
  });

  const BAD_QUERIES: [cause: string, query: object][] = [
    ['match a pattern this large', { filter: { text: { like: 'a'.repeat(40_000) } } }],
    ['sort by more than 32 keys', { sorting: NUMBERED.map(asc) }],
    ['sort by two lists', { sorting: [asc('tags'), asc('scores')] }],
    ['follow this many relations', { filter: nested(21, 'parent', { name: { eq: 'a' } }) }],
    [
      'take this many conditions',
      { filter: { or: Array.from({ length: 1000 }, (_, eq) => ({ meta: { at: { path: ['a'], eq } } })) } },
    ],
  ];

  it.each(BAD_QUERIES)('says that MongoDB cannot %s', async (cause, query) => {
    await notes.createOne({ name: 'a', tags: ['x', 'y'], scores: [1, 2] });
    await expect(notes.query(query)).rejects.toEqual(refusal('BAD_REQUEST', `MongoDB cannot ${cause}`));
  });

  it('says that a period needs dates', async () => {
    await notes.createOne({ name: 'a', meta: 'text' });
    await expect(notes.aggregate({}, { groupBy: [{ field: 'meta', args: { by: 'DAY' } }] } as never)).rejects.toEqual(
      refusal('BAD_REQUEST', 'MongoDB cannot group by a period where a value is no date.'),
    );
  });

  const BAD_VALUES: [what: string, cause: string, values: object][] = [
    ['16.5 MB', 'more than 16 MB', { text: 'a'.repeat(16.5 * 2 ** 20) }],
    ['20 MB', 'more than 16 MB', { text: 'a'.repeat(20 * 2 ** 20) }],
    ['190 levels', 'nested this deeply', { meta: nested(190, 'a', 1) }],
    ['a null character in a key', 'a key with a null character', { meta: { 'a\0': 1 } }],
    ['a point off the globe', 'A value does not fit', { place: { type: 'Point', coordinates: [999, 999] } }],
  ];

  it.each(BAD_VALUES)('refuses to store %s, and changes nothing', async (_, cause, values) => {
    const { id } = await notes.createOne({ name: 'a' });
    const before = await notes.Model.find().lean();
    for (const write of [
      () => notes.createMany([{ name: 'b' }, { name: 'c', ...values }]),
      () => notes.updateOne(id, values),
      () => notes.updateMany(values, {}),
    ]) {
      await expect(write()).rejects.toEqual(refusal('BAD_REQUEST', cause));
    }
    expect(await notes.Model.find().lean()).toEqual(before);
  });

  it('refuses to set a key inside a value that is no object', async () => {
    const { id } = await notes.createOne({ name: 'a', meta: 5 });
    await expect(notes.updateMany({ 'meta.x': 1 }, {})).rejects.toEqual(refusal('BAD_REQUEST', 'A value does not fit'));
    expect(await notes.getById(id)).toMatchObject({ meta: 5 });
  });

  it.each([
    ['ends', async () => {}],
    ['goes on', () => notes.count({})],
  ])('says why a transaction fails that %s after a refused write', async (_, next) => {
    const work = withTransaction(async () => {
      await notes.createOne({ name: 'a' });
      await notes.createOne({ name: 'a' }).catch(() => undefined);
      await next();
    });
    await expect(work).rejects.toEqual(refusal('CONFLICT', 'MongoDB has ended the transaction'));
    expect(await notes.count({})).toBe(0);
  });
});
