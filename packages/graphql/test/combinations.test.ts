// Features that are right alone, where they meet.
import { Catch, type ExceptionFilter } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { Field, ID, InputType, ObjectType } from '@nestjs/graphql';
import { GraphQLScalarType } from 'graphql';
import { NotFoundError } from 'quernel/core';
import * as q from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, DeleteDateColumn, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { DATABASES } from '../../../test/support/databases';
import { nodesOf } from '../../../test/support/graphql-app';
import { appForAll } from './support/apps';

const Json = new GraphQLScalarType({ name: 'JSON' });
const plainList = { pagingStrategy: q.PagingStrategies.NONE };

const mine = ({ req }: any) => ({ members: { name: { eq: req.headers.user ?? 'Ann' } } });

@ObjectType('Person')
@q.QueryOptions(plainList)
@q.BeforeUpdateOne(({ id, update }) => ({ id, update: { ...update, stamp: 'updated' } }))
class PersonDto {
  @q.IDField(() => ID) id!: number;
  @q.FilterableField() name!: string;
  @q.AuthorizeField({
    read: ({ req: { headers } }) => !headers.guest && (!headers.user || { name: { eq: headers.user } }),
  })
  @q.FilterableField({ nullable: true })
  email?: string;
  @Field() stamp!: string;
  @q.FilterableField({ nullable: true }) joined?: Date;
  @q.FilterableField(() => Json, { nullable: true }) profile?: object;
}

@InputType()
class NewPerson {
  @Field() name!: string;
  @Field() email!: string;
}

@ObjectType('Badge')
@q.Authorize({ authorize: (context) => ({ teams: mine(context) }) })
class BadgeDto {
  @q.IDField(() => ID) id!: number;
  @q.FilterableField() name!: string;
}

@InputType()
class NewBadge {
  @Field() name!: string;
}

@ObjectType('Team')
@q.KeySet(['id'])
@q.Authorize({ authorize: mine })
@q.FilterableRelation('lead', () => PersonDto, { nullable: true })
@q.FilterableUnPagedRelation('members', () => PersonDto, { nestedWrites: { connect: true } })
@q.UnPagedRelation('badges', () => BadgeDto, { nestedWrites: { create: true } })
class TeamDto {
  @q.IDField(() => ID) id!: number;
  @q.FilterableField() name!: string;
  @Field(() => [String]) labels!: string[];
}

@InputType()
@q.BeforeCreateOne((args: any) => (args.input.labels.push('new'), args))
class NewTeam {
  @Field() name!: string;
  @Field(() => [String], { defaultValue: [] }) labels!: string[];
}

const caught: unknown[] = [];

@Catch()
class Recorder implements ExceptionFilter {
  catch(error: unknown) {
    caught.push(error);
    throw error;
  }
}

