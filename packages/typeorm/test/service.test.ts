import { Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import {
  Assembler,
  AssemblerQueryService,
  ClassTransformerAssembler,
  DefaultAssembler,
  type FindByIdOptions,
  getQueryServiceToken,
  type Query,
  QueryService,
  SortNulls,
  transformQuery,
  withTransaction,
} from 'quernel/core';
import { FilterQueryBuilder, NestjsQueryTypeOrmModule, TypeOrmQueryService } from 'quernel/typeorm';
import { Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryColumn, Repository } from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { useDatabase } from './support/data-source.js';
import { asc, desc, of, pluck, refusal, valuesOf } from './support/rows.js';

@Entity()
class List {
  @PrimaryColumn() code!: string;
  @OneToMany('Task', 'list') tasks?: object[];
}

@Entity()
class Task {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column('int', { nullable: true }) hours: number | null = 1;
  @Column({ nullable: true }) listCode!: string;
  @DeleteDateColumn() deletedAt!: Date;
  @ManyToOne(() => List, 'tasks') list?: List;
}

describe.each(DATABASES)('TypeOrmQueryService on %s', (kind) => {
  const db = useDatabase(kind, [List, Task]);
  const repo = () => db.dataSource.getRepository(Task);
  const titles = async () => pluck(await repo().find({ order: { id: 'ASC' } }), 'title');
  beforeEach(async () => {
    await db.dataSource.query('DELETE FROM task');
    await db.save(List, { code: 'home' }, { code: 'work' });
    await db.save(
      Task,
      { id: 1, title: 'cook', hours: 2, listCode: 'home' },
      { id: 2, title: 'plan :hours', hours: null, listCode: 'work' },
      { id: 3, title: 'mend', hours: 5, listCode: 'home' },
    );
  });

  it('adds no order to a query that neither sorts nor pages, and stops at one row more than maxRows', async () => {
    const statements = await db.log.during(() => db.service(Task).query({}));
    expect(statements).toEqual([expect.not.stringContaining('ORDER BY')]);
    expect(await db.service(Task).query({}, { maxRows: 1 })).toHaveLength(2);
  });

  it('takes a page in digits, as a controller gets it from a URL', async () => {
    const page = (paging: object) => valuesOf(db.service(Task), 'id', { paging });
    expect(await page({ limit: '1', offset: '1' })).toEqual([2]);
    await expect(page({ limit: '1; --' })).rejects.toEqual(refusal('BAD_REQUEST', 'paging.limit'));
  });

  it("goes through a repository's own createQueryBuilder", async () => {
    const scoped = repo().extend({
      createQueryBuilder(...args: never[]) {
        return Repository.prototype.createQueryBuilder.apply(this, args as never).where({ listCode: 'home' });
      },
    });
    const tasks = new TypeOrmQueryService<Task>(scoped);
    expect(await valuesOf(tasks, 'id', { sorting: [asc('id')] })).toEqual([1, 3]);
    expect([await tasks.count({}), await tasks.findById(2)]).toEqual([2, undefined]);
    await expect(tasks.updateOne(2, { title: 'x' })).rejects.toEqual(refusal('NOT_FOUND'));
  });

  it('updates and deletes many with one statement each', async () => {
    const tasks = db.service(Task);
    const statements = await db.log.during(async () => {
      await tasks.updateMany({ title: 'done' }, { list: { code: { eq: 'home' } } });
      await tasks.deleteMany({ list: { code: { eq: 'work' } } });
    });
    expect(statements.flatMap((sql) => /^(SELECT|UPDATE|DELETE)/.exec(sql)?.[1] ?? [])).toEqual(['UPDATE', 'DELETE']);
    expect(await titles()).toEqual(['done', 'done']);
  });

  it('deletes softly and restores where the service says so', async () => {
    const tasks = db.service(Task, { useSoftDelete: true });
    expect(await tasks.deleteOne(1)).toMatchObject({ id: 1, deletedAt: expect.anything() });
    expect(await tasks.deleteMany({ list: { code: { eq: 'home' } } })).toEqual({ deletedCount: 1 });
    expect(await tasks.restoreOne(3)).toMatchObject({ title: 'mend' });
    expect(await tasks.restoreMany({ list: { code: { eq: 'home' } } })).toEqual({ updatedCount: 1 });
    expect(await titles()).toHaveLength(3);
  });

  it("keeps a driver's error as the cause", async () => {
    const error = await db
      .service(Task)
      .updateOne(1, { listCode: 'none' })
      .catch((reason) => reason);
    expect(error).toMatchObject({ code: 'BAD_REQUEST', cause: { name: 'QueryFailedError' } });
  });

  (kind === 'postgres' ? it.skip : it)('blames the client for a query that is too deep for the database', async () => {
    const filter = Array.from({ length: 40 }).reduce<object>((inner) => ({ list: { tasks: inner } }), {
      id: { eq: 1 },
    });
    await expect(db.service(Task).count(filter)).rejects.toEqual(
      refusal('BAD_REQUEST', /too complex for (sqlite|mysql)/),
    );
  });

  it('refuses a relation write of the wrong number, and an update that sets nothing', async () => {
    await expect(db.service(Task).addRelations('list', 1, ['work'])).rejects.toEqual(refusal('BAD_REQUEST', 'to-one'));
    await expect(db.service(Task).updateMany({}, {})).rejects.toEqual(refusal('BAD_REQUEST', 'sets no field'));
  });

  it('uses a relation that was looked ahead without a statement, unless a filter applies', async () => {
    const tasks = db.service(Task);
    const rows = await tasks.query({ relations: [{ name: 'list', query: {} }], sorting: [asc('id')] });
    const codes = async (filter = {}) =>
      [...(await tasks.findRelation(List, 'list', rows, { lookedAhead: true, filter })).values()].map(
        (list) => list?.code,
      );
    expect(await db.log.during(async () => expect(await codes()).toEqual(['home', 'work', 'home']))).toEqual([]);
    expect(await codes({ code: { eq: 'work' } })).toEqual([undefined, 'work', undefined]);
  });

  describe('with assemblers', () => {
    class TaskDto {
      id!: number;
      name!: string;
    }
    @Assembler(TaskDto, Task)
    class TaskAssembler extends ClassTransformerAssembler<TaskDto, Task> {
      override convertToDTO = async ({ id, title }: Task) => ({ id, name: title });
      override convertQuery = (query: Query<TaskDto>) =>
        transformQuery<TaskDto, Task>(query, { id: 'id', name: 'title' });
    }

    it("converts a relation's query and rows with the related pair's assembler", async () => {
      const lists = db.service(List);
      const query = { filter: { name: { neq: 'x' } }, sorting: [desc('name')] };
      const expected = [3, 1].map((id) => new AssemblerQueryService(new TaskAssembler(), db.service(Task)).getById(id));
      expect(await lists.queryRelations(TaskDto, 'tasks', await lists.getById('home'), query)).toEqual(
        await Promise.all(expected),
      );
    });

    it("gives an entity's initial values to new rows only, and passes useSoftDelete on", async () => {
      class PlainTask {
        id!: number;
        title!: string;
      }
      const tasks = new AssemblerQueryService(new DefaultAssembler(PlainTask, Task), db.service(Task));
      await tasks.updateOne(1, { title: 'bake' });
      await tasks.upsertMany(
        [3, 4].map((id) => ({ id, title: 'sew' })),
        { key: ['id'] },
      );
      await tasks.deleteMany({ id: { eq: 4 } }, { useSoftDelete: true });
      expect(await valuesOf(db.service(Task), 'hours', { sorting: [asc('id')] }, { withDeleted: true })).toEqual([
        2,
        null,
        5,
        1,
      ]);
    });
  });

  describe('subclassed', () => {
    it('lets an override of findById guard every write to one row', async () => {
      class HomeOnly extends TypeOrmQueryService<Task> {
        override findById(id: string | number, opts?: FindByIdOptions<Task>) {
          return super.findById(id, { ...opts, filter: { listCode: { eq: 'home' } } });
        }
      }
      const tasks = new HomeOnly(repo(), { useSoftDelete: true });
      const attempts = [
        () => tasks.getById(2),
        () => tasks.updateOne(2, { title: 'x' }),
        () => tasks.upsertOne({ id: 2, title: 'x' }, { key: ['id'] }),
        () => tasks.deleteOne(2),
        () => tasks.restoreOne(2),
        () => tasks.setRelation('list', 2, 'home'),
      ];
      for (const attempt of attempts) await expect(attempt()).rejects.toEqual(refusal('NOT_FOUND', 'Task with id: 2'));
    });

    it("puts a subclass's own use of the repository into the transaction, also as its first use", async () => {
      class Handmade extends TypeOrmQueryService<Task> {
        async rework() {
          await this.repo.save({ id: 9, title: 'new' });
          await this.repo.manager.transaction((manager) => manager.update(Task, 1, { title: 'changed' }));
          await this.filterQueryBuilder.delete({ filter: { id: { eq: 2 } } }).execute();
          return pluck(await this.repo.find({ order: { id: 'ASC' } }), 'title');
        }
      }
      const tasks = new Handmade(repo());
      const undone = withTransaction(async () => Promise.reject(new Error((await tasks.rework())?.join())));
      await expect(undone).rejects.toThrow('changed,mend,new');
      expect(await titles()).toEqual(['cook', 'plan :hours', 'mend']);
      await withTransaction(() => tasks.rework());
      expect(await titles()).toEqual(['changed', 'mend', 'new']);
    });

    it("works in the app's own transaction when it is given that transaction's repository", async () => {
      const work = db.dataSource.transaction(async (manager) => {
        const tasks = new TypeOrmQueryService(manager.getRepository(Task));
        await Promise.allSettled([tasks.updateOne(1, { listCode: 'none' }), tasks.deleteOne(2), tasks.deleteOne(3)]);
        throw new Error(`${await tasks.count({})} left`);
      });
      await expect(work).rejects.toThrow('1 left');
      expect(await titles()).toHaveLength(3);
    });
  });

  describe('filterQueryBuilder', () => {
    const builders = () => db.service(Task).filterQueryBuilder;

    it('gives builders that can be extended', async () => {
      const filter = { list: { code: { eq: 'home' } }, title: { neq: ':hours' } };
      const long = builders().select({ filter }).andWhere('Task.hours > :hours', { hours: 2 });
      expect(pluck(await long.getMany(), 'id')).toEqual([3]);
      expect(await builders().selectById([1, 2], { filter }).getCount()).toBe(1);
      const sums = builders().aggregate({ filter }, { sum: of('hours'), having: { count: { id: { eq: 2 } } } });
      expect(Number((await sums.getRawOne()).a0)).toBe(7);
    });

    it("adds a filter, an order and a page to the app's builder", async () => {
      const builder = repo().createQueryBuilder('t').leftJoinAndSelect('t.list', 'l');
      builders().applyFilter(builder, { title: { notLike: 'c%' } }, 't');
      builders().applySorting(builder, [{ ...desc('hours'), nulls: SortNulls.NULLS_LAST }], 't');
      expect(await builders().applyPaging(builder, { offset: 1 }).getMany()).toMatchObject([
        { id: 2, list: { code: 'work' } },
      ]);
    });

    it("gives builders for a relation's rows", async () => {
      const related = db.service(List).getRelationQueryBuilder<Task>('tasks');
      expect(pluck(await related.select({ code: 'home' }, { sorting: [desc('id')] }).getMany(), 'id')).toEqual([3, 1]);
      expect(Number((await related.aggregate({ code: 'work' }, {}, { count: of('id') }).getRawOne()).a0)).toBe(1);
    });

    it('runs every read and bulk write through a subclass', async () => {
      class NotTheFirst extends FilterQueryBuilder<Task> {
        override applyFilter(builder: any, filter = {}, alias?: string) {
          return super.applyFilter(builder, { and: [filter, { id: { neq: 1 } }] }, alias);
        }
      }
      const tasks = db.service(Task, { filterQueryBuilder: new NotTheFirst(repo()) });
      const byList = { ...desc('list.code'), where: { list: { code: { eq: 'home' } } }, nulls: SortNulls.NULLS_LAST };
      expect(await valuesOf(tasks, 'id', { sorting: [byList], paging: { limit: 5 } })).toEqual([3, 2]);
      expect([await tasks.count({}), await tasks.findById(1)]).toEqual([2, undefined]);
      const sorting = [{ part: 'groupBy' as const, ...desc('listCode') }];
      expect(
        await tasks.aggregate({}, { groupBy: of('listCode'), sum: of('hours'), sorting, paging: { offset: 1 } }),
      ).toEqual([{ groupBy: { listCode: 'home' }, sum: { hours: 5 } }]);
      expect(await tasks.updateMany({ title: 'x' }, {})).toEqual({ updatedCount: 2 });
      expect(await tasks.deleteMany({}, { useSoftDelete: true })).toEqual({ deletedCount: 2 });
      expect(await valuesOf(tasks, 'title', {}, { withDeleted: true })).toEqual(['x', 'x']);
    });
  });
});

describe('TypeOrmQueryService over a mock repository', () => {
  it('is constructed without reading it, and keeps it', async () => {
    const repo = { target: Task } as unknown as Repository<Task>;
    const tasks = new TypeOrmQueryService(repo);
    expect(tasks).toMatchObject({ EntityClass: Task, useSoftDelete: false });
    expect(await withTransaction(() => tasks.repo)).toBe(repo);
    expect(tasks.describeStore()).toBeUndefined();
  });
});

describe('NestjsQueryTypeOrmModule', () => {
  it('provides services and repositories from a named data source', async () => {
    @QueryService(Task)
    class Tasks extends TypeOrmQueryService<Task> {
      constructor(@InjectRepository(Task, 'chores') repo: Repository<Task>) {
        super(repo);
      }
    }
    @Module({ imports: [NestjsQueryTypeOrmModule.forFeature([Task], 'chores')], providers: [Tasks] })
    class TaskModule {}
    const source = TypeOrmModule.forRoot({ name: 'chores', type: 'sqljs', entities: [List, Task], synchronize: true });
    const app = await Test.createTestingModule({ imports: [source, TaskModule] }).compile();

    await app.get(Tasks).createOne({ id: 1, title: 'cook' });
    expect(await valuesOf(app.get<QueryService<Task>>(getQueryServiceToken(Task)), 'title')).toEqual(['cook']);
    await app.close();
  });
});
