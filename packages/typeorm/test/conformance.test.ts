import { TypeOrmQueryService } from 'quernel/typeorm';
import {
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { describeConformance, type Fixture } from '../../../test/conformance/index.js';
import { type DatabaseKind, DATABASES } from '../../../test/support/databases.js';
import { connect } from './support/data-source.js';

function entitiesFor(kind: DatabaseKind) {
  const instant = { postgres: 'timestamptz', mariadb: 'datetime', sqlite: 'datetime' } as const;
  const json = { postgres: 'jsonb', mariadb: 'json', sqlite: 'simple-json' } as const;

  // On PostgreSQL, TypeORM drops a given value of a serial column.
  const OptionalId = kind === 'postgres' ? PrimaryGeneratedColumn('identity') : PrimaryGeneratedColumn();

  @Entity()
  class Artist {
    @OptionalId id!: number;
    @Column() name!: string;
    @Column('varchar', { nullable: true }) country!: string | null;
    @OneToOne('Profile', 'artist') profile?: object;
    @OneToMany('Album', 'artist') albums?: object[];
  }

  @Entity()
  class Profile {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { nullable: true }) bio!: string | null;
    @Column('int', { nullable: true }) artistId!: number | null;
    @OneToOne(() => Artist, 'profile') @JoinColumn() artist?: Artist;
  }

  @Entity()
  class Album {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title!: string;
    @Column('int', { nullable: true }) year!: number | null;
    @Column('int', { nullable: true }) artistId!: number | null;
    @DeleteDateColumn() deletedAt!: Date;
    @ManyToOne(() => Artist, 'albums') artist?: Artist;
    @OneToMany('Track', 'album') tracks?: object[];
  }

  @Entity()
  class Track {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column('varchar', { nullable: true, unique: true }) code!: string | null;
    @Column('int', { nullable: true }) seconds!: number | null;
    @Column('boolean', { nullable: true }) explicit!: boolean | null;
    @Column({ type: instant[kind], nullable: true, precision: 3 }) releasedAt!: Date | null;
    @Column({ type: kind === 'postgres' ? 'text' : json[kind], nullable: true, array: kind === 'postgres' })
    tags!: string[] | null;
    @Column(json[kind], { nullable: true }) meta!: object | null;
    @VersionColumn() version!: number;
    // An album's tracks have an index and an artist's albums have none, since that decides how pages are cut.
    @Index() @Column('int', { nullable: true }) albumId!: number | null;
    @DeleteDateColumn() deletedAt!: Date;
    @ManyToOne(() => Album, 'tracks') album?: Album;
    @ManyToMany('Playlist', 'tracks') playlists?: object[];
  }

  @Entity()
  class Playlist {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @ManyToMany(() => Track, 'playlists') @JoinTable({ name: 'entry' }) tracks?: Track[];
  }

  return { artists: Artist, profiles: Profile, albums: Album, tracks: Track, playlists: Playlist };
}

async function open(kind: DatabaseKind): Promise<Fixture> {
  const entities = entitiesFor(kind);
  const { dataSource, log, close } = await connect(kind, Object.values(entities));
  const tables = Object.entries({ ...entities, entries: 'entry' }).map(([name, target]) => ({
    name: name as keyof typeof entities,
    metadata: dataSource.getMetadata(target),
  }));
  const services = tables.map(({ name, metadata }) => [
    name,
    new TypeOrmQueryService(dataSource.getRepository(metadata.target)),
  ]);

  for (const { tableName } of Object.values(entities).map((entity) => dataSource.getMetadata(entity))) {
    await dataSource.query(
      {
        postgres: `ALTER SEQUENCE ${tableName}_id_seq RESTART 1001`,
        mariadb: `ALTER TABLE ${tableName} AUTO_INCREMENT = 1001`,
        sqlite: `INSERT OR REPLACE INTO sqlite_sequence (name, seq) VALUES ('${tableName}', 1000)`,
      }[kind],
    );
  }

  return {
    ...Object.fromEntries(services),
    close,
    countStatements: async (work) => (await log.during(work)).length,
    load: (catalog) =>
      dataSource.transaction(async (manager) => {
        for (const { metadata } of tables.toReversed()) await manager.query(`DELETE FROM ${metadata.tableName}`);
        for (const { name, metadata } of tables) {
          // TypeORM leaves a generated id out unless the columns are named.
          const columns = metadata.columns.map(({ propertyPath }) => propertyPath);
          const insert = manager.createQueryBuilder().insert().into(metadata.target, columns);
          await insert.values(catalog[name]).updateEntity(false).execute();
        }
      }),
  } satisfies Partial<Fixture>;
}

for (const kind of DATABASES) describeConformance(`TypeORM on ${kind}`, { open: () => open(kind) });