describe.each(DATABASES)('on %s', (database) => {
  @Entity()
  class Person {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column({ unique: true }) email!: string;
    @Column({ default: '' }) stamp!: string;
    @Column({ type: database === 'postgres' ? 'timestamp' : 'datetime', precision: 6, nullable: true }) joined!: Date;
    @Column('json', { nullable: true }) profile!: object;
    @DeleteDateColumn() deletedAt?: Date;
  }

  @Entity()
  class Team {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column('simple-array') labels!: string[];
    @Column({ nullable: true }) leadId!: number;
    @ManyToOne(() => Person) lead!: Person;
    @ManyToMany(() => Person) @JoinTable() members!: Person[];
    @ManyToMany('Badge', 'teams') @JoinTable() badges!: object[];
  }

  @Entity()
  class Badge {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @ManyToMany(() => Team, 'badges') teams!: Team[];
  }

  const entities = [Person, Team, Badge];
  const app = appForAll(() => ({
    database,
    entities,
    pipe: null,
    providers: [{ provide: APP_FILTER, useClass: Recorder }],
    imports: [
      q.NestjsQueryGraphQLModule.forFeature({
        imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
        resolvers: [
          {
            DTOClass: PersonDto,
            EntityClass: Person,
            CreateDTOClass: NewPerson,
            upsert: { key: ['email'] },
            enableAggregate: true,
          },
          { DTOClass: TeamDto, EntityClass: Team, CreateDTOClass: NewTeam, read: { many: { withDeleted: true } } },
          { DTOClass: BadgeDto, EntityClass: Badge, CreateDTOClass: NewBadge },
        ],
      }),
    ],
  }));

  let people: Person[];
  const as = (user: string) => ({ headers: { user } });
  const createTeam = (values: string) =>
    `mutation { team: createOneTeam(input: { team: { name: "New", ${values} } }) { labels members { name } badges { name } } }`;
  const upsert = (email: string) =>
    `mutation { row: upsertOnePerson(input: { person: { name: "Bo", email: "${email}" } }) { id stamp } }`;

  async function walk(field: string) {
    const seen: string[] = [];
    for (let after = ''; seen.length < 5;) {
      const { teams } =
        await app.data(`{ teams(sorting: { field: ${field}, direction: ASC }, paging: { first: 1, after: "${after}" }) {
        edges { cursor node { name } } } }`);
      if (teams.edges.length === 0) break;
      seen.push(teams.edges[0].node.name);
      after = teams.edges[0].cursor;
    }
    return seen;
  }

  beforeEach(async () => {
    const { manager } = app.dataSource;
    for (const table of ['team_members_person', 'team_badges_badge', 'badge', 'team', 'person'])
      await manager.query(`DELETE FROM ${table}`);
    const rows = ['Ann', 'Bo', 'Cy'].map((name) => ({
      name,
      email: `${name}@example.test`,
      profile: { tags: [name] },
    }));
    people = await manager.save(Person, rows);
    // Rotated, so that a team's id is not its lead's.
    await manager.save(
      Team,
      [...people.slice(1), people[0]].map((lead) => ({ name: lead.name, labels: [], lead, members: [people[0]] })),
    );
  });

  it('grants nothing through a deleted row, even to a read withDeleted', async () => {
    const teams = async () => nodesOf((await app.data('{ teams { edges { node { id } } } }')).teams);
    expect(await teams()).toHaveLength(3);
    await app.dataSource.manager.softDelete(Person, people[0].id);
    expect(await teams()).toEqual([]);
  });

  it('pages by related dates that differ in microseconds', async () => {
    for (const [n, micros] of [300, 100, 200].entries())
      await app.dataSource.query(
        `UPDATE person SET joined = '2020-01-01 01:00:00.000${micros}' WHERE id = ${people[n].id}`,
      );
    expect(await walk('lead_joined')).toEqual(['Bo', 'Cy', 'Ann']);
  });

  it('pages by a JSON field of a list with a key set', async () => {
    expect(await walk('lead_profile')).toEqual(['Ann', 'Bo', 'Cy']);
  });

  it('says where a quantifier belongs', async () => {
    const filter = '{ members: { or: [{ none: { name: { eq: "Bo" } } }] } }';
    const { message } = await app.error(`{ teams(filter: ${filter}) { edges { cursor } } }`);
    expect(message).toContain('"none" must stand directly below a relation');
  });

  it('judges new rows once they are linked', async () => {
    const values = `members: { connect: [${people[1].id}] }, badges: { create: [{ name: "gold" }] }`;
    expect((await app.error(createTeam(values), as('Cy'))).code).toBe('FORBIDDEN');
    expect(await Promise.all([Team, Badge].map((entity) => app.dataSource.manager.count(entity)))).toEqual([3, 0]);
    expect((await app.data(createTeam(values), as('Bo'))).team).toMatchObject({
      members: [{ name: 'Bo' }],
      badges: [{ name: 'gold' }],
    });
  });

  it("hands a nested write's exception to the filters of the outer mutation", async () => {
    expect((await app.error(createTeam('members: { connect: [0] }'))).code).toBe('NOT_FOUND');
    expect(caught.at(-1)).toBeInstanceOf(NotFoundError);
  });

  it('shares no default value between requests, whatever a hook does to it', async () => {
    const create = () => app.data(createTeam(`members: { connect: [${people[0].id}] }`));
    await create();
    expect((await create()).team.labels).toEqual(['new']);
  });

  it('runs the update hooks of an upsert on whichever row the database finds', async () => {
    const email = database === 'mariadb' ? 'BO@EXAMPLE.TEST' : 'Bo@example.test';
    expect((await app.data(upsert(email))).row).toEqual({ id: String(people[1].id), stamp: 'updated' });
  });

  it('finds no row for an upsert by a key that the caller may not read', async () => {
    expect((await app.error(upsert('Bo@example.test'), { headers: { guest: 'yes' } })).code).toBe('FORBIDDEN');
    expect((await app.error(upsert('Ann@example.test'), as('Bo'))).code).toBe('CONFLICT');
    expect((await app.data(upsert('Bo@example.test'), as('Bo'))).row.stamp).toBe('updated');
  });

  it('compares at a position in a JSON list, and refuses the maximum of JSON', async () => {
    const { people } = await app.data(
      '{ people(filter: { profile: { at: { path: ["tags", 0], eq: "Cy" } } }) { name } }',
    );
    expect(people).toEqual([{ name: 'Cy' }]);
    expect((await app.error('{ personAggregate { max { profile } } }')).code).toBe('BAD_REQUEST');
  });
});
