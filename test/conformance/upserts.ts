import { all, refusal, type Suite } from './fixture.js';

export function upserts({ db, needing }: Suite): void {
  const test = needing('upsert');
  const key = ['code'];

  test('creates a row that is missing and updates one that is stored', async () => {
    expect(await db.tracks.upsertOne!({ code: 'new', name: 'New' }, { key })).toMatchObject({
      row: { id: expect.any(Number), name: 'New' },
      created: true,
    });
    expect(await db.tracks.upsertOne!({ code: 't1', name: 'Renamed' }, { key })).toMatchObject({
      row: { id: 1, name: 'Renamed', seconds: 100 },
      created: false,
    });
    expect(await db.tracks.count({})).toBe(7);
    expect(await db.tracks.getById(1)).toMatchObject({ name: 'Renamed' });
  });

  needing('upsert', 'givenIds')('answers for many in the order of the items, also by the primary key', async () => {
    const items = [50, 2, 51].map((id) => ({ id, name: `Artist ${id}` }));
    const results = await db.artists.upsertMany!(items, { key: ['id'] });
    expect(results).toMatchObject(items.map((row) => ({ row, created: row.id !== 2 })));
    expect((await all(db.artists)).map(({ name }) => name)).toEqual([
      'Ada',
      'Artist 2',
      'Cy',
      'Artist 50',
      'Artist 51',
    ]);
  });

  test('applies separate updates to the rows that exist', async () => {
    const items = ['t1', 'new'].map((code) => ({ code, name: 'Created' }));
    const updateFor = jest.fn(async () => ({ seconds: 1 }));
    const results = await db.tracks.upsertMany!(items, { key, updateFor });
    expect(updateFor.mock.calls).toEqual([[0, 1]]);
    expect(results[0].row).toMatchObject({ name: 'Intro', seconds: 1 });
    expect(results[1].row.name).toBe('Created');
    expect(results[1].row.seconds ?? null).toBeNull();
  });

  needing('upsert', 'constraints')('refuses a hidden row exactly as it does a duplicate key', async () => {
    const before = await all(db.tracks);
    const items = ['new', 't1', 't5'].map((code) => ({ code, name: 'Taken over' }));
    const duplicate = await db.tracks.createOne(items[2]).catch((error: Error) => error);
    const hidden = await db.tracks.upsertMany!(items, { key, filter: { albumId: { eq: 1 } } }).catch((error) => error);
    expect(hidden).toMatchObject({ code: 'CONFLICT', message: (duplicate as Error).message });
    expect(await all(db.tracks)).toEqual(before);
  });

  needing('upsert', 'softDelete')('leaves a soft-deleted row alone', async () => {
    await db.tracks.deleteOne(1, { useSoftDelete: true });
    await expect(db.tracks.upsertOne!({ code: 't1', name: 'Back' }, { key })).rejects.toEqual(refusal('CONFLICT'));
  });

  needing('upsert', 'constraints')('creates one row under calls at the same time, and fails none', async () => {
    const calls = Array.from({ length: 8 }, (_, n) =>
      db.tracks.upsertOne!({ code: 'hot', name: `Take ${n}` }, { key }),
    );
    const results = await Promise.all(calls);
    expect(results.filter(({ created }) => created)).toHaveLength(1);
    expect(await db.tracks.count({ code: { eq: 'hot' } })).toBe(1);
  });

  test.each([
    ['a key that is not unique', [{ name: 'a' }], ['name'], 'name'],
    ['an item without its key', [{ name: 'a' }], key, 'code'],
    ['two items with one key', ['a', 'b'].map((name) => ({ name, code: 'x' })), key, 'code'],
  ])('refuses %s', async (_, items, fields, cause) => {
    await expect(db.tracks.upsertMany!(items, { key: fields })).rejects.toEqual(refusal('BAD_REQUEST', cause));
    expect(await db.tracks.count({})).toBe(6);
  });
}
