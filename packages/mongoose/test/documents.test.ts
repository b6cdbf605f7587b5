import type { Connection, Mongoose } from 'mongoose';
import { SortNulls, withTransaction } from 'quernel/core';
import { currentSession, MongooseQueryService, toPipeline } from 'quernel/mongoose';
import { asc, desc, inOrder, refusal } from '../../../test/conformance/fixture.js';
import { checkedWrite } from '../../core/src/internal.js';
import { connect, type TestConnection, VERSIONS } from './support.js';

function modelsOn({ Schema }: Mongoose, connection: Connection) {
  const ref = (to: string) => ({ type: Schema.Types.ObjectId, ref: to });
  const colour = new Schema({
    name: { type: String, required: true, unique: true, maxlength: 20 },
    code: { type: String, lowercase: true },
    secret: { type: String, select: false },
    retired: Boolean,
  });
  colour.pre('find', function () {
    this.where({ retired: { $ne: true } });
  });
  colour.virtual('rooms', { ref: 'Room', localField: '_id', foreignField: 'walls.colour' });
  colour.virtual('bigRooms', { ref: 'Room', localField: '_id', foreignField: 'main', match: { size: { $gt: '15' } } });

  const tile = new Schema({ shape: String, colour: ref('Colour') });
  const wall = new Schema({ side: String, colour: ref('Colour'), tiles: [tile] });
  wall.virtual('paint', { ref: 'Colour', localField: 'colour', foreignField: '_id', justOne: true });
  const room = new Schema(
    {
      n: { type: String, alias: 'name' },
      size: { type: Number, min: 1 },
      main: ref('Colour'),
      accents: [ref('Colour')],
      asText: { type: String, ref: 'Colour' },
      anything: { type: Schema.Types.ObjectId, refPath: 'kind' },
      walls: [wall],
      door: new Schema({ width: Number, colour: ref('Colour') }),
      address: { city: String, floor: Number, colour: ref('Colour') },
      notes: {},
    },
    { strictQuery: true },
  );
  const Room = connection.model<any>('Room', room);
  Room.discriminator('Bathroom', new Schema({ taps: Number }));
  return { Colour: connection.model<any>('Colour', colour), Room };
}

const names = (docs: any[] | undefined) => docs?.map(({ name }) => name);

