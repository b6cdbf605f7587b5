import { withTransaction } from 'quernel/core';
import { TypeOrmQueryService } from 'quernel/typeorm';
import { Column, DataSource, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { useDatabase } from './support/data-source.js';
import { asc, refusal, valuesOf } from './support/rows.js';

@Entity()
class Note {
  @PrimaryColumn() id!: number;
  @Column({ default: '' }) text!: string;
  @Column({ nullable: true }) parentId!: number;
  @ManyToOne(() => Note) parent?: Note;
}

const range = (length: number) => Array.from({ length }, (_, n) => n + 1);
const byId = { sorting: [asc('id')] };

function signal() {
  let give!: () => void;
  return { given: new Promise<void>((resolve) => (give = resolve)), give };
}

describe.each(DATABASES)('connections to %s', (kind) => {
  const [db, other] = [useDatabase(kind, [Note]), useDatabase(kind, [Note], { poolSize: 1 })];
  const onServers = kind === 'sqlite' ? it.skip : it;
  const on = (only: typeof kind) => (kind === only ? it : () => undefined);
  beforeEach(async () => {
    for (const { dataSource } of [db, other]) {
      await dataSource.query('DELETE FROM note WHERE id > 1');
      await dataSource.query('DELETE FROM note');
    }
  });

  it('runs 50 mutations at once on one connection, some of them failing', async () => {
    const notes = other.service(Note);
    const mutations = range(50).map((id) =>
      notes.describeStore()!.transaction(async () => {
        await notes.createOne({ id });
        await notes.upsertOne({ id, text: 'kept' }, { key: ['id'] });
        await notes.setRelation('parent', id, id % 5 === 0 ? 99 : id);
        await notes.repo.update(id, { parentId: null as never });
      }),
    );
    const reads = range(50).map(() => notes.count({ text: { eq: '' } }));
    await Promise.allSettled(mutations);
    expect(new Set(await Promise.all(reads))).toEqual(new Set([0]));
    expect(await valuesOf(notes, 'id', byId)).toEqual(range(50).filter((id) => id % 5 !== 0));
  });

  it('gives each data source its own transaction, and only once it is used', async () => {
    const both = (id: number) => Promise.all([db, other].map((each) => each.service(Note).createOne({ id })));
    await withTransaction(() => both(1));
    await expect(withTransaction(() => both(2).then(() => both(1)))).rejects.toEqual(refusal('CONFLICT'));
    expect([await valuesOf(db.service(Note), 'id'), await valuesOf(other.service(Note), 'id')]).toEqual([[1], [1]]);
    expect(await other.log.during(() => withTransaction(() => db.service(Note).deleteOne(1)))).toEqual([]);
  });

  it('keeps uncommitted rows from readers outside', async () => {
    const notes = db.service(Note);
    const [written, asked] = [signal(), signal()];
    const work = withTransaction(async () => {
      await notes.createOne({ id: 1 });
      written.give();
      await asked.given;
      throw new Error('Undo');
    });
    await written.given;
    const count = notes.count({});
    asked.give();
    await expect(work).rejects.toThrow('Undo');
    expect(await count).toBe(0);
  });

  onServers('sends reads to a replica, and writes with their checks to the primary', async () => {
    // The replica is another database, which lags for ever.
    const [master, replica] = [db, other].map(({ dataSource }) => ({
      url: (dataSource.options as { url: string }).url,
    }));
    const options = { type: kind as 'postgres', replication: { master, slaves: [replica] }, entities: [Note] };
    const replicated = await new DataSource(options).initialize();
    try {
      const notes = new TypeOrmQueryService(replicated.getRepository(Note));
      await notes.createMany([{ id: 1 }, { id: 2 }]);
      await notes.updateOne(1, { text: 'fresh' });
      const note = await notes.setRelation('parent', 2, 1);
      const seen = async (opts?: object) => [
        await notes.count({}, opts),
        (await notes.findById(1, opts))?.text,
        (await notes.findRelation(Note, 'parent', note, opts))?.text,
      ];
      expect(await seen()).toEqual([0, undefined, undefined]);
      expect(await seen({ fromPrimary: true })).toEqual([2, 'fresh', 'fresh']);
      expect(await withTransaction(() => seen())).toEqual([2, 'fresh', 'fresh']);
    } finally {
      await replicated.destroy();
    }
  });

  onServers('sees, in a transaction that has read before, what another has written since', async () => {
    const notes = db.service(Note);
    await notes.createOne({ id: 1, text: 'a' });
    await withTransaction(async () => {
      await notes.getById(1);
      await db.dataSource.getRepository(Note).update(1, { text: 'b' });
      await notes.updateOne(1, { text: 'a' });
    });
    expect(await valuesOf(notes, 'text')).toEqual(['a']);
  });

  onServers('leaves a connection free for code that takes no part in the transactions', async () => {
    const notes = db.service(Note);
    const outside = () => db.dataSource.getRepository(Note).count();
    await Promise.all(range(30).map((id) => withTransaction(() => notes.createOne({ id }).then(outside))));
    expect(await notes.count({})).toBe(30);
  });

  onServers('runs an override of getById before it locks, and loses no change that came between', async () => {
    class Touching extends TypeOrmQueryService<Note> {
      override async getById(id: number, opts?: object) {
        const note = await super.getById(id, opts);
        await db.dataSource.getRepository(Note).update(id, { text: `${note.text}!` });
        return note;
      }
    }
    const notes = new Touching(db.dataSource.getRepository(Note));
    await notes.createMany([{ id: 1, text: 'a' }, { id: 2 }]);
    expect(await notes.updateOne(2, { parentId: 1 })).toMatchObject({ text: '!', parentId: 1 });
    const outdated = notes.updateOne(1, { parentId: 1 }, { filter: { text: { eq: 'a' } } });
    await expect(outdated).rejects.toEqual(refusal('NOT_FOUND'));
    expect(await notes.query(byId)).toMatchObject([
      { text: 'a!', parentId: null },
      { text: '!', parentId: 1 },
    ]);
  });

  onServers('keeps all or nothing of two transactions that deadlock, even if they carry on', async () => {
    const notes = db.service(Note);
    await notes.createMany([{ id: 1 }, { id: 2 }]);
    const locked = [signal(), signal()];
    const errors: unknown[] = [];
    const crossing = (n: number) =>
      withTransaction(async () => {
        await notes.createOne({ id: 10 + n });
        await notes.updateOne(1 + n, { text: 'first' });
        locked[n].give();
        await locked[1 - n].given;
        await notes.updateOne(2 - n, { text: 'second' }).catch((error) => errors.push(error));
        await notes.createOne({ id: 20 + n });
      });
    const outcomes = await Promise.allSettled([crossing(0), crossing(1)]);
    const kept = [0, 1].filter((n) => outcomes[n].status === 'fulfilled');
    expect(errors).toEqual([refusal('CONFLICT', 'Try again')]);
    expect(await valuesOf(notes, 'id', { filter: { id: { gt: 2 } }, ...byId })).toEqual(
      [10, 20].flatMap((id) => kept.map((n) => id + n)),
    );
  });

  on('postgres')('does not report a commit that the server turned into a rollback', async () => {
    const notes = db.service(Note);
    const work = withTransaction(async () => {
      await notes.createOne({ id: 1 });
      await notes.repo.query('SELECT 1 / 0').catch(() => undefined);
    });
    await expect(work).rejects.toThrow('cannot go on');
    expect(await notes.count({})).toBe(0);
  });

  on('postgres')('explains a constraint that fails only at the commit', async () => {
    await db.dataSource.query('ALTER TABLE note ADD CONSTRAINT one_child UNIQUE ("parentId") INITIALLY DEFERRED');
    const notes = db.service(Note);
    const work = withTransaction(() => notes.createMany(range(2).map((id) => ({ id, parentId: 1 }))));
    await expect(work).rejects.toEqual(refusal('CONFLICT', 'Another Note already has this parentId.'));
    expect(await notes.count({})).toBe(0);
  });

  on('postgres')('writes nothing and leaks nothing when the server drops the connection mid-write', async () => {
    const notes = other.service(Note);
    for (const attempt of range(3)) {
      const work = withTransaction(async () => {
        await notes.createOne({ id: attempt });
        const [{ pid }] = await notes.repo.query('SELECT pg_backend_pid() AS pid');
        await db.dataSource.query('SELECT pg_terminate_backend($1, 5000)', [pid]);
        await notes.createOne({ id: 10 + attempt });
      });
      await expect(work).rejects.toThrow();
    }
    // With a pool of one, a leaked connection would make this wait for ever.
    await notes.createOne({ id: 7 });
    expect(await valuesOf(notes, 'id')).toEqual([7]);
  });
});
