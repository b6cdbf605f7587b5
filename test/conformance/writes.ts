import { all, ids, matching, refusal, type Suite } from './fixture.js';

export function writes({ db, needing }: Suite): void {
  it('creates a row with a generated id', async () => {
    const values = { name: "New '$1'", code: 'new', seconds: 1, releasedAt: new Date('2024-03-01T01:02:03.004Z') };
    const created = await db.tracks.createOne(values);
    expect(created).toMatchObject(values);
    expect(await db.tracks.getById(created.id)).toMatchObject(values);
  });

  it('creates many rows, in the given order', async () => {
    const names = Array.from({ length: 300 }, (_, n) => `Artist ${n}`);
    const created = await db.artists.createMany(names.map((name) => ({ name })));
    const stored = new Map((await all(db.artists)).map(({ id, name }) => [id, name]));
    expect(created.map(({ id }) => stored.get(id))).toEqual(names);
    expect(await db.artists.createMany([])).toEqual([]);
  });

  needing('givenIds')('never creates a row over a stored one', async () => {
    await expect(db.artists.createOne({ id: 1, name: 'Thief' })).rejects.toEqual(
      refusal('CONFLICT', 'Entity already exists'),
    );
    expect(await db.artists.getById(1)).toMatchObject({ name: 'Ada' });
  });

  it('updates the given fields and no others', async () => {
    const expected = { id: 1, name: 'Intro', seconds: 7, explicit: null };
    expect(await db.tracks.updateOne(1, { seconds: 7, explicit: null, name: undefined })).toMatchObject(expected);
    expect(await db.tracks.getById(1)).toMatchObject(expected);
    expect(await matching(db.tracks, { seconds: { eq: 7 } })).toEqual([1]);
  });

  it('keeps both of two updates at once to different fields', async () => {
    await Promise.all([db.tracks.updateOne(1, { seconds: 7 }), db.tracks.updateOne(1, { name: 'Both' })]);
    expect(await db.tracks.getById(1)).toMatchObject({ seconds: 7, name: 'Both' });
  });

  needing('versions')('updates a row only at the expected version', async () => {
    expect(db.tracks.describeStore?.()?.names?.version).toBe('version');
    expect(await db.tracks.updateOne(1, { name: 'A' }, { expectedVersion: 1 })).toMatchObject({ version: 2 });
    await expect(db.tracks.updateOne(1, { name: 'B' }, { expectedVersion: 1 })).rejects.toEqual(refusal('CONFLICT'));
    await expect(db.tracks.updateOne(99, { name: 'B' }, { expectedVersion: 1 })).rejects.toEqual(refusal('NOT_FOUND'));
    await expect(db.artists.updateOne(1, { name: 'B' }, { expectedVersion: 1 })).rejects.toEqual(
      refusal('BAD_REQUEST', 'version'),
    );
    expect(await db.tracks.getById(1)).toMatchObject({ name: 'A', version: 2 });
  });

  needing('versions').each([[['A', 'B']], [['Intro', 'Intro']]])(
    'lets one of two updates at once win: %j',
    async (names) => {
      const updates = names.map((name) =>
        db.tracks.updateOne(1, { name }, { expectedVersion: 1 }).catch((error) => error),
      );
      const outcomes = await Promise.all(updates);
      expect(outcomes.map(({ code, version }) => version ?? code).sort()).toEqual([2, 'CONFLICT']);
      expect(await db.tracks.getById(1)).toMatchObject({
        name: outcomes.find(({ version }) => version).name,
        version: 2,
      });
    },
  );

  needing('givenIds', 'constraints')('lets one of several creates with one id win', async () => {
    const creates = ['A', 'B', 'C', 'D'].map((name) => db.artists.createOne({ id: 50, name }).catch((error) => error));
    const outcomes = await Promise.all(creates);
    expect(outcomes.filter(({ code }) => code === 'CONFLICT')).toHaveLength(3);
    expect(await db.artists.getById(50)).toMatchObject({ name: outcomes.find(({ id }) => id).name });
  });

  it('neither updates nor deletes a row that is missing or hidden', async () => {
    const before = await all(db.tracks);
    for (const [id, opts] of [[99], [6, { filter: { albumId: { eq: 1 } } }]] as const) {
      await expect(db.tracks.updateOne(id, { name: 'x' }, opts)).rejects.toEqual(refusal('NOT_FOUND', `id: ${id}`));
      await expect(db.tracks.deleteOne(id, opts)).rejects.toEqual(refusal('NOT_FOUND', `id: ${id}`));
    }
    expect(await all(db.tracks)).toEqual(before);
  });

  it('refuses to update an id', async () => {
    const refused = refusal('BAD_REQUEST', 'Id cannot be specified when updating');
    await expect(db.artists.updateOne(3, { id: 9 })).rejects.toEqual(refused);
    await expect(db.artists.updateMany({ id: 9 }, { id: { eq: 3 } })).rejects.toEqual(refused);
  });

  it('updates exactly the matching rows', async () => {
    expect(await db.tracks.updateMany({ seconds: 1 }, { albumId: { eq: 1 } })).toEqual({ updatedCount: 3 });
    expect(await db.tracks.updateMany({ seconds: 1 }, { id: { in: [] } })).toEqual({ updatedCount: 0 });
    expect(await matching(db.tracks, { seconds: { eq: 1 } })).toEqual([1, 2, 3]);
  });

  it('deletes one row and gives it back', async () => {
    expect(await db.tracks.deleteOne(3)).toMatchObject({ name: 'a_b' });
    expect(await matching(db.tracks, {}, { withDeleted: true })).toEqual([1, 2, 4, 5, 6]);
  });

  it('deletes exactly the matching rows', async () => {
    expect(await db.tracks.deleteMany({ explicit: { is: null } })).toEqual({ deletedCount: 2 });
    expect(await db.tracks.deleteMany({ id: { eq: undefined } })).toEqual({ deletedCount: 0 });
    expect(await matching(db.tracks, {}, { withDeleted: true })).toEqual([1, 2, 4, 5]);
  });

  needing('relationFilters')('updates and deletes many through relations, also back to the same table', async () => {
    const onDawn = { album: { tracks: { seconds: { eq: 100 } } } };
    expect(await db.tracks.updateMany({ seconds: 1 }, onDawn)).toEqual({ updatedCount: 3 });
    expect(await db.tracks.updateMany({ seconds: 2 }, onDawn)).toEqual({ updatedCount: 0 });
    expect(await matching(db.tracks, { seconds: { eq: 1 } })).toEqual([1, 2, 3]);
    expect(await db.tracks.updateMany({ seconds: 2 }, { album: { tracksCount: { eq: 1 } } })).toEqual({
      updatedCount: 2,
    });
    expect(await db.tracks.deleteMany({ playlists: { id: { is: null } } })).toEqual({ deletedCount: 2 });
    expect(ids(await all(db.tracks))).toEqual([1, 2, 4, 5]);
  });

  needing('constraints').each([
    ['a duplicate key', () => db.tracks.createOne({ name: 'x', code: 't1' }), 'CONFLICT', 'code'],
    ['a duplicate key in an update', () => db.tracks.updateOne(2, { code: 't1' }), 'CONFLICT', 'code'],
    ['a missing parent', () => db.tracks.createOne({ name: 'x', albumId: 99 }), 'BAD_REQUEST', 'Track'],
    ['a row that others refer to', () => db.artists.deleteOne(1), 'CONFLICT', 'Artist'],
    ['null in a required field', () => db.tracks.updateOne(1, { name: null as never }), 'BAD_REQUEST', 'name'],
    ['a missing required field', () => db.tracks.createOne({ seconds: 1 }), 'BAD_REQUEST', 'name'],
    ['text for a number', () => db.tracks.updateOne(1, { seconds: 'long' as never }), 'BAD_REQUEST', 'seconds'],
  ])('explains %s without SQL, and changes nothing', async (_, write, code, culprit) => {
    const before = [await all(db.tracks), await all(db.artists)];
    const error = await write().catch((reason: Error) => reason);
    expect(error).toEqual(refusal(code, culprit));
    expect((error as Error).message).not.toMatch(/INSERT|UPDATE|DELETE|constraint|(FK|UQ|IDX)_/);
    expect([await all(db.tracks), await all(db.artists)]).toEqual(before);
  });

  needing('transactions', 'constraints')('creates nothing if the last of many is bad', async () => {
    const items = Array.from({ length: 300 }, (_, n) => ({ name: 'x', code: n < 299 ? `new${n}` : 't1' }));
    await expect(db.tracks.createMany(items)).rejects.toEqual(refusal('CONFLICT'));
    expect(await db.tracks.count({})).toBe(6);
  });

  it('tracks rows through a write that changes what they match', async () => {
    const store = db.tracks.describeStore!()!;
    const matches = await store.transaction(async () => {
      const selected = await store.track({ filter: { seconds: { eq: 200 } } });
      await db.tracks.updateMany({ seconds: 1 }, { seconds: { eq: 200 } });
      const given = await store.track([await db.tracks.getById(5), await db.tracks.getById(2)]);
      return [await selected.match({ seconds: { eq: 1 } }), await given.match({ seconds: { eq: 1 } })];
    });
    expect(matches).toEqual([
      [true, true],
      [false, true],
    ]);
  });

  needing('transactions')("undoes the work of all services when a store's transaction fails", async () => {
    const work = db.tracks.describeStore!()!.transaction(async () => {
      await db.tracks.deleteOne(6);
      await db.artists.createOne({ name: 'Di' });
      expect(await db.artists.count({})).toBe(4);
      throw new Error('Changed my mind');
    });
    await expect(work).rejects.toThrow('Changed my mind');
    expect([await db.tracks.count({}), await db.artists.count({})]).toEqual([6, 3]);
  });
}
