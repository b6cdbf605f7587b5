import { runInThisContext } from 'node:vm';
import { Module } from '@nestjs/common';
import { Field, ID, Int, ObjectType } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import * as q from 'quernel/graphql';
import { FilterableField, IDField } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import * as orm from 'typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { DATABASES } from '../../../test/support/databases';
import { nodesOf } from '../../../test/support/graphql-app';
import { appForAll, withApp } from './support/apps';

// Each class is its own entity, as many apps have it.

const LONG = 'membersWhoseRelationHasANameThatMakesEveryAliasFarTooLong';

@Entity()
@ObjectType()
@q.QueryOptions({ pagingStrategy: q.PagingStrategies.NONE, filterDepth: 2 })
@q.FilterableCursorConnection('members', () => Member, { relationName: LONG, enableAggregate: true })
@q.OffsetConnection('everyone', () => Member, { relationName: LONG, withDeleted: true })
class Team {
  @PrimaryColumn() @IDField(() => ID) code!: string;
  @OneToMany(() => Member, (member) => member.team) [LONG]!: unknown[];
}

@Entity()
@ObjectType()
@q.KeySet(['id'])
@q.QueryOptions({ enableTotalCount: true })
@q.FilterableRelation('team', () => Team, { nullable: true })
class Member {
  @PrimaryColumn() @IDField(() => Int) id!: number;
  @Column({ type: 'int', nullable: true }) @FilterableField(() => Int, { nullable: true, name: 'rank' }) order!:
    number | null;
  @Column({ type: 'json', nullable: true }) notes?: object;
  @Column({ nullable: true }) teamCode?: string;
  @orm.DeleteDateColumn() deleted?: Date;
  @ManyToOne(() => Team, (team) => team[LONG]) team?: Team;
}

@Entity()
@ObjectType()
@q.QueryOptions({ pagingStrategy: q.PagingStrategies.NONE })
@q.UnPagedRelation('seats', () => Seat)
class Room {
  @PrimaryColumn() @FilterableField() house!: string;
  @PrimaryColumn() @FilterableField() door!: string;
  @OneToMany(() => Seat, (seat) => seat.room) seats!: unknown[];
}

@Entity()
@ObjectType()
@q.QueryOptions({ pagingStrategy: q.PagingStrategies.OFFSET })
@q.Relation('room', () => Room)
class Seat {
  @PrimaryColumn('uuid') @IDField(() => ID) id!: string;
  @Column() @FilterableField() label!: string;
  @ManyToOne(() => Room, (room) => room.seats) room!: Room;
}

@ObjectType()
@q.KeySet(['id'])
@q.Relation('previous', () => Tick, { nullable: true })
class Tick {
  @IDField(() => ID) id!: string;
  @FilterableField() at!: Date;
  @Field() label!: string;
}

const ticksOn = (kind: string) =>
  new orm.EntitySchema<Tick & { previous: Tick }>({
    name: 'Tick',
    target: Tick,
    columns: {
      // sql.js reads large integers as floating point.
      id: { type: kind === 'sqlite' ? 'varchar' : 'bigint', primary: true },
      at:
        kind === 'sqlite'
          ? { type: 'datetime' }
          : { type: kind === 'postgres' ? 'timestamp' : 'datetime', precision: 6 },
      label: { type: 'varchar' },
    },
    relations: { previous: { type: 'many-to-one', target: 'Tick' } },
  });

const CLASSES = [Team, Member, Room, Seat, Tick];

@Module({
  imports: [
    q.NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature(CLASSES)],
      resolvers: CLASSES.map((cls) => ({ DTOClass: cls, EntityClass: cls })),
    }),
  ],
})
class Club {}

const uuid = (n: number) => `00000000-0000-4000-8000-00000000000${n}`;
const BIG = ['9007199254740993', '9007199254740994', '9007199254740995'];

