import { withTransaction } from 'quernel/core';
import { afterCommit } from '../../packages/core/src/internal.js';
import { all, refusal, type Suite } from './fixture.js';
import { Track } from './model.js';

export function transactions({ db, needing }: Suite): void {
  const test = needing('transactions');
  const add = (name: string) => db.playlists.createOne({ name });
  const added = async () => (await all(db.playlists)).slice(3).map(({ name }) => name);
  const failing = (work: () => Promise<unknown>) =>
    expect(withTransaction(() => work().then(() => Promise.reject(new Error('Undo'))))).rejects.toThrow('Undo');

  test('commits the work of several services, which see each other', async () => {
    const count = await withTransaction(async () => {
      const { id } = await add('Mix');
      await db.playlists.addRelations('tracks', id, [(await db.tracks.createOne({ name: 'New' })).id]);
      return db.playlists.countRelations(Track, 'tracks', await db.playlists.getById(id), {});
    });
    expect([count, await added()]).toEqual([1, ['Mix']]);
  });

  test('undoes all of it when the work throws', async () => {
    await failing(() => Promise.all([add('A'), db.tracks.deleteOne(6), db.tracks.updateMany({ seconds: 1 }, {})]));
    expect([await added(), await db.tracks.count({ seconds: { eq: 1 } }), await db.tracks.count({})]).toEqual([
      [],
      0,
      6,
    ]);
  });

  test('does not let the rest of a failed batch through', async () => {
    let batch: Promise<unknown>[] = [];
    const work = withTransaction(() => {
      batch = [db.tracks.deleteOne(99), add('A').then(() => add('B')), add('C')];
      return Promise.all(batch);
    });
    await expect(work).rejects.toEqual(refusal('NOT_FOUND'));
    await Promise.allSettled(batch);
    expect(await added()).toEqual([]);
  });

  needing('transactions', 'savepoints')('undoes a nested call alone, also beside other work', async () => {
    await withTransaction(() =>
      Promise.all([add('A'), failing(() => add('B').then(() => add('C'))), add('D'), withTransaction(() => add('E'))]),
    );
    expect((await added()).sort()).toEqual(['A', 'D', 'E']);
  });

  needing(
    'transactions',
    'savepoints',
    'constraints',
  )('goes on after a write that the database refused', async () => {
    const outcomes = await withTransaction(() =>
      Promise.allSettled([db.tracks.createOne({ name: 'x', code: 't1' }), db.tracks.count({}), add('A')]),
    );
    expect(outcomes).toMatchObject([{ reason: { code: 'CONFLICT' } }, { value: 6 }, { status: 'fulfilled' }]);
    expect(await added()).toEqual(['A']);
  });

  test('keeps transactions at the same time apart', async () => {
    await Promise.all([failing(() => add('A')), withTransaction(() => add('B')), add('C')]);
    expect((await added()).sort()).toEqual(['B', 'C']);
  });

  test('runs callbacks after the outermost commit, and none after a rollback', async () => {
    const seen: unknown[] = [];
    await db.playlists.describeStore!()!.transaction(async () => {
      await withTransaction(() => afterCommit(async () => seen.push(await added())));
      await add('A');
      seen.push('working');
    });
    await failing(() => add('B').then(() => afterCommit(() => seen.push('undone'))));
    expect(seen).toEqual(['working', ['A']]);
  });
}
