import type { Mongoose } from 'mongoose';
import { MongooseQueryService } from 'quernel/mongoose';
import { describeConformance, type Feature, type Fixture } from '../../../test/conformance/index.js';
import { MONGODB } from '../../../test/support/mongodb/index.js';
import { connect, VERSIONS } from './support.js';

const GAPS: Feature[] = [
  'softDelete',
  'constraints',
  'inverseWrites',
  'selectRelations',
  'customOperators',
  'savepoints',
];

for (const [version, mongoose] of VERSIONS) {
  describeConformance(`Mongoose ${version} on ${MONGODB}`, { open: () => openFixture(mongoose), gaps: GAPS });
}

async function openFixture(mongoose: Mongoose): Promise<Fixture> {
  const { connection, commandsDuring, close } = await connect(mongoose);

  let lastId = 1000;
  const model = (name: string, paths: object, virtuals: Record<string, object>) => {
    const schema = new mongoose.Schema(
      { _id: { type: Number, default: () => ++lastId }, ...paths },
      { id: false, minimize: false, versionKey: 'version', optimisticConcurrency: name === 'Track' },
    );
    // Mongoose's own `id` is text, and the suite's is a number.
    schema.virtual('id').get(function () {
      return this._id;
    });
    for (const [virtual, options] of Object.entries(virtuals)) schema.virtual(virtual, options);
    return connection.model<any>(name, schema);
  };
  const toOne = (ref: string, localField: string) => ({ ref, localField, foreignField: '_id', justOne: true });
  const inverse = (ref: string, foreignField: string) => ({ ref, localField: '_id', foreignField });

  const models = {
    artists: model(
      'Artist',
      { name: String, country: String },
      { profile: { ...inverse('Profile', 'artistId'), justOne: true }, albums: inverse('Album', 'artistId') },
    ),
    profiles: model('Profile', { bio: String, artistId: Number }, { artist: toOne('Artist', 'artistId') }),
    albums: model(
      'Album',
      { title: String, year: Number, artistId: Number },
      { artist: toOne('Artist', 'artistId'), tracks: inverse('Track', 'albumId') },
    ),
    tracks: model(
      'Track',
      {
        ...{
          name: { type: String, required: true },
          code: { type: String, unique: true, sparse: true },
          seconds: Number,
          explicit: Boolean,
          releasedAt: Date,
        },
        ...{ tags: { type: [String], default: undefined }, meta: {}, albumId: Number },
      },
      { album: toOne('Album', 'albumId'), playlists: inverse('Playlist', 'tracks') },
    ),
    playlists: model('Playlist', { name: String, tracks: [{ type: Number, ref: 'Track' }] }, {}),
  };
  await Promise.all(Object.values(models).map((each) => each.init()));
  const services = Object.entries(models).map(([name, each]) => [name, new MongooseQueryService(each)]);

  return {
    ...Object.fromEntries(services),
    async load({ entries, ...catalog }) {
      const tracksOf = (id: number) => entries.filter((entry) => entry.playlistId === id).map(({ trackId }) => trackId);
      const playlists = catalog.playlists.map((playlist) => ({ ...playlist, tracks: tracksOf(playlist.id) }));
      for (const [name, rows] of Object.entries({ ...catalog, playlists })) {
        const { collection } = models[name as keyof typeof models];
        await collection.deleteMany({});
        await collection.insertMany(rows.map(({ id, ...values }) => ({ _id: id as never, ...values })));
      }
    },
    countStatements: async (work) => (await commandsDuring(work)).length,
    close,
  } satisfies Partial<Fixture> as Fixture;
}