describe.each(DATABASES)('on %s', (database) => {
  const timeOf = (day: string, n: number) => `${day} 07:08:09.${database === 'sqlite' ? '00' : '12345'}${3 - n}`;
  const app = appForAll(
    () => ({ database, entities: [Team, Member, Room, Seat, ticksOn(database)], imports: [Club] }),
    async ({ dataSource: { manager } }) => {
      const crowd = Array.from({ length: 50 }, (_, n) => `z${n}`);
      await manager.insert(
        Team,
        ['a,b', "o'c", 'solo', ...crowd].map((code) => ({ code })),
      );
      await manager.insert(Member, [
        { id: 1, order: 2, teamCode: 'a,b', notes: { likes: 'tea' } },
        { id: 2, order: null, teamCode: 'a,b' },
        { id: 3, order: 1, teamCode: "o'c" },
        { id: 4, order: null, teamCode: 'solo' },
        { id: 5, order: 9, teamCode: 'solo', deleted: new Date() },
      ]);
      const rooms = [
        { house: 'a,b', door: 'c' },
        { house: 'a', door: 'b,c' },
      ];
      await manager.insert(Room, rooms);
      await manager.insert(
        Seat,
        [2, 1, 3].map((n) => ({ id: uuid(n), label: 'same', room: rooms[n % 2] })),
      );
      for (const [n, id] of BIG.entries()) {
        const previous = n ? `'${BIG[n - 1]}'` : 'NULL';
        await manager.query(
          `INSERT INTO tick VALUES ('${id}', '${timeOf('2024-05-06', n)}', 'tick ${n}', ${previous})`,
        );
      }
    },
  );
  const FEW = 'filter: { code: { notLike: "z%" } }';

  describe('relations', () => {
    it('give each parent its own page, page info and count, at any depth', async () => {
      const page = (inner: string) =>
        `members(paging: { first: 1 }) { totalCount pageInfo { hasNextPage } edges { node { id ${inner} } } }`;
      const { teams } = await app.data(`{ teams(${FEW}) { code ${page(`team { ${page('')} }`)} } }`);
      const summary = ({ totalCount, pageInfo, edges }: any) => [
        edges.length,
        edges[0].node.id,
        totalCount,
        pageInfo.hasNextPage,
      ];
      const expected = [
        [1, 1, 2, true],
        [1, 3, 1, false],
        [1, 4, 1, false],
      ];
      expect(teams.map(({ members }: any) => summary(members))).toEqual(expected);
      expect(teams.map(({ members }: any) => summary(members.edges[0].node.team.members))).toEqual(expected);
    });

    it('take as many statements for 53 parents as for 3', async () => {
      const statements = (args: string) =>
        app.log.during(() =>
          app.data(`{ teams(${args}) { members { totalCount edges { cursor } } membersAggregate { max { rank } } } }`),
        );
      expect([(await statements(FEW)).length, (await statements('filter: {}')).length]).toEqual([4, 4]);
    });

    it('meet their own parents through keys of two columns, uuids and big integers', async () => {
      const { rooms, ticks } = await app.data(`{
        rooms(sorting: { field: house, direction: ASC }) { seats { id room { door } } }
        ticks { edges { node { id previous { id } } } }
      }`);
      expect(rooms).toEqual([
        { seats: [1, 3].map((n) => ({ id: uuid(n), room: { door: 'b,c' } })) },
        { seats: [{ id: uuid(2), room: { door: 'c' } }] },
      ]);
      expect(nodesOf(ticks)).toEqual(BIG.map((id, n) => ({ id, previous: n ? { id: BIG[n - 1] } : null })));
    });

    it('leave soft-deleted rows out of reads, filters, counts and aggregates, unless withDeleted is set', async () => {
      expect(
        await app.data(`{
          team(id: "solo") { members { totalCount } membersAggregate { count { id } } everyone { totalCount nodes { id } } }
          teams(filter: { members: { rank: { eq: 9 } } }) { code }
        }`),
      ).toEqual({
        team: {
          members: { totalCount: 1 },
          membersAggregate: [{ count: { id: 1 } }],
          everyone: { totalCount: 2, nodes: [{ id: 4 }, { id: 5 }] },
        },
        teams: [],
      });
    });

    it('can be filtered through two hops with long names', async () => {
      expect(await app.data(`{ teams(filter: { members: { team: { code: { eq: "o'c" } } } }) { code } }`)).toEqual({
        teams: [{ code: "o'c" }],
      });
    });

    it('answer each alias and fragment by its own arguments', async () => {
      const { team } = await app.data(`{ team(id: "a,b") {
          ranked: members(filter: { rank: { isNot: null } }) { edges { node { id } } }
          ...Reversed
          members(sorting: { field: id, direction: DESC }) @skip(if: true) { totalCount }
          ranked: members(filter: { rank: { isNot: null } }) { totalCount }
        } }
        fragment Reversed on Team { members(sorting: { field: id, direction: DESC }) { edges { node { id } } } }`);
      expect([nodesOf(team.ranked), team.ranked.totalCount, nodesOf(team.members)]).toEqual([
        [{ id: 1 }],
        1,
        [{ id: 2 }, { id: 1 }],
      ]);
      expect(team.members).not.toHaveProperty('totalCount');
    });

    it('are read afresh by the second mutation of a request', async () => {
      const move = (team: string) => `setTeamOnMember(input: { id: 4, relationId: "${team}" }) { ...Team }`;
      const moved = await app.data(`mutation { away: ${move('a,b')} back: ${move('solo')} }
        fragment Team on Member { team { code members { totalCount } } }`);
      expect(moved).toEqual({
        away: { team: { code: 'a,b', members: { totalCount: 3 } } },
        back: { team: { code: 'solo', members: { totalCount: 1 } } },
      });
    });
  });

  describe('cursors', () => {
    async function walk(list: string, sorting: string, backwards = false): Promise<unknown[]> {
      const [size, side] = backwards ? ['last', 'before'] : ['first', 'after'];
      const ids: unknown[] = [];
      for (let cursor = null, more = true; more && ids.length < 10;) {
        const page: any = (
          await app.data(`{ ${list}(sorting: ${sorting}, paging: { ${size}: 1, ${side}: ${JSON.stringify(cursor)} }) {
            edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage } } }`)
        )[list];
        ids.push(page.edges[0].node.id);
        [cursor, more] = [page.edges[0].cursor, page.pageInfo[backwards ? 'hasPreviousPage' : 'hasNextPage']];
      }
      return backwards ? ids.reverse() : ids;
    }
    const nullsAreLargest = database === 'postgres';

    it.each([
      ['ASC, nulls: NULLS_FIRST', [2, 4, 3, 1]],
      ['ASC, nulls: NULLS_LAST', [3, 1, 2, 4]],
      ['DESC, nulls: NULLS_FIRST', [2, 4, 1, 3]],
      ['DESC, nulls: NULLS_LAST', [1, 3, 2, 4]],
      ['ASC', nullsAreLargest ? [3, 1, 2, 4] : [2, 4, 3, 1]],
      ['DESC', nullsAreLargest ? [2, 4, 1, 3] : [1, 3, 2, 4]],
    ])('visit every row once in the order %s', async (order, ids) => {
      const sorting = `{ field: rank, direction: ${order} }`;
      expect([await walk('members', sorting), await walk('members', sorting, true)]).toEqual([ids, ids]);
    });

    it('tell apart the closest times that the database can hold', async () => {
      const sorting = '{ field: at, direction: ASC }';
      expect([await walk('ticks', sorting), await walk('ticks', sorting, true)]).toEqual([
        BIG.toReversed(),
        BIG.toReversed(),
      ]);
    });

    // Each zone has a day of its own, because mysql2 remembers the offset of every hour that it has read.
    it.each([
      ['Pacific/Kiritimati', '2021-06-01'],
      ['America/Los_Angeles', '2021-07-01'],
    ])('walk the same with the process in %s', async (zone, day) => {
      for (const [n, id] of BIG.entries())
        await app.dataSource.query(`UPDATE tick SET at = '${timeOf(day, n)}' WHERE id = '${id}'`);
      // Only the real environment sets the time zone, and jest hands tests a copy.
      const { env } = runInThisContext('process') as NodeJS.Process;
      const original = env.TZ;
      env.TZ = zone;
      try {
        expect(await walk('ticks', '{ field: at, direction: DESC }')).toEqual(BIG);
      } finally {
        if (original === undefined) delete env.TZ;
        else env.TZ = original;
      }
    });

    it('ignore a repeated sort field', async () => {
      expect(await walk('members', '[{ field: id, direction: DESC }, { field: id, direction: ASC }]')).toEqual([
        4, 3, 2, 1,
      ]);
    });

    it.each(['[]', '{ field: label, direction: DESC }'])(
      'break ties by the primary key when offsets page over %s',
      async (sorting) => {
        const pages = [0, 1, 2].map(
          (n) => `p${n}: seats(sorting: ${sorting}, paging: { limit: 1, offset: ${n} }) { nodes { id } }`,
        );
        expect(Object.values(await app.data(`{ ${pages.join(' ')} }`)).flatMap(nodesOf)).toEqual(
          [1, 2, 3].map((n) => ({ id: uuid(n) })),
        );
      },
    );
  });
});

it('serves entities of several data sources in one schema', () => {
  @Entity()
  @ObjectType()
  class Visit {
    @PrimaryColumn() @IDField(() => Int) id!: number;
  }
  const imports = [
    Club,
    TypeOrmModule.forRoot({ name: 'visits', type: 'sqljs', entities: [Visit], synchronize: true }),
    q.NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Visit], 'visits')],
      resolvers: [{ DTOClass: Visit, EntityClass: Visit }],
    }),
  ];
  return withApp({ entities: [Team, Member, Room, Seat, ticksOn('sqlite')], imports }, async (app) => {
    await app.data(
      'mutation { createOneVisit(input: { visit: { id: 1 } }) { id } createOneTeam(input: { team: { code: "a" } }) { code } }',
    );
    expect(await app.data('{ visit(id: 1) { id } teams { code } }')).toEqual({
      visit: { id: 1 },
      teams: [{ code: 'a' }],
    });
  });
});
