import { SequelizeQueryService } from 'quernel/sequelize';
import { DataTypes } from 'sequelize';
import { describeConformance, type Fixture } from '../../../test/conformance/index.js';
import { type DatabaseKind, DATABASES } from '../../../test/support/databases.js';
import { connectSequelize } from '../../../test/support/sequelize/index.js';

const { ARRAY, BOOLEAN, DATE, INTEGER, JSON: JSON_TEXT, JSONB, STRING, TEXT } = DataTypes;

for (const kind of DATABASES) describeConformance(`Sequelize on ${kind}`, { open: () => open(kind) });

async function open(kind: DatabaseKind): Promise<Fixture> {
  const { sequelize, log, close } = await connectSequelize(kind, []);
  // Columns are named unlike their attributes throughout.
  const plain = { underscored: true, timestamps: false };
  const paranoid = { underscored: true, paranoid: true, createdAt: false, updatedAt: false } as const;
  const required = () => ({ type: STRING, allowNull: false });

  const artists = sequelize.define('Artist', { name: required(), country: STRING }, plain);
  const profiles = sequelize.define('Profile', { bio: STRING, artistId: { type: INTEGER, unique: true } }, plain);
  const albums = sequelize.define('Album', { title: required(), year: INTEGER }, paranoid);
  const tracks = sequelize.define(
    'Track',
    {
      ...{ name: required(), code: { type: STRING, unique: true }, seconds: INTEGER, explicit: BOOLEAN },
      releasedAt: DATE(3),
      tags: kind === 'postgres' ? ARRAY(TEXT) : JSON_TEXT,
      meta: kind === 'postgres' ? JSONB : JSON_TEXT,
    },
    { ...paranoid, version: true },
  );
  const playlists = sequelize.define('Playlist', { name: required() }, plain);
  const entries = sequelize.define('Entry', {}, plain);

  const by = (foreignKey: string, as: string) => ({ foreignKey, as, onDelete: 'NO ACTION' });
  artists.hasOne(profiles, by('artistId', 'profile'));
  profiles.belongsTo(artists, by('artistId', 'artist'));
  artists.hasMany(albums, by('artistId', 'albums'));
  albums.belongsTo(artists, by('artistId', 'artist'));
  albums.hasMany(tracks, by('albumId', 'tracks'));
  tracks.belongsTo(albums, by('albumId', 'album'));
  playlists.belongsToMany(tracks, { through: entries, as: 'tracks', foreignKey: 'playlistId', otherKey: 'trackId' });
  tracks.belongsToMany(playlists, { through: entries, as: 'playlists', foreignKey: 'trackId', otherKey: 'playlistId' });
  await sequelize.sync();

  const models = { artists, profiles, albums, tracks, playlists };
  for (const { tableName } of Object.values(models)) {
    const statements = {
      postgres: `SELECT setval('${tableName}_id_seq', 1000)`,
      mariadb: `ALTER TABLE ${tableName} AUTO_INCREMENT = 1001`,
      sqlite: `INSERT INTO sqlite_sequence VALUES ('${tableName}', 1000)`,
    };
    await sequelize.query(statements[kind]);
  }

  const services = Object.entries(models).map(([name, model]) => [
    name,
    new SequelizeQueryService(model, { useSoftDelete: false }),
  ]);
  const tables = Object.entries({ ...models, entries });
  return {
    ...Object.fromEntries(services),
    close,
    countStatements: async (work) => (await log.during(work)).length,
    load: (catalog) =>
      sequelize.transaction(async (transaction) => {
        for (const [, model] of tables.toReversed()) await model.destroy({ where: {}, force: true, transaction });
        for (const [name, model] of tables) await model.bulkCreate(catalog[name as 'entries'], { transaction });
      }),
  } satisfies Partial<Fixture>;
}
