import { AsyncLocalStorage } from 'node:async_hooks';
import { Module } from '@nestjs/common';
import { getModelToken, SequelizeModule } from '@nestjs/sequelize';
import { Test } from '@nestjs/testing';
import { AssemblerQueryService, DefaultAssembler, getQueryServiceToken, GroupBy, withTransaction } from 'quernel/core';
import {
  currentTransaction,
  NestjsQuerySequelizeModule,
  SequelizeQueryService,
  toFindOptions,
} from 'quernel/sequelize';
import { Op, Sequelize } from 'sequelize';
import {
  AfterFind,
  BeforeCreate,
  BeforeFind,
  BelongsTo,
  BelongsToMany,
  Column,
  DataType,
  DefaultScope,
  ForeignKey,
  HasMany,
  Model,
  Scopes,
  Table,
} from 'sequelize-typescript';
import { anchorDate } from '../../core/src/internal.js';
import { asc, desc, ids, inOrder, refusal } from '../../../test/conformance/fixture.js';
import { DATABASES } from '../../../test/support/databases.js';
import { connectSequelize, createSequelizeDatabase } from '../../../test/support/sequelize/index.js';

function declareModels() {
  const tenant = { current: 'a', hooksSeen: [] as string[] };

  @DefaultScope(() => ({
    where: { [Op.and]: [{ banned: false }] },
    attributes: { exclude: ['secret'] },
    order: [['name', 'DESC']],
  }))
  @Table({ underscored: true, timestamps: false })
  class Author extends Model {
    @Column({ type: DataType.STRING, field: 'order' }) name!: string;
    @Column({ type: DataType.BOOLEAN, defaultValue: false }) banned!: boolean;
    @Column({
      type: DataType.STRING,
      set(value: string) {
        this.setDataValue('secret', `hash(${value})`);
      },
    })
    secret!: string;
    @HasMany(() => Post) posts!: object[];
  }

  @Scopes(() => ({ byAda: { include: [{ model: Author, where: { name: 'Ada' } }, Tag] } }))
  @Table({ underscored: true, paranoid: true })
  class Post extends Model {
    @Column({ type: DataType.STRING, field: 'the_title', validate: { len: { args: [1, 9], msg: 'Keep it short.' } } })
    title!: string;
    @Column(DataType.ENUM('low', 'high')) rank!: string;
    @Column(DataType.DATEONLY) day!: string;
    @Column(DataType.DATE(6)) at!: Date;
    @ForeignKey(() => Author) @Column(DataType.INTEGER) authorId!: number;
    @BelongsTo(() => Author) author!: object;
    @BelongsToMany(() => Tag, () => Tagging) tags!: object[];
    @HasMany(() => Note, { foreignKey: 'subjectId', constraints: false, scope: { subject: 'post' } }) notes!: object[];
  }

  @Table({ timestamps: false })
  class Tag extends Model {
    @Column({ type: DataType.STRING, primaryKey: true }) label!: string;
    @Column(DataType.INTEGER) uses!: number;
  }

  @Table({ paranoid: true })
  class Tagging extends Model {
    @ForeignKey(() => Post) @Column(DataType.INTEGER) postId!: number;
    @ForeignKey(() => Tag) @Column(DataType.STRING) tagLabel!: string;
  }

  @Table({ timestamps: false })
  class Note extends Model {
    @Column(DataType.STRING) tenant!: string;
    @Column(DataType.STRING) subject!: string;
    @Column(DataType.INTEGER) subjectId!: number;

    @BeforeFind static keepToTenant(options: any) {
      options.where = { ...options.where, tenant: tenant.current };
    }
    @AfterFind static noteFound() {
      tenant.hooksSeen.push('found');
    }
    @BeforeCreate static stamp(note: Note, { transaction }: any) {
      note.tenant = tenant.current;
      transaction.afterCommit(() => tenant.hooksSeen.push('committed'));
    }
  }
  return { models: { Author, Post, Tag, Tagging, Note }, tenant };
}

