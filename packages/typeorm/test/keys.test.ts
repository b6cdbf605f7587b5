import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  RelationId,
} from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { useDatabase } from './support/data-source.js';
import { asc, desc, inOrder, of, pluck, refusal, valuesOf } from './support/rows.js';

const UUIDS = ['00000000-0000-4000-8000-00000000000a', '00000000-0000-4000-8000-00000000000b'];

describe.each(DATABASES)('keys on %s', (kind) => {
  describe.each([
    ["text holding , and '", 'varchar', ["a,b'", 'a']],
    ['uuid', kind === 'postgres' ? 'uuid' : 'varchar', UUIDS],
    ['bigint above 2^53', 'bigint', ['9007199254740992', '9007199254740993']],
  ] as const)('of type %s', (_, type, keys) => {
    @Entity()
    class Box {
      @PrimaryColumn({ type }) code!: string;
      @Column() label!: string;
      @OneToMany('Item', 'box') items?: object[];
      @ManyToMany('Item') @JoinTable() wishes?: object[];
    }
    @Entity()
    class Item {
      @PrimaryColumn() name!: string;
      @Column({ type, nullable: true }) boxCode!: string;
      @ManyToOne(() => Box, 'items') box?: Box;
    }
    const db = useDatabase(kind, [Box, Item]);
    beforeAll(async () => {
      for (const [n, code] of keys.entries()) {
        await db.service(Box).createOne({ code, label: `box ${n}` });
        await db.service(Item).createOne({ name: `item ${n}`, boxCode: code });
      }
    });

    it('lets every row meet its own parent', async () => {
      const [boxes, items] = [db.service(Box), db.service(Item)];
      const parents = await boxes.query({ sorting: [asc('label')] });
      expect(pluck(parents, 'code')).toEqual(keys);
      const lists = await inOrder(parents, boxes.queryRelations(Item, 'items', parents, { paging: { limit: 5 } }));
      expect(lists.map((list) => pluck(list, 'name'))).toEqual([['item 0'], ['item 1']]);
      const children = await items.query({ sorting: [asc('name')] });
      const owners = await inOrder(children, items.findRelation(Box, 'box', children));
      expect(owners.map((box) => box?.label)).toEqual(['box 0', 'box 1']);
    });

    it('writes to exactly the row that a key names', async () => {
      const boxes = db.service(Box);
      const box = await boxes.addRelations('wishes', keys[1], ['item 0']);
      expect(await valuesOf(boxes, 'code', { filter: { wishes: { name: { eq: 'item 0' } } } })).toEqual([box.code]);
      // TypeORM reads a row again before it saves it, and SQLite's drivers then round such a key.
      if (kind === 'sqlite' && type === 'bigint') await boxes.updateMany({ label: 'one' }, { code: { eq: keys[1] } });
      else await boxes.updateOne(keys[1], { label: 'one' });
      expect(await boxes.updateMany({ label: 'zero' }, { items: { name: { eq: 'item 0' } } } as never)).toEqual({
        updatedCount: 1,
      });
      expect(await boxes.query({ sorting: [desc('label')] })).toEqual([
        { code: keys[0], label: 'zero' },
        { code: keys[1], label: 'one' },
      ]);
    });
  });

  describe('of two columns', () => {
    @Entity()
    class Shelf {
      @PrimaryColumn({ length: 9 }) room!: string;
      @PrimaryColumn({ length: 9 }) place!: string;
      @Column({ default: '' }) note!: string;
      @OneToMany('Book', 'shelf') books?: { title: string }[];
      @ManyToMany('Shelf') @JoinTable() neighbours?: object[];
    }
    @Entity()
    class Book {
      @PrimaryColumn() title!: string;
      @ManyToOne(() => Shelf, 'books') shelf?: Shelf;
    }
    const db = useDatabase(kind, [Shelf, Book]);
    const KEYS = [
      { room: 'a', place: 'b,c' },
      { room: 'a,b', place: 'c' },
      { room: 'a', place: 'c' },
    ];
    beforeAll(async () => {
      await db.save(Shelf, ...KEYS);
      await db.save(
        Book,
        { title: 'x', shelf: KEYS[0] },
        { title: 'y', shelf: KEYS[1] },
        { title: 'z', shelf: KEYS[1] },
      );
    });

    it('reads in both directions', async () => {
      const [shelves, books] = [db.service(Shelf), db.service(Book)];
      const parents = await Promise.all(KEYS.map((key) => shelves.getById(key as never)));
      expect(await inOrder(parents, shelves.countRelations(Book, 'books', parents, {}))).toEqual([1, 2, 0]);
      const children = await books.query({ sorting: [desc('shelf.place'), desc('title')] });
      expect(pluck(children, 'title')).toEqual(['z', 'y', 'x']);
      expect(await inOrder(children, books.findRelation(Shelf, 'shelf', children))).toMatchObject([
        KEYS[1],
        KEYS[1],
        KEYS[0],
      ]);
    });

    it('writes', async () => {
      const shelves = db.service(Shelf);
      const [first, second, third] = KEYS as never[];
      await shelves.setRelations('neighbours', first, [second, third]);
      const shelf = await shelves.removeRelations('neighbours', first, [third]);
      expect(await shelves.queryRelations(Shelf, 'neighbours', shelf, {})).toMatchObject([second]);
      expect(await shelves.updateMany({ note: 'full' }, { booksCount: { gt: 1 } })).toEqual({ updatedCount: 1 });
      expect(await shelves.upsertOne({ ...KEYS[2], note: 'bare' }, { key: ['place', 'room'] })).toMatchObject({
        created: false,
      });
      expect(await shelves.query({ filter: { note: { neq: '' } }, sorting: [asc('note')] })).toMatchObject([
        third,
        second,
      ]);
      await expect(shelves.getById('a')).rejects.toEqual(refusal('BAD_REQUEST', 'an object with room and place'));
    });
  });

  describe('that have no property, or point at another column', () => {
    @Entity()
    class Team {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ unique: true }) slug!: string;
      @OneToMany('Player', 'team') players?: object[];
    }
    @Entity()
    class Player {
      @PrimaryColumn() name!: string;
      @ManyToOne(() => Team, 'players') @JoinColumn({ name: 'team_slug', referencedColumnName: 'slug' }) team?: Team;
      @ManyToOne('Player') coach?: Player;
      @RelationId('coach') coachKey!: string;
      @ManyToOne(() => Team, { lazy: true }) formerTeam?: Promise<Team>;
    }
    const db = useDatabase(kind, [Team, Player]);
    beforeAll(async () => {
      const [red, blue] = await db.save(Team, { slug: 'red' }, { slug: 'blue' });
      const [ann] = await db.save(Player, { name: 'ann', team: blue });
      await db.save(Player, { name: 'bob', team: red, coach: ann });
    });

    it('follows them', async () => {
      const players = db.service(Player);
      const both = await players.query({ sorting: [asc('name')] });
      expect(pluck(both, 'coachKey')).toEqual([null, 'ann']);
      expect((await inOrder(both, players.findRelation(Team, 'team', both))).map((team) => team?.slug)).toEqual([
        'blue',
        'red',
      ]);
      expect(await valuesOf(players, 'name', { filter: { coach: { team: { slug: { eq: 'blue' } } } } })).toEqual([
        'bob',
      ]);
    });

    it.each(['coach', 'coachKey', 'coachName'])('filters and groups by the foreign key as %s', async (field) => {
      const players = db.service(Player);
      expect(await valuesOf(players, 'name', { filter: { [field]: { eq: 'ann' } } })).toEqual(['bob']);
      expect(await players.aggregate({}, { count: of(field as never) })).toEqual([{ count: { [field]: 1 } }]);
    });

    it('sets them, also for a lazy relation', async () => {
      const players = db.service(Player);
      await players.setRelation('team', 'ann', 1);
      await players.setRelation('formerTeam', 'ann', 2);
      const ann = await players.getById('ann');
      expect(await players.findRelation(Team, 'team', ann)).toMatchObject({ slug: 'red' });
      expect(await ann.formerTeam).toMatchObject({ slug: 'blue' });
      expect(players.describeStore()?.relation?.('team')).toEqual({
        keyHolder: 'owner',
        ownerFields: [],
        targetFields: ['slug'],
      });
    });
  });

  describe('with long and reserved names, JSON and a link entity', () => {
    const LONG = 'aRelationWithANameThatIsLongEnoughToPushAnyAliasBeyondTheLimit';
    @Entity('an_owner_table_with_a_name_that_takes_up_much_of_an_alias')
    class Group {
      @PrimaryGeneratedColumn() id!: number;
      @ManyToMany('User')
      @JoinTable({
        name: 'membership',
        joinColumn: { name: 'groupId' },
        inverseJoinColumn: { name: 'userId' },
        synchronize: false,
      })
      [LONG]?: object[];
    }
    @Entity()
    class User {
      @PrimaryGeneratedColumn() id!: number;
      @Column() order!: number;
      @Column({ type: kind === 'sqlite' ? 'simple-json' : 'json' }) settings!: object;
    }
    @Entity('membership')
    class Membership {
      @PrimaryColumn() groupId!: number;
      @PrimaryColumn() userId!: number;
      @DeleteDateColumn() leftAt!: Date;
    }
    const db = useDatabase(kind, [Group, User, Membership]);
    beforeAll(async () => {
      const groups = await db.save(Group, ...Array.from({ length: 50 }, (_, n) => ({ id: n + 1 })));
      await db.save(User, ...[1, 2, 3].map((order) => ({ order, settings: { theme: order } })));
      const links = groups.flatMap(({ id }) => [1, 2, 3].map((userId) => ({ groupId: id, userId })));
      await db.dataSource.getRepository(Membership).insert(links);
      await db.dataSource.getRepository(Membership).softDelete({ userId: 3 });
    });

    it('reads 50 parents with one statement each time, without the deleted links', async () => {
      const groups = db.service(Group);
      const parents = await groups.query({ filter: { [LONG]: { order: { eq: 2 } } } as never });
      const query = { sorting: [desc('order')], paging: { limit: 1 } };
      const statements = await db.log.during(async () => {
        const each = (result: unknown) => Array.from({ length: 50 }, () => result);
        expect(await inOrder(parents, groups.queryRelations(User, LONG, parents, query))).toEqual(
          each([{ id: 2, order: 2, settings: { theme: 2 } }]),
        );
        expect(await inOrder(parents, groups.countRelations(User, LONG, parents, {}))).toEqual(each(2));
        expect(
          await inOrder(parents, groups.aggregateRelations(User, LONG, parents, {}, { sum: of('order') })),
        ).toEqual(each([{ sum: { order: 3 } }]));
      });
      expect(statements).toHaveLength(3);
      expect(await groups.count({ [LONG]: { order: { eq: 3 } } } as never)).toBe(0);
      expect(await groups.countRelations(User, LONG, parents[0], {}, { withDeleted: true })).toBe(3);
    });

    it('brings a deleted link back when its member is added again', async () => {
      const groups = db.service(Group);
      expect(await groups.countRelations(User, LONG, await groups.addRelations(LONG, 1, [3]), {})).toBe(3);
      expect(await groups.count({ [LONG]: { order: { eq: 3 } } } as never)).toBe(1);
    });
  });

  describe('that the database generates', () => {
    @Entity()
    class Ticket {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ unique: true }) email!: string;
    }
    const db = useDatabase(kind, [Ticket]);

    it('never upserts a row under another id than the given one', async () => {
      const tickets = db.service(Ticket);
      const outcome = await tickets.upsertOne({ id: 40, email: 'a' }, { key: ['id'] }).catch((error) => error);
      expect(outcome).toEqual(
        kind === 'postgres' ? refusal('BAD_REQUEST', 'chooses') : { row: { id: 40, email: 'a' }, created: true },
      );
      expect(await valuesOf(tickets, 'id')).toEqual(kind === 'postgres' ? [] : [40]);
    });

    it("upserts by the database's own idea of equal text", async () => {
      const tickets = db.service(Ticket);
      await tickets.createOne({ email: 'bo' });
      const results = await tickets.upsertMany([{ email: 'BO' }, { email: 'cy' }], { key: ['email'] });
      expect(pluck(results, 'created')).toEqual([kind !== 'mariadb', true]);
    });
  });
});
