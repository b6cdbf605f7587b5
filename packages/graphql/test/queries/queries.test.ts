import { Field, Float, ID, InputType, Int, ObjectType } from '@nestjs/graphql';
import { type GraphQLEnumType, type GraphQLInputObjectType, GraphQLScalarType } from 'graphql';
import { defineOperator } from 'quernel/core';
import {
  Authorize,
  AuthorizeField,
  FilterableCursorConnection,
  FilterableField,
  FilterableRelation,
  IDField,
  KeySet,
  NestjsQueryGraphQLModule,
  OffsetConnection,
  PagingStrategies,
  QueryOptions,
  CursorConnection,
} from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { DATABASES } from '../../../../test/support/databases';
import { nodesOf, startApp, type TestApp } from '../../../../test/support/graphql-app';

defineOperator<number>({
  name: 'longerThan',
  operand: () => Int,
  appliesTo: ({ property }) => property === 'title',
  sql: ({ column, operand, bind }) => `LENGTH(${column}) > ${bind(operand)}`,
});

@Entity()
class Country {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
}

class Address {
  @Column() city!: string;
  @Column('varchar', { nullable: true }) street!: string | null;
  @ManyToOne(() => Country) country!: Country | null;
}

@Entity()
class Band {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column(() => Address) home!: Address;
  @Column(() => Address) studio!: Address;
  @OneToMany('Disc', 'band') discs!: object[];
}

@Entity()
class Disc {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column('int', { nullable: true }) bandId!: number | null;
  @Column({ default: 0 }) songsCount!: number;
  @ManyToOne('Band', 'discs') band!: object;
  @OneToMany('Song', 'disc') songs!: object[];
}

@Entity()
class Song {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column() plays!: number;
  @Column() released!: Date;
  @Column('simple-array') moods!: string[];
  @Column('simple-json') meta!: object;
  @Column('int', { nullable: true }) discId!: number | null;
  @ManyToOne('Disc', 'songs') disc!: object;
}

const JsonScalar = new GraphQLScalarType({ name: 'JSON' });

@ObjectType('Country')
@Authorize({ authorize: () => ({ name: { neq: 'Atlantis' } }) })
class CountryDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@ObjectType('Address')
@InputType('AddressInput')
@FilterableRelation('country', () => CountryDto, { nullable: true })
class AddressDto {
  @FilterableField() city!: string;

  @AuthorizeField({ read: () => false, write: () => false })
  @FilterableField(() => String, { nullable: true })
  street?: string;
}

@ObjectType('Band')
@KeySet(['id'])
@FilterableCursorConnection('discs', () => DiscDto)
class BandDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
  @FilterableField() home!: AddressDto;
  @Field() studio!: AddressDto;
}

@ObjectType('Disc')
@QueryOptions({ pagingStrategy: PagingStrategies.OFFSET, allowedBooleanExpressions: ['and', 'or'] })
@FilterableRelation('band', () => BandDto, { nullable: true })
@FilterableCursorConnection('songs', () => SongDto, { enableTotalCount: true })
@CursorConnection('keyedSongs', () => SongDto, { relationName: 'songs', enableKeySetPagination: true })
@OffsetConnection('songPages', () => SongDto, { relationName: 'songs' })
class DiscDto {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField(() => Int) songsCount!: number;
}

@ObjectType('Song')
@KeySet(['id'])
@QueryOptions({ filterDepth: 2 })
@FilterableRelation('disc', () => DiscDto, { nullable: true })
class SongDto {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
  @FilterableField(() => Float) plays!: number;
  @FilterableField() released!: Date;
  @FilterableField(() => [String]) moods!: string[];
  @FilterableField(() => JsonScalar) meta!: object;
  @FilterableField(() => Int, { nullable: true }) discId?: number;
}

const ENTITIES = [Country, Band, Disc, Song];