describe.each(DATABASES)('Sequelize models on %s', (kind) => {
  const { models, tenant } = declareModels();
  const { Author, Post, Tag, Tagging, Note } = models;
  const [authors, posts, tags, taggings, notes] = Object.values(models).map(
    (model) => new SequelizeQueryService<any>(model),
  );
  const labels = (rows: any[]) => rows.map(({ label }) => label);
  let db: Awaited<ReturnType<typeof connectSequelize>>;

  beforeAll(async () => void (db = await connectSequelize(kind, Object.values(models))));
  afterAll(() => db.close());
  beforeEach(async () => {
    for (const model of [Note, Tagging, Tag, Post, Author]) await model.unscoped().destroy({ where: {}, force: true });
    await Author.bulkCreate([
      { id: 101, name: 'Ada', secret: 'a' },
      { id: 102, name: 'Bo' },
      { id: 103, name: 'Cy', banned: true },
    ]);
    await Post.bulkCreate([
      { id: 1, title: 'b', authorId: 101, rank: 'high', day: '2024-01-07' },
      { id: 2, title: 'a', authorId: 101, rank: 'low', day: '2024-01-08' },
      { id: 3, title: 'c', authorId: 102 },
      { id: 4, title: 'd', authorId: 103 },
    ]);
    await Tag.bulkCreate(["$1,'?", 'plain', '\\$$'].map((label) => ({ label })));
    await Tagging.bulkCreate([
      { postId: 1, tagLabel: "$1,'?" },
      { postId: 1, tagLabel: 'plain' },
      { postId: 2, tagLabel: 'plain' },
    ]);
    await Note.bulkCreate([
      { id: 101, tenant: 'b', subject: 'post', subjectId: 1 },
      { id: 102, tenant: 'a', subject: 'author', subjectId: 1 },
      { id: 103, tenant: 'a', subject: 'post', subjectId: 1 },
    ]);
    tenant.hooksSeen = [];
  });

  describe('scopes', () => {
    it('keep rows and attributes from every read and write', async () => {
      expect(ids(await authors.query({ filter: { id: { gt: 0 } } }))).toEqual([102, 101]);
      expect(await authors.count({})).toBe(2);
      expect(await authors.aggregate({}, { max: [{ field: 'name' }] })).toEqual([{ max: { name: 'Bo' } }]);
      expect(await posts.count({ author: { name: { eq: 'Cy' } } })).toBe(0);
      const all = await posts.query({ sorting: [asc('id')] });
      const found = await inOrder(all, posts.findRelation<any>(Object, 'author', all));
      expect(found.map((author) => author && [author.name, author.secret])).toEqual([
        ['Ada', undefined],
        ['Ada', undefined],
        ['Bo', undefined],
        undefined,
      ]);
      await expect(authors.updateOne(103, { name: 'x' })).rejects.toEqual(refusal('NOT_FOUND'));
      expect(await authors.updateMany({ name: 'x' }, {})).toEqual({ updatedCount: 2 });
    });

    it("give way to a query's order", async () => {
      expect(ids(await authors.query({ sorting: [asc('id')] }))).toEqual([101, 102]);
    });

    it('may include other models', async () => {
      const byAda = new SequelizeQueryService<any>(Post.scope('byAda'));
      const page = await byAda.query({ sorting: [desc('tagsCount'), asc('title')], paging: { limit: 1 } });
      expect(page.map(({ id, tags }) => [id, tags.length])).toEqual([[1, 2]]);
      expect(ids(await byAda.query({ filter: { title: { neq: 'x' } }, paging: { limit: 1, offset: 1 } }))).toEqual([2]);
      expect(await byAda.count({})).toBe(2);
      expect(await byAda.findById(3)).toBeUndefined();
      expect(await byAda.deleteMany({})).toEqual({ deletedCount: 2 });
    });
  });

  it("keeps to an association's scope and to what beforeFind adds", async () => {
    const all = await posts.query({ paging: { limit: 1 } });
    for (const query of [{}, { paging: { limit: 1 } }]) {
      expect((await inOrder(all, posts.queryRelations<any>(Object, 'notes', all, query))).map(ids)).toEqual([[103]]);
    }
    expect(tenant.hooksSeen).toEqual(['found', 'found']);
    expect(await posts.countRelations(Object, 'notes', all[0], {})).toBe(1);
    expect(await notes.count({})).toBe(2);
    await posts.addRelations('notes', 2, [102]);
    expect(await notes.getById(102)).toMatchObject({ subject: 'post', subjectId: 2 });
    expect(await notes.deleteMany({})).toEqual({ deletedCount: 2 });
  });

  it('deletes a paranoid model softly, and refuses that for another', async () => {
    await posts.deleteOne(3);
    expect([await posts.count({}), await posts.count({}, { withDeleted: true })]).toEqual([3, 4]);
    expect(await posts.restoreOne(3)).toMatchObject({ id: 3, deletedAt: null });
    await expect(tags.deleteMany({}, { useSoftDelete: true })).rejects.toEqual(refusal('BAD_REQUEST', 'Sequelize'));
    expect(await tags.count({})).toBe(3);
  });

  it('hides a soft-deleted link, and brings it back', async () => {
    const tagsOfPost = async () =>
      labels(await posts.queryRelations(Object, 'tags', await posts.getById(1), {})).sort();
    await posts.setRelations('tags', 1, ['\\$$']);
    expect(await tagsOfPost()).toEqual(['\\$$']);
    expect(ids(await posts.query({ filter: { tags: { label: { eq: 'plain' } } } }))).toEqual([2]);
    await posts.addRelations('tags', 1, ["$1,'?"]);
    expect(await tagsOfPost()).toEqual(["$1,'?", '\\$$']);
  });

  it('writes rows whose keys look like parameters, or have two columns', async () => {
    expect(await tags.updateMany({ uses: 1 }, { label: { contains: '$' } })).toEqual({ updatedCount: 2 });
    expect(labels(await tags.query({ filter: { uses: { eq: 1 } } })).sort()).toEqual(["$1,'?", '\\$$']);
    await taggings.deleteOne({ postId: 1, tagLabel: "$1,'?" } as never);
    expect(await taggings.deleteMany({ tagLabel: { eq: 'plain' } })).toEqual({ deletedCount: 2 });
    expect(await taggings.count({})).toBe(0);
  });

  it('runs setters once and leaves defaults out of an update, also behind an assembler', async () => {
    class AuthorDto {}
    const dtos = new AssemblerQueryService<any, any>(new DefaultAssembler(AuthorDto, Author), authors);
    const created = await dtos.createOne({ name: 'Di', secret: 's' });
    expect(created).toEqual({ id: created.id, name: 'Di', secret: 'hash(s)', banned: false });
    await dtos.updateOne(101, { secret: 't' });
    await dtos.updateMany({ secret: 'u' }, { id: { eq: 102 } });
    const stored = await Author.unscoped().findAll({ where: { id: [101, 102] }, order: ['id'] });
    expect(stored.map(({ name, secret }) => `${name} ${secret}`)).toEqual(['Ada hash(t)', 'Bo hash(u)']);
    expect(await posts.findRelation(Author, 'author', await posts.getById(1))).toBeInstanceOf(Author);
  });

  it('runs validators', async () => {
    const refused = refusal('BAD_REQUEST', 'A value does not fit Post.title. Keep it short.');
    await expect(
      posts.createMany([
        { id: 8, title: 'fine' },
        { id: 9, title: 'far too long' },
      ]),
    ).rejects.toEqual(refused);
    await expect(posts.updateMany({ title: '' }, {})).rejects.toEqual(refused);
    expect(await posts.count({ title: { in: ['fine', ''] } })).toBe(0);
  });

  it('compares an enum in the order in which it sorts, and groups days', async () => {
    const [first, second] = await posts.query({ filter: { rank: { isNot: null } }, sorting: [asc('rank')] });
    expect(ids(await posts.query({ filter: { rank: { gt: first.rank } } }))).toEqual([second.id]);
    const groupBy = [{ field: 'day', args: { by: GroupBy.WEEK } }];
    expect(await posts.aggregate({ day: { gte: '2024-01-07' } }, { groupBy })).toEqual(
      ['2024-01-01', '2024-01-08'].map((day) => ({ groupBy: { day: new Date(day) } })),
    );
  });

  (kind === 'sqlite' ? it.skip : it)("goes on from a cursor's date by its microseconds", async () => {
    for (const id of [1, 2, 3]) {
      const at = db.sequelize.literal(`'2024-01-01 00:00:00.00000${id}'`);
      await Post.update({ at }, { where: { id } });
    }
    const after = anchorDate((await posts.getById(2)).at, { id: 2 });
    expect(ids(await posts.query({ filter: { at: { gt: after } } }))).toEqual([3]);
  });

  it("shares its transaction with hooks and with the app's own queries", async () => {
    const work = (outcome: () => void) =>
      withTransaction(async () => {
        await notes.createOne({});
        await Tag.destroy({ where: { label: '\\$$' }, transaction: await currentTransaction(db.sequelize) });
        expect(tenant.hooksSeen).not.toContain('committed');
        outcome();
      });
    await expect(work(() => JSON.parse('{'))).rejects.toThrow('JSON');
    expect([await notes.count({}), await tags.count({})]).toEqual([2, 3]);
    await work(() => undefined);
    expect([await notes.count({}), await tags.count({}), tenant.hooksSeen]).toEqual([3, 2, ['committed']]);
  });

  (kind === 'postgres' ? it : it.skip)(
    'does not report a commit that the database has turned into a rollback',
    async () => {
      const work = withTransaction(async () => {
        await tags.createOne({ label: 'lost' });
        await posts.count({ rank: { eq: 'unknown' } }).catch(() => undefined);
      });
      await expect(work).rejects.toThrow('aborted');
    },
  );

  it('joins the transaction that the app has begun under useCLS', async () => {
    const storage = new AsyncLocalStorage<Map<string, unknown>>();
    Sequelize.useCLS({
      run: (work: (context: object) => void) => storage.run(new Map(storage.getStore()), work, {}),
      bind: (work: unknown) => work,
      get: (key: string) => storage.getStore()?.get(key),
      set: (key: string, value: unknown) => storage.getStore()?.set(key, value),
    });
    const work = db.sequelize.transaction(async () => {
      await tags.createOne({ label: 'new' });
      expect([await tags.count({}), await Tag.count()]).toEqual([4, 4]);
      throw new Error('Undo');
    });
    await expect(work).rejects.toThrow('Undo');
    Object.assign(Sequelize, { _cls: undefined });
    expect(await tags.count({})).toBe(3);
  });

  it('uses a relation that was loaded with its parents', async () => {
    const all = await posts.query({ sorting: [asc('id')], relations: [{ name: 'author', query: {} }] });
    const dtos = await new DefaultAssembler<any, any>(Object, Post).convertToDTOs(all);
    const statements = await db.log.during(async () => {
      const found = await inOrder(dtos, posts.findRelation<any>(Object, 'author', dtos, { lookedAhead: true }));
      expect(found.map((author) => author?.name)).toEqual(['Ada', 'Ada', 'Bo', undefined]);
    });
    expect(statements).toEqual([]);
  });

  it('gives options that findAll runs, also with parameters of the app', async () => {
    const options = toFindOptions<any>(Post, {
      filter: { or: [{ tags: { label: { startsWith: '$1' } } }, { author: { name: { eq: 'Bo' } } }] },
      sorting: [desc('author.name')],
      paging: { limit: 5 },
    });
    expect(ids(await Post.findAll(options))).toEqual([3, 1]);
    const where = { [Op.and]: [options.where as object, db.sequelize.literal('the_title = $1')] };
    expect(ids(await Post.findAll({ ...options, where, bind: ['b'] }))).toEqual([1]);
  });
});

