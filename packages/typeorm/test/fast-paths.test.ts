import { withTransaction } from 'quernel/core';
import { TypeOrmQueryService } from 'quernel/typeorm';
import {
  BeforeInsert,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  Generated,
  Index,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { type TestContext, useDatabase } from './support/data-source.js';
import { desc, pluck, refusal, valuesOf } from './support/rows.js';

const onPostgres = DATABASES.includes('postgres') ? describe : describe.skip;

@Entity()
class Meter {
  @PrimaryGeneratedColumn() id!: number;
  @Column() reading!: number;
}

onPostgres('a transformer that gives raw SQL', () => {
  @Entity()
  class Sign {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ transformer: { to: () => () => "UPPER('open')", from: (text) => text } }) text!: string;
  }
  const db = useDatabase('postgres', [Sign]);

  it('has it run in an insert', async () => {
    await db.service(Sign).createOne({ text: 'any' });
    expect(await valuesOf(db.service(Sign), 'text')).toEqual(['OPEN']);
  });
});

onPostgres('prepared statements', () => {
  const prepared = async ({ dataSource }: TestContext) =>
    Number((await dataSource.query('SELECT count(*) FROM pg_prepared_statements'))[0].count);
  const above = (db: TestContext, gt: number) =>
    valuesOf(db.service(Meter), 'reading', { filter: { reading: { gt } } });
  const useMeters = (options?: object) => {
    const db = useDatabase('postgres', [Meter], { poolSize: 1, ...options });
    beforeAll(() => db.save(Meter, { reading: 5 }, { reading: 50 }));
    return db;
  };
  const [usual, off, pooled, migrated, busy] = [{}, { extra: { preparedStatements: false } }, {}, {}, {}].map(
    useMeters,
  );

  it('keeps a statement from its second use, outside transactions, and still logs it', async () => {
    await withTransaction(async () => {
      await usual.service(Meter).updateMany({ reading: 0 }, { reading: { eq: 0 } });
      for (const gt of [1, 2, 3]) await above(usual, gt);
    });
    expect([await above(usual, 1), await prepared(usual)]).toEqual([[5, 50], 0]);
    expect([await above(usual, 10), await above(usual, 99), await prepared(usual)]).toEqual([[50], [], 1]);
    expect(await usual.log.during(() => above(usual, 1))).toHaveLength(1);
  });

  it('keeps none where the data source says so', async () => {
    for (const gt of [1, 2, 3]) await above(off, gt);
    expect(await prepared(off)).toBe(0);
  });

  it('stops using them when the server has lost one, as behind a pooler', async () => {
    for (const gt of [1, 2]) await above(pooled, gt);
    await pooled.dataSource.query('DEALLOCATE ALL');
    for (const gt of [10, 11, 12]) expect(await above(pooled, gt)).toEqual([50]);
    expect(await prepared(pooled)).toBe(0);
  });

  it('goes on after a migration has changed the types of results and of parameters', async () => {
    const meters = migrated.service(Meter);
    for (const gt of [1, 2]) await above(migrated, gt);
    await migrated.dataSource.query('ALTER TABLE meter ALTER reading TYPE smallint');
    expect(await above(migrated, 10)).toEqual([50]);

    for (const reading of [1, 2]) await meters.createOne({ reading });
    await migrated.dataSource.query('ALTER TABLE meter ALTER reading TYPE integer');
    await meters.createOne({ reading: 100_000 });
    expect(await above(migrated, 10)).toEqual([50, 100_000]);
  });

  it('keeps at most 100 on a connection', async () => {
    for (let size = 1; size <= 120; size++) {
      const filter = { or: Array.from({ length: size }, (_, n) => ({ reading: { gt: 10 + n } })) };
      for (let round = 0; round < 2; round++) expect(await busy.service(Meter).count(filter)).toBe(1);
    }
    expect(await prepared(busy)).toBe(100);
  });
});

@Entity()
class Parcel {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) code!: string;
  @Column({ default: 7 }) weight!: number;
  @Column({ type: 'text', nullable: true }) note!: string | null;
  @Column({ type: 'text', nullable: true, default: 'none' }) label!: string | null;
  @Column({ type: 'numeric', precision: 6, scale: 2, default: 1.5 }) price!: string;
  @Column({ type: 'jsonb', nullable: true }) extras!: object;
  @Column({ type: 'text', array: true, default: '{}' }) tags!: string[];
  @Column({ type: 'enum', enum: ['new', 'sent'], default: 'new' }) state!: string;
  @Column({ type: 'date', nullable: true }) day!: string;
  @Column({ type: 'text', nullable: true, transformer: { to: (text) => text && `<${text}>`, from: (text) => text } })
  wrapped!: string;
  @Column({ insert: false, default: 'fixed' }) origin!: string;
  @Column({ generatedType: 'STORED', asExpression: 'weight * 2', insert: false, update: false }) double!: number;
  @Column() @Generated('increment') serial!: number;
  @VersionColumn() version!: number;
  @CreateDateColumn() createdAt!: Date;
  @DeleteDateColumn() deletedAt!: Date;
  @Column({ nullable: true }) meterId!: number;
  @ManyToOne(() => Meter) meter?: Meter;
}

