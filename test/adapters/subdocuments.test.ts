import { ID, ObjectType } from '@nestjs/graphql';
import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { Type } from 'class-transformer';
import { Document, SchemaTypes, type Types } from 'mongoose';
import {
  Authorize,
  FilterableField,
  FilterableRelation,
  IDField,
  KeySet,
  NestjsQueryGraphQLModule,
  QueryOptions,
} from 'quernel/graphql';
import { NestjsQueryMongooseModule } from 'quernel/mongoose';
import { nodesOf } from '../support/graphql-app.js';
import { startOnMongoose } from './orms.js';

@Schema()
class Colour extends Document {
  @Prop() name!: string;
  @Prop({ default: false }) secret!: boolean;
}

@Schema()
class Wall extends Document {
  @Prop() side!: string;
  @Prop({ type: SchemaTypes.ObjectId, ref: 'Colour' }) colourId?: Types.ObjectId;
}

@Schema()
class Room extends Document {
  @Prop() name!: string;
  @Prop([SchemaFactory.createForClass(Wall)]) walls!: Wall[];
  @Prop({ type: SchemaTypes.ObjectId, ref: 'Colour' }) floor?: Types.ObjectId;
}

@ObjectType('Colour')
@Authorize({ authorize: ({ req }: any) => (req.headers.user === 'painter' ? {} : { secret: { is: false } }) })
class ColourDto {
  @IDField(() => ID) id!: string;
  @FilterableField() name!: string;
}

@ObjectType('Wall')
@FilterableRelation('colour', () => ColourDto, { relationName: 'colourId', nullable: true })
class WallDto {
  @FilterableField() side!: string;
  @FilterableField(() => ID, { nullable: true }) colourId?: string;
}

@ObjectType('Room')
@KeySet(['id'])
@QueryOptions({ filterDepth: 2 })
@FilterableRelation('floor', () => ColourDto, { nullable: true })
class RoomDto {
  @IDField(() => ID) id!: string;
  @FilterableField() name!: string;
  @FilterableField(() => [WallDto]) @Type(() => WallDto) walls!: WallDto[];
}

let app: Awaited<ReturnType<typeof startOnMongoose>>;
let red: any;
const painter = { headers: { user: 'painter' } };

beforeAll(async () => {
  const definitions = [Room, Colour].map((document) => ({
    document,
    name: document.name,
    schema: SchemaFactory.createForClass<any>(document),
  }));
  const readOnly = { create: { disabled: true }, update: { disabled: true } };
  app = await startOnMongoose(
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryMongooseModule.forFeature(definitions)],
      resolvers: [
        { DTOClass: RoomDto, EntityClass: Room, ...readOnly },
        { DTOClass: ColourDto, EntityClass: Colour, ...readOnly },
      ],
    }),
  );
  const { Colour: colours, Room: rooms } = app.connection.models;
  const [gold, plain] = await colours.insertMany([{ name: 'gold', secret: true }, { name: 'red' }]);
  red = plain;
  await rooms.insertMany([
    {
      name: 'hall',
      floor: red,
      walls: [
        { side: 'north', colourId: red },
        { side: 'south', colourId: gold },
      ],
    },
    { name: 'loft', floor: gold, walls: [{ side: 'north', colourId: gold }, { side: 'east' }] },
    { name: 'shed' },
  ]);
});
afterAll(() => app.close());

const WALLS = '{ rooms { edges { node { walls { colourId colour { name } } } } } }';
const coloursOfWalls = async (request?: object) =>
  nodesOf((await app.data(WALLS, request)).rooms).map(({ walls }) => walls.map(({ colour }: any) => colour?.name));

it("resolves a subdocument's relation, in one command for all rooms", async () => {
  const commands: string[] = [];
  const note = ({ command }: any) => commands.push(command.find ?? command.aggregate);
  app.connection.getClient().on('commandStarted', note);
  expect(await coloursOfWalls(painter)).toEqual([['red', 'gold'], ['gold', undefined], []]);
  app.connection.getClient().off('commandStarted', note);
  expect(commands).toEqual(['rooms', 'colours']);
  expect(nodesOf((await app.data(WALLS)).rooms)[0].walls[0].colourId).toBe(red.id);
});

it("hides what the related type's rule hides", async () => {
  expect(await coloursOfWalls()).toEqual([['red', undefined], [undefined, undefined], []]);
});

it.each([
  ['{ walls: { colour: { name: { eq: "gold" } } } }', ['hall', 'loft'], []],
  ['{ walls: { side: { eq: "north" }, colour: { name: { neq: "x" } } } }', ['hall', 'loft'], ['hall']],
  ['{ walls: { every: { colour: { id: { is: null } } } } }', ['shed'], ['loft', 'shed']],
])('filters by %s, and not by hidden colours', async (filter, forPainter, forVisitor) => {
  const names = async (request?: object) =>
    nodesOf((await app.data(`{ rooms(filter: ${filter}) { edges { node { name } } } }`, request)).rooms).map(
      ({ name }) => name,
    );
  expect([await names(painter), await names()]).toEqual([forPainter, forVisitor]);
});

it('walks keyset cursors over ObjectIds, sorted through a reference', async () => {
  const names: string[] = [];
  const query = `query ($after: ConnectionCursor) {
    rooms(paging: { first: 1, after: $after }, sorting: [{ field: floor_name, direction: ASC }]) { edges { cursor node { name } } } }`;
  for (let after, page = 0; page < 4; page++) {
    const [edge]: any[] = (await app.data(query, { ...painter, variables: { after } })).rooms.edges;
    if (!edge) break;
    names.push(edge.node.name);
    after = edge.cursor;
  }
  expect(names).toEqual(['shed', 'loft', 'hall']);
});

it('answers a malformed id with "not found"', async () => {
  expect(await app.error('{ room(id: "nonsense") { name } }')).toMatchObject({ code: 'NOT_FOUND' });
});