describe('NestjsQuerySequelizeModule', () => {
  it.each([['audit'], [{ name: 'audit' }]])('provides services and models on the connection %j', async (connection) => {
    const declare = (modelName: string) => {
      @Table({ timestamps: false, modelName })
      class Entry extends Model {}
      return Object.defineProperty(Entry, 'name', { value: modelName });
    };
    const [Main, Audit] = [declare('Main'), declare('Audit')];
    const { options } = await createSequelizeDatabase('sqlite');
    @Module({
      imports: [
        SequelizeModule.forRoot({ ...options, models: [Main] }),
        SequelizeModule.forRoot({ ...options, models: [Audit], name: 'audit' }),
        NestjsQuerySequelizeModule.forFeature([Main]),
        NestjsQuerySequelizeModule.forFeature([Audit], connection),
      ],
    })
    class AppModule {}
    const app = await Test.createTestingModule({ imports: [AppModule] }).compile();
    await Promise.all([Main.sync(), Audit.sync()]);

    await app.get(getQueryServiceToken(Audit)).createOne({});
    expect(await app.get(getModelToken(Audit, 'audit')).count()).toBe(1);
    expect(await app.get(getQueryServiceToken(Main)).count({})).toBe(0);
    expect(Audit.sequelize).not.toBe(Main.sequelize);
    await app.close();
  });
});