describe.each(VERSIONS)('Mongoose %s', (_, mongoose) => {
  let db: TestConnection;
  let models: ReturnType<typeof modelsOn>;
  let [rooms, colours] = [] as MongooseQueryService<any>[];
  let [red, blue, grey, hall, loft] = [] as any[];
  const roomsWhere = async (filter: object) => names(await rooms.query({ filter, sorting: [asc('id')] }));

  beforeAll(async () => {
    db = await connect(mongoose);
    models = modelsOn(mongoose, db.connection);
    await Promise.all([models.Colour.init(), models.Room.init()]);
    [rooms, colours] = [new MongooseQueryService(models.Room), new MongooseQueryService(models.Colour)];
  });
  afterAll(() => db.close());
  beforeEach(async () => {
    await Promise.all([models.Colour.deleteMany(), models.Room.deleteMany()]);
    [red, blue, grey] = await models.Colour.insertMany([
      { name: 'red', code: 'f00', secret: 's' },
      { name: 'blue', code: '00f' },
      { name: 'grey', retired: true },
    ]);
    [hall, loft] = await models.Room.insertMany([
      {
        ...{ name: 'hall', size: 10, main: red, accents: [red, blue], asText: blue.id, notes: { lamps: { count: 2 } } },
        walls: [
          { side: 'north', colour: red, tiles: [{ shape: 'round', colour: blue }] },
          { side: 'south', colour: blue },
        ],
        door: { width: 90, colour: blue },
        address: { city: 'Oslo', floor: 1, colour: red },
      },
      {
        ...{ name: 'loft', size: 20, main: red, accents: [grey, blue] },
        walls: [{ side: 'north', colour: blue, tiles: [{ shape: 'square', colour: blue }] }, { side: 'east' }],
      },
      { name: 'shed' },
    ]);
  });

  describe('filters', () => {
    it.each([
      [{ walls: { side: { eq: 'east' } } }, ['loft']],
      [{ walls: { colour: { is: null } } }, ['loft', 'shed']],
      [{ walls: { colour: { name: { eq: 'red' } } } }, ['hall']],
      [{ walls: { paint: { name: { eq: 'red' } } } }, ['hall']],
      [{ walls: { side: { eq: 'north' }, colour: { name: { eq: 'blue' } } } }, ['loft']],
      [{ walls: { side: { eq: 'south' }, tiles: { shape: { eq: 'round' } } } }, []],
      [{ walls: { or: [{ side: { like: 'e%' } }, { side: { notLike: '%th' } }] } }, ['loft']],
      [{ walls: { not: { side: { in: ['north', 'south'] } }, id: { isNot: null } } }, ['loft']],
      [{ walls: { tiles: { shape: { eq: 'round' }, colour: { name: { eq: 'blue' } } } } }, ['hall']],
      [{ walls: { none: { colour: { name: { eq: 'red' } } } } }, ['loft', 'shed']],
      [{ door: { colour: { name: { eq: 'blue' } } } }, ['hall']],
      [{ door: { is: null } }, ['loft', 'shed']],
      [{ door: { some: { width: { is: null } } } }, []],
      [{ address: { city: { eq: 'Oslo' }, colour: { code: { eq: 'F00' } } } }, ['hall']],
      [{ 'address.floor': { gte: 1 } }, ['hall']],
      [{ notes: { lamps: { count: { gt: 1 } } } }, ['hall']],
      [{ accents: { name: { eq: 'red' } } }, ['hall']],
      [{ asText: { name: { eq: 'blue' } } }, ['hall']],
      [{ wallsCount: { gte: 1, where: { colour: { name: { eq: 'red' } } } } }, ['hall']],
      [{ accentsCount: { eq: 0 } }, ['shed']],
      [{ main: { rooms: { name: { eq: 'hall' } } } }, ['hall', 'loft']],
    ])('finds %j', async (filter, expected) => {
      expect(await roomsWhere(filter)).toEqual(expected);
      expect(await rooms.count(filter)).toBe(expected.length);
    });

    it('casts ids, and finds nothing for a malformed one', async () => {
      expect(await roomsWhere({ id: { in: [loft.id, 'nonsense'] } })).toEqual(['loft']);
      expect(await roomsWhere({ main: { eq: red.id } })).toEqual(['hall', 'loft']);
      expect(await roomsWhere({ main: { eq: 'nonsense' } })).toEqual([]);
      expect(await roomsWhere({ main: { neq: 'nonsense' } })).toEqual(['hall', 'loft']);
      expect(await rooms.findById('nonsense')).toBeUndefined();
      await expect(rooms.deleteOne('nonsense')).rejects.toEqual(refusal('NOT_FOUND', 'Room with id: nonsense'));
      await expect(rooms.addRelations('accents', hall.id, ['x'])).rejects.toEqual(refusal('NOT_FOUND', 'accents'));
    });

    it('keeps text as text', async () => {
      await rooms.createMany([{ name: '$n' }, { name: 'hall\n' }, { name: '.*' }, { name: 'a\0b' }]);
      expect(await roomsWhere({ name: { eq: '$n' } })).toEqual(['$n']);
      expect(await roomsWhere({ name: { like: '.*' } })).toEqual(['.*']);
      expect(await roomsWhere({ name: { like: 'hall' } })).toEqual(['hall']);
      expect(await roomsWhere({ name: { like: '%\0%' } })).toEqual(['a\0b']);
      expect(await roomsWhere({ notes: { eq: { $ne: null } } })).toEqual([]);
    });

    it('answers a pattern that would make a naive expression backtrack without end', async () => {
      await rooms.createOne({ name: 'a'.repeat(200) });
      expect(await roomsWhere({ name: { like: `${'%a'.repeat(30)}%b` } })).toEqual([]);
      expect(await roomsWhere({ name: { like: '%a'.repeat(30) } })).toHaveLength(1);
    });

    it.each([
      [{ name: { eq: { $ne: null } } }, 'needs text'],
      [{ $where: { eq: 'true' } }, 'Unknown field "$where"'],
      [{ notes: { $gt: { eq: 1 } } }, 'Unknown field "$gt"'],
      [{ walls: { sied: { eq: 'a' } } }, 'Did you mean "side"?'],
      [{ id: { gt: 'nonsense' } }, 'Room.id needs an ObjectId'],
      [{ size: { like: '1%' } }, 'The Mongoose adapter cannot match a pattern on Room.size'],
      [{ anything: { name: { eq: 'a' } } }, 'The Mongoose adapter cannot follow Room.anything'],
    ])('refuses %j', async (filter, cause) => {
      await expect(roomsWhere(filter)).rejects.toEqual(refusal('BAD_REQUEST', cause));
    });
  });

  it.each([
    [desc('address.colour.name'), ['hall', 'loft', 'shed']],
    [asc('notes.lamps.count'), ['loft', 'shed', 'hall']],
    [asc('wallsCount'), ['shed', 'hall', 'loft']],
    [{ ...asc('door.width'), where: { door: { width: { gt: 50 } } } }, ['loft', 'shed', 'hall']],
    [{ ...asc('door.width'), where: { door: { width: { gt: 99 } } } }, ['hall', 'loft', 'shed']],
  ])('sorts by %j', async (sort, expected) => {
    expect(names(await rooms.query({ sorting: [sort] }))).toEqual(expected);
  });

  describe('relations', () => {
    it.each(['walls.colour', 'walls.paint'])('finds %s for all subdocuments in one command', async (relation) => {
      const stored = await rooms.query({ sorting: [asc('id')] });
      const walls = stored.flatMap((room) => [...room.walls]);
      const plainWalls = JSON.parse(JSON.stringify(walls));
      for (const parents of [walls, plainWalls]) {
        const commands = await db.commandsDuring(async () => {
          const found = await inOrder(parents, rooms.findRelation<any>(Object, relation, parents));
          expect(found.map((colour) => colour?.name)).toEqual(['red', 'blue', 'blue', undefined]);
        });
        expect(commands).toEqual(['find']);
      }
      const filter = { name: { eq: 'red' } };
      expect(await inOrder(walls, rooms.countRelations<any>(Object, relation, walls, filter))).toEqual([1, 0, 0, 0]);
    });

    it('follows a relation of a nested object, a single subdocument and a list in a list', async () => {
      const colourOf = async (path: string, parent: object) =>
        (await rooms.findRelation<any>(Object, path, parent)).name;
      expect(await colourOf('address.colour', { colour: red.id })).toBe('red');
      expect(await colourOf('door.colour', hall.door)).toBe('blue');
      expect(await colourOf('walls.tiles.colour', hall.walls[0].tiles[0])).toBe('blue');
    });

    it('follows virtuals into subdocuments, and keeps to their match', async () => {
      const parents = [red, blue];
      const read = async (relation: string, query = {}) =>
        (await inOrder(parents, colours.queryRelations(Object, relation, parents, query))).map(names);
      expect(await read('rooms')).toEqual([['hall'], ['hall', 'loft']]);
      expect(await read('rooms', { sorting: [desc('size')], paging: { limit: 1 } })).toEqual([['hall'], ['loft']]);
      expect(await read('bigRooms')).toEqual([['loft'], []]);
      expect(await colours.count({ bigRooms: { name: { eq: 'hall' } } })).toBe(0);
    });

    it('reads the key from the database for a parent that lacks it', async () => {
      const parents = [{ id: hall.id }];
      expect(names(await inOrder(parents, rooms.findRelation(Object, 'main', parents)))).toEqual(['red']);
    });

    it("loads through find, with the schema's middleware and projection", async () => {
      const paged = await rooms.queryRelations<any>(Object, 'accents', loft, { paging: { limit: 5 } });
      expect(names(paged)).toEqual(['blue']);
      const [viaPipeline] = await colours.query({ filter: { rooms: { size: { eq: 10 } } }, sorting: [desc('name')] });
      expect([viaPipeline.name, viaPipeline.secret]).toEqual(['red', undefined]);
    });

    it('keeps both of two additions at once', async () => {
      const [shed] = await rooms.query({ filter: { name: { eq: 'shed' } } });
      await Promise.all([red, blue].map(({ id }) => rooms.addRelations('accents', shed.id, [id])));
      expect(await rooms.countRelations(Object, 'accents', shed, {})).toBe(2);
    });

    it('refuses a link that moves the owner out of its filter, if asked', async () => {
      const opts = { filter: { main: { name: { eq: 'red' } } }, checkAfterWrite: true };
      await expect(rooms.setRelation('main', hall.id, blue.id, opts)).rejects.toEqual(refusal('FORBIDDEN'));
      await rooms.addRelations('accents', loft.id, [red.id], opts);
      expect(await roomsWhere({ main: { eq: red.id }, accents: { name: { eq: 'red' } } })).toEqual(['hall', 'loft']);
    });

    it('refuses to write what the owner does not hold by itself', async () => {
      await expect(colours.addRelations('rooms', red.id, [loft.id])).rejects.toEqual(
        refusal('BAD_REQUEST', 'AddRelations not supported for virtual relation rooms'),
      );
      await expect(rooms.setRelation('walls.colour', hall.id, red.id)).rejects.toEqual(
        refusal('BAD_REQUEST', 'The Mongoose adapter cannot change Room.walls.colour'),
      );
    });
  });

  describe('writes', () => {
    it.each([
      [() => colours.createOne({ name: 'red' }), 'CONFLICT', 'Another Colour already has this name.'],
      [() => colours.updateOne(blue.id, { name: 'red' }), 'CONFLICT', 'Another Colour already has this name.'],
      [() => colours.createMany([{ name: 'new' }, { name: 'red' }]), 'CONFLICT', 'this name'],
      [() => colours.createMany([{ name: 'new' }, {}]), 'BAD_REQUEST', 'Colour.name must not be null.'],
      [() => colours.updateOne(red.id, { name: null }), 'BAD_REQUEST', 'Colour.name must not be null.'],
      [() => colours.updateMany({ name: 'same' }, {}), 'CONFLICT', 'this name'],
      [() => rooms.updateMany({ size: 0 }, {}), 'BAD_REQUEST', 'A value does not fit Room.size.'],
      [() => rooms.updateMany({ unknown: 1 }, {}), 'BAD_REQUEST', 'The update sets no field of Room.'],
      [() => rooms.updateOne(hall.id, { size: 'big' }), 'BAD_REQUEST', 'A value does not fit Room.size.'],
      [() => rooms.updateOne(hall.id, { $inc: { size: 1 } }), 'BAD_REQUEST', 'Unknown field "$inc"'],
      [() => rooms.createOne({ id: red.id }), 'BAD_REQUEST', 'Id cannot be specified when updating or creating'],
      [() => rooms.deleteOne(hall.id, { useSoftDelete: true }), 'BAD_REQUEST', 'The Mongoose adapter cannot delete'],
      [() => rooms.deleteMany({}, { useSoftDelete: true }), 'BAD_REQUEST', 'The Mongoose adapter cannot delete'],
    ])('refuses write %#, and changes nothing', async (write, code, message) => {
      const stored = () => Promise.all([models.Colour.find().lean(), models.Room.find().lean()]);
      const before = await stored();
      await expect(write()).rejects.toEqual(refusal(code, message));
      expect(await stored()).toEqual(before);
    });

    it('takes aliases, and instances of input classes', async () => {
      const address = Object.assign(new (class AddressInput {})(), { city: 'Rome', floor: '3' });
      const updated = await rooms.updateOne(loft.id, { name: 'attic', address });
      expect(updated.toObject()).toMatchObject({ n: 'attic', size: 20, address: { city: 'Rome', floor: 3 } });
      expect(await roomsWhere({ address: { floor: { eq: 3 } } })).toEqual(['attic']);
    });

    it('runs two transactions on one document one after the other', async () => {
      const grow = () =>
        rooms.describeStore()!.transaction(async () => {
          const { size } = await rooms.getById(hall.id);
          await rooms.updateOne(hall.id, { size: size + 1 });
        });
      await Promise.all([grow(), grow()]);
      expect(await rooms.getById(hall.id)).toMatchObject({ size: 12 });
    });

    it("undoes the whole transaction, the app's own queries too, once a part of it has failed", async () => {
      const store = rooms.describeStore()!;
      const work = store.transaction(async () => {
        await models.Room.deleteMany({}, { session: await currentSession(db.connection) });
        await colours.createMany([{ name: 'new' }, { name: 'red' }]).catch(() => undefined);
      });
      await expect(work).rejects.toThrow('none of its work is kept');
      expect(await rooms.count({})).toBe(3);
    });
  });

  it('is not weakened by strictQuery or sanitizeFilter, and joins the transaction that Mongoose tracks', async () => {
    const settings = ['sanitizeFilter', 'transactionAsyncLocalStorage'] as const;
    for (const setting of settings) mongoose.set(setting, true);
    try {
      const work = db.connection.transaction(async () => {
        expect(await rooms.deleteMany({ size: { gt: 15 }, walls: { side: { eq: 'east' } } })).toEqual({
          deletedCount: 1,
        });
        expect(await rooms.deleteMany({ taps: { gt: 0 } })).toEqual({ deletedCount: 0 });
        expect(await rooms.updateMany({ size: 3 }, { taps: { gt: 0 } })).toEqual({ updatedCount: 0 });
        expect([await roomsWhere({ taps: { gt: 0 } }), await rooms.count({ taps: { gt: 0 } })]).toEqual([[], 0]);
        expect(names(await colours.queryRelations(Object, 'rooms', red, {}))).toEqual(['hall']);
        await rooms.updateOne(hall.id, { size: 2 }, { filter: { size: { lt: 15 } } });
        expect(await roomsWhere({ size: { gt: 0 } })).toEqual(['hall']);
        throw new Error('Undo');
      });
      await expect(work).rejects.toThrow('Undo');
      expect(await roomsWhere({ size: { gte: 10 } })).toEqual(['hall', 'loft']);
    } finally {
      for (const setting of settings) mongoose.set(setting, false);
    }
  });

  it('gives a pipeline that runs and can be extended', async () => {
    const pipeline = toPipeline(models.Room, {
      filter: { or: [{ walls: { colour: { name: { eq: 'blue' } } } }, { size: { is: null } }] },
      sorting: [{ ...asc('size'), nulls: SortNulls.NULLS_LAST }],
      paging: { offset: 1, limit: 2 },
    });
    const stored = await models.Room.find({ n: { $ne: 'hall' } }, null, { sort: '_id' }).lean();
    expect(await models.Room.aggregate(pipeline)).toEqual(stored);
    expect(await models.Room.aggregate([...toPipeline(models.Room, {}), { $count: 'n' }])).toEqual([{ n: 3 }]);
  });

  it('finds and relates documents by UUID', async () => {
    const { Schema } = mongoose;
    const id = '09190f70-3d30-11e5-8814-0f4df9a59c41';
    const schema = new Schema({
      _id: Schema.Types.UUID,
      name: String,
      next: { type: Schema.Types.UUID, ref: 'Token' },
    });
    const tokens = new MongooseQueryService<any>(db.connection.model<any>('Token', schema));
    await tokens.createOne({ id, name: 'a', next: id });
    const token = await tokens.updateOne(id, { name: 'b' });
    expect(names(await inOrder([token], tokens.findRelation(Object, 'next', [token])))).toEqual(['b']);
    expect(await tokens.findById('nonsense')).toBeUndefined();
  });

  it('leaves nothing of a failed createMany on a standalone server, and refuses transactions there', async () => {
    const standalone = await connect(mongoose, { standalone: true });
    try {
      const { Colour, Room } = modelsOn(mongoose, standalone.connection);
      await Promise.all([Colour.init(), Room.init()]);
      const service = new MongooseQueryService(Colour);
      await service.createMany([{ name: 'a' }, { name: 'b' }]);
      await expect(service.createMany([{ name: 'c' }, { name: 'a' }])).rejects.toEqual(refusal('CONFLICT'));
      expect(await service.updateMany({ code: 'x' }, {})).toEqual({ updatedCount: 2 });
      await expect(withTransaction(() => service.createOne({ name: 'd' }))).rejects.toEqual(
        refusal('BAD_REQUEST', 'The Mongoose adapter cannot undo a write on a standalone server.'),
      );
      expect(await service.upsertOne({ name: 'd' }, { key: ['name'] })).toMatchObject({ created: true });

      const rule = { code: { eq: 'x' } };
      const checkedCreate = (input: { name: string; code: string }) =>
        checkedWrite(service as never, {
          type: 'Colour',
          rule,
          inputs: [input],
          write: () => service.createOne(input),
        });
      await expect(checkedCreate({ name: 'e', code: 'y' })).rejects.toEqual(refusal('FORBIDDEN'));
      expect(await checkedCreate({ name: 'e', code: 'x' })).toMatchObject({ name: 'e' });
    } finally {
      await standalone.close();
    }
  });
});