const SONGS = [
  [1, '100% Rain', 5, '2020-01-15', ['calm', 'sad'], { key: { root: 'A' }, bpm: 60 }, 1],
  [2, 'rain_dance', 9, '2020-01-20', ['wild'], { key: { root: 'C' }, bpm: 140 }, 1],
  [3, 'Sun', 9, '2020-03-10', ['calm'], { bpm: 90 }, 1],
  [4, 'Moon', 1, '2021-06-15', [], {}, 2],
  [5, 'Stars', 2, '2021-06-16', ['sad'], { key: { root: 'A' } }, 3],
  [6, 'Single', 3, '2022-02-15', ['wild', 'calm'], { bpm: 120 }, null],
] as const;

describe.each(DATABASES)('on %s', (database) => {
  let app: TestApp;

  beforeAll(async () => {
    const feature = NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature(ENTITIES)],
      resolvers: [
        { DTOClass: BandDto, EntityClass: Band },
        { DTOClass: DiscDto, EntityClass: Disc, enableAggregate: true },
        { DTOClass: SongDto, EntityClass: Song, enableAggregate: true },
      ],
    });
    app = await startApp({ database, entities: ENTITIES, imports: [feature] });
    const { manager } = app.dataSource;
    const [norway, atlantis] = await manager.save(Country, [
      { id: 1, name: 'Norway' },
      { id: 2, name: 'Atlantis' },
    ]);
    await manager.save(Band, [
      {
        id: 1,
        name: 'Zephyr',
        home: { city: 'Oslo', street: 'Main', country: norway },
        studio: { city: 'Deep', country: atlantis },
      },
      { id: 2, name: 'Aurora', home: { city: 'Deep', country: atlantis }, studio: { city: 'Bergen', country: norway } },
      { id: 3, name: 'Mute', home: { city: 'Nowhere' }, studio: { city: 'Nowhere' } },
    ]);
    await manager.save(Disc, [
      { id: 1, title: 'Weather', bandId: 1, songsCount: 7 },
      { id: 2, title: 'Night', bandId: 2 },
      { id: 3, title: 'Later', bandId: 2 },
      { id: 4, title: 'Blank', bandId: null },
    ]);
    const songs = SONGS.map(([id, title, plays, day, moods, meta, discId]) => {
      return { id, title, plays, released: new Date(`${day}T12:00:00Z`), moods: [...moods], meta, discId };
    });
    await manager.save(Song, songs);
  });
  afterAll(() => app.close());

  const idsIn = (connection: unknown) => nodesOf(connection).map(({ id }) => Number(id));
  async function ids(list: string, args: string) {
    const rows = list === 'discs' ? 'nodes { id }' : 'edges { node { id } }';
    return idsIn((await app.data(`{ list: ${list}(${args}) { ${rows} } }`)).list);
  }

  /** Reads a whole list one row at a time, forwards and backwards. */
  async function walks(list: string, sorting: string) {
    const walk = async (size: string, from: string, cursor: string, more: string) => {
      const seen: number[] = [];
      for (let at = null, goesOn = true; goesOn;) {
        const query = `query ($at: ConnectionCursor) { list: ${list}(sorting: [${sorting}], paging: { ${size}: 1, ${from}: $at }) {
          pageInfo { ${cursor} ${more} } edges { node { id } } } }`;
        const { list: page } = await app.data(query, { variables: { at } });
        seen.push(...idsIn(page));
        [at, goesOn] = [page.pageInfo[cursor], page.pageInfo[more]];
      }
      return seen;
    };
    return [
      await walk('first', 'after', 'endCursor', 'hasNextPage'),
      (await walk('last', 'before', 'startCursor', 'hasPreviousPage')).reverse(),
    ];
  }

  it.each([
    ['songs', '{ not: { discId: { eq: 1 } } }', [4, 5, 6]],
    ['songs', '{ title: { contains: "%" } }', [1]],
    ['songs', '{ title: { iStartsWith: "RAIN_" } }', [2]],
    ['songs', '{ title: { endsWith: "n" } }', [1, 3, 4]],
    ['songs', '{ title: { longerThan: 6 } }', [1, 2]],
    ['songs', '{ moods: { has: "sad" } }', [1, 5]],
    ['songs', '{ moods: { hasEvery: ["calm", "wild"] } }', [6]],
    ['songs', '{ moods: { hasSome: ["sad", "wild"] } }', [1, 2, 5, 6]],
    ['songs', '{ meta: { at: { path: ["key", "root"], eq: "A" } } }', [1, 5]],
    ['songs', '{ meta: { at: { path: ["bpm"], gte: 100 } } }', [2, 6]],
    ['songs', '{ disc: { band: { discsCount: { eq: 2 } } } }', 'beyond the depth'],
    ['discs', '{ songs: { some: { plays: { gt: 4 } } } }', [1]],
    ['discs', '{ songs: { every: { plays: { lt: 6 } } } }', [2, 3, 4]],
    ['discs', '{ songs: { none: { plays: { lt: 3 } } } }', [1, 4]],
    ['discs', '{ songsCount: { eq: 7 } }', [1]],
    ['bands', '{ discsCount: { gte: 2 } }', [2]],
    ['bands', '{ home: { city: { eq: "Deep" } } }', [2]],
    ['bands', '{ home: { country: { id: { isNot: null } } } }', [1]],
  ])('filters %s by %s', async (list, filter, expected) => {
    if (typeof expected !== 'string') return expect(await ids(list, `filter: ${filter}`)).toEqual(expected);
    expect((await app.error(`{ ${list}(filter: ${filter}) { __typename } }`)).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  it('offers only what applies', async () => {
    const fieldsOf = (name: string) => Object.keys((app.schema.getType(name) as GraphQLInputObjectType).getFields());
    expect(fieldsOf('DiscFilter')).toEqual(['and', 'or', 'id', 'title', 'songsCount', 'songs', 'band']);
    expect(fieldsOf('DiscFilterBandFilter')).not.toContain('some');
    expect((app.schema.getType('BandSortFields') as GraphQLEnumType).getValues().map(({ name }) => name)).toEqual([
      ...['id', 'name', 'home', 'home_city', 'home_street', 'home_country_id', 'home_country_name', 'discsCount'],
    ]);
    expect((await app.error('{ bands(filter: { name: { longerThan: 1 } }) { __typename } }')).details).toEqual([
      'filter.name does not have the operator longerThan',
    ]);
    expect((await app.error('{ songs(filter: { title: { has: "x" } }) { __typename } }')).code).toBe('BAD_REQUEST');
  });

  it.each([
    ['songs', '{ field: disc_title, direction: ASC, nulls: NULLS_FIRST }', [6, 5, 4, 1, 2, 3]],
    [
      'songs',
      '{ field: disc_band_name, direction: DESC, nulls: NULLS_LAST }, { field: plays, direction: DESC }',
      [2, 3, 1, 5, 4, 6],
    ],
    ['bands', '{ field: discsCount, direction: DESC }', [2, 1, 3]],
    ['bands', '{ field: home_city, direction: ASC }', [2, 3, 1]],
    ['bands', '{ field: home_country_name, direction: ASC, nulls: NULLS_FIRST }', [2, 3, 1]],
  ])('walks %s by keyset in the order %s', async (list, sorting, expected) => {
    expect(await walks(list, sorting)).toEqual([expected, expected]);
  });

  it('sorts through a relation with offsets', async () => {
    expect(
      await ids(
        'discs',
        'sorting: [{ field: band_name, direction: ASC, nulls: NULLS_LAST }], paging: { limit: 2, offset: 1 }',
      ),
    ).toEqual([3, 1]);
  });

  it('gives each parent the last rows of its own list, in as many statements for any number of parents', async () => {
    const query = (limit: number) => `{ discs(paging: { limit: ${limit} }) { nodes {
      songs(paging: { last: 2 }, sorting: [{ field: plays, direction: ASC }]) { pageInfo { hasNextPage hasPreviousPage } edges { cursor node { id } } } } } }`;
    const pages = nodesOf((await app.data(query(4))).discs).map(({ songs }) => [
      songs.edges.map(({ cursor, node }: any) => `${node.id} at ${atob(cursor).split(':')[1]}`),
      songs.pageInfo.hasPreviousPage,
      songs.pageInfo.hasNextPage,
    ]);
    expect(pages).toEqual([
      [['2 at 1', '3 at 2'], true, false],
      [['4 at 0'], false, false],
      [['5 at 0'], false, false],
      [[], false, false],
    ]);
    const statements = async (limit: number) => (await app.log.during(() => app.data(query(limit)))).length;
    expect(await statements(4)).toBe(await statements(1));
  });

  it('has keyset cursors on a relation that asks for them', async () => {
    const query = `query ($after: ConnectionCursor) { discs(paging: { limit: 2 }) { nodes {
      keyedSongs(paging: { first: 1, after: $after }, sorting: [{ field: plays, direction: DESC }]) { edges { cursor node { id } } } } } }`;
    const { cursor } = (await app.data(query)).discs.nodes[0].keyedSongs.edges[0];
    expect(JSON.parse(atob(cursor)).fields).toEqual([
      { field: 'plays', value: 9 },
      { field: 'id', value: 2 },
    ]);
    const { discs } = await app.data(query, { variables: { after: cursor } });
    expect(discs.nodes.map(({ keyedSongs }: any) => idsIn(keyedSongs))).toEqual([[3], [4]]);
  });

  it('reads a relation inside an embedded type, in each of its places, batched and authorized', async () => {
    const query = '{ bands { edges { node { home { city street country { name } } studio { country { name } } } } } }';
    expect(nodesOf((await app.data(query)).bands)).toEqual([
      { home: { city: 'Oslo', street: null, country: { name: 'Norway' } }, studio: { country: null } },
      { home: { city: 'Deep', street: null, country: null }, studio: { country: { name: 'Norway' } } },
      { home: { city: 'Nowhere', street: null, country: null }, studio: { country: null } },
    ]);
    expect(await app.log.during(() => app.data(query))).toHaveLength(3);
  });

  it.each([
    '{ bands(filter: { home: { street: { eq: "Main" } } }) { __typename } }',
    '{ bands(sorting: [{ field: home_street, direction: ASC }]) { __typename } }',
    'mutation { updateOneBand(input: { id: 1, update: { studio: { city: "x", street: "y" } } }) { id } }',
  ])('holds the rules of an embedded field against %s', async (query) => {
    expect((await app.error(query)).code).toBe('FORBIDDEN');
  });

  it('chooses, sorts and pages groups, and counts distinct values', async () => {
    const { songAggregate } = await app.data(`{ songAggregate(
      filter: { discId: { isNot: null } }, having: { sum: { plays: { gt: 1 } } },
      sorting: [{ field: sum_plays, direction: ASC }], paging: { limit: 5 }
    ) { groupBy { discId } count { plays } distinctCount { plays } } }`);
    expect(songAggregate).toEqual([
      { groupBy: { discId: 3 }, count: { plays: 1 }, distinctCount: { plays: 1 } },
      { groupBy: { discId: 1 }, count: { plays: 3 }, distinctCount: { plays: 2 } },
    ]);
  });

  it('groups dates into periods, also for each parent', async () => {
    const data = await app.data(`{
      songAggregate { groupBy { released(by: YEAR) } count { id } }
      disc(id: 1) { songsAggregate(sorting: [{ field: count_id, direction: DESC }], paging: { limit: 1 }) { groupBy { released(by: MONTH) } count { id } } } }`);
    const figures = (groups: any[]) => groups.map(({ groupBy, count }) => [groupBy.released.slice(0, 10), count.id]);
    expect(figures(data.songAggregate)).toEqual([
      ['2020-01-01', 3],
      ['2021-01-01', 2],
      ['2022-01-01', 1],
    ]);
    expect(figures(data.disc.songsAggregate)).toEqual([['2020-01-01', 2]]);
  });
});