@Entity()
class Stamped {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;

  @BeforeInsert()
  shout() {
    this.text = this.text.toUpperCase();
  }
}

onPostgres('inserts that need nothing of `save`', () => {
  const entities = [Parcel, Meter, Stamped];
  const [db, twin] = [useDatabase('postgres', entities), useDatabase('postgres', entities)];
  const kinds = (statements: string[]) => statements.map((sql) => sql.split(' ')[0]);

  it('give and store what `save` does, with one statement', async () => {
    const records = () => [
      { code: 'bare' },
      { code: 'nulls', note: null, label: null, extras: null as never },
      { code: "it's full", weight: 0, note: '', price: '2.50', extras: { a: [1] }, tags: ['a,b', '"'], meterId: 1 },
      { code: 'more', state: 'sent', day: '2020-02-29', wrapped: 'text', origin: 'ignored', version: 4 },
    ];
    for (const each of [db, twin]) await each.save(Meter, { reading: 1 });
    let created: Parcel[] = [];
    const statements = await db.log.during(async () => (created = await db.service(Parcel).createMany(records())));
    const timeless = (rows: Parcel[]) => rows.map((row) => ({ ...row, createdAt: expect.any(Date) }));
    const stored = (each: TestContext) => each.dataSource.query('SELECT * FROM parcel ORDER BY id');

    expect(kinds(statements)).toEqual(['INSERT']);
    expect(created[0]).toBeInstanceOf(Parcel);
    expect(created).toEqual(timeless(await twin.save(Parcel, ...records())));
    expect(await stored(db)).toEqual(timeless(await stored(twin)));
  });

  it('are all or nothing, also over several statements', async () => {
    const parcels = db.service(Parcel);
    for (const length of [2, 4000]) {
      const records = [...Array.from({ length }, (_, n) => ({ code: `batch ${n}` })), { code: 'batch 0' }];
      await expect(parcels.createMany(records)).rejects.toEqual(refusal('CONFLICT'));
    }
    expect(await parcels.count({ code: { like: 'batch%' } })).toBe(0);
  });

  it('leave a transaction usable when they fail in it', async () => {
    const parcels = db.service(Parcel);
    await withTransaction(async () => {
      await parcels.createOne({ code: 'kept 1' });
      await expect(parcels.createOne({ code: 'kept 1' })).rejects.toEqual(refusal('CONFLICT'));
      await parcels.createOne({ code: 'kept 2' });
    });
    expect(await parcels.count({ code: { like: 'kept%' } })).toBe(2);
  });

  it('step aside for a listener, a subscriber and a repository of the app', async () => {
    await db.service(Stamped).createMany([{ text: 'a' }, { text: 'b' }]);
    expect(await valuesOf(db.service(Stamped), 'text')).toEqual(['A', 'B']);

    const seen: number[] = [];
    db.dataSource.subscribers.push({ beforeInsert: ({ entity }) => void seen.push(entity.reading) });
    await db.service(Meter).createOne({ reading: 8 });
    db.dataSource.subscribers.pop();

    const stock = db.dataSource.getRepository(Meter);
    const custom = stock.extend({
      save(meters: Meter[]) {
        seen.push(meters[0].reading);
        return this.manager.save(Meter, meters);
      },
    } as object);
    await new TypeOrmQueryService(custom).createOne({ reading: 9 });
    expect(seen).toEqual([8, 9]);
  });
});

onPostgres.each([
  ['bigint', ['9007199254740993', '2', '3']],
  ['uuid', [1, 2, 3].map((n) => `00000000-0000-4000-8000-00000000000${n}`)],
  ['varchar', ['a,"b"', 'NULL', '{}']],
] as const)('pages for several parents with %s keys', (type, ids) => {
  @Entity()
  class Account {
    @PrimaryColumn(type) id!: string;
    @OneToMany('Transfer', 'payer') paid!: object[];
    @OneToMany('Transfer', 'payee') received!: object[];
  }

  @Entity()
  class Transfer {
    @PrimaryColumn() id!: number;
    @Index() @ManyToOne(() => Account) payer!: Account;
    @ManyToOne(() => Account) payee!: Account;
  }
  const db = useDatabase('postgres', [Account, Transfer]);

  it('are read one by one where there is an index, and in one pass where there is none', async () => {
    const accounts = await db.save(Account, ...ids.map((id) => ({ id })));
    const owners = [0, 1, 0, 0, 1, 0].map((index) => accounts[index]);
    await db.save(Transfer, ...owners.map((account, n) => ({ id: n + 1, payer: account, payee: account })));

    for (const relation of ['paid', 'received']) {
      const query = { sorting: [desc('id')], paging: { limit: 2, offset: 1 } };
      let pages = new Map<Account, Transfer[]>();
      const [statement] = await db.log.during(async () => {
        pages = await db.service(Account).queryRelations(Transfer, relation, accounts, query);
      });
      expect(accounts.map((account) => pluck(pages.get(account), 'id'))).toEqual([[4, 3], [2], []]);
      expect(statement.includes('LATERAL')).toBe(relation === 'paid');
    }
  });
});
