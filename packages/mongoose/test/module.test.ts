import { getModelToken, MongooseModule, Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { Test, type TestingModule } from '@nestjs/testing';
import { buildSchema, modelOptions, prop, type Ref } from '@typegoose/typegoose';
import { Document } from 'mongoose';
import {
  Assembler,
  AssemblerQueryService,
  ClassTransformerAssembler,
  DefaultAssembler,
  getQueryServiceToken,
} from 'quernel/core';
import { type MongooseQueryService, NestjsQueryMongooseModule } from 'quernel/mongoose';
import { asc, refusal } from '../../../test/conformance/fixture.js';
import { createMongoDatabase, type TestMongoDatabase } from '../../../test/support/mongodb/index.js';

@Schema()
class Entry extends Document {
  @Prop() text!: string;
  @Prop({ default: 'new' }) state!: string;
}

@modelOptions({ schemaOptions: { discriminatorKey: 'kind' } })
class Animal {
  @prop({ required: true }) name!: string;
}

class Dog extends Animal {
  @prop({ min: 0 }) tricks?: number;
}

class Keeper {
  @prop() name!: string;
  @prop({ ref: () => Animal }) animals!: Ref<Animal>[];
  @prop({ ref: () => Dog }) guard?: Ref<Dog>;
}

class DogDto {
  title!: string;
}

@Assembler(DogDto, Dog)
export class DogAssembler extends ClassTransformerAssembler<DogDto, Dog> {
  override convertToDTO({ name }: Dog) {
    return { title: `${name} the dog` };
  }
}

let databases: TestMongoDatabase[];
let app: TestingModule;
const serviceOf = (document: { name: string }) => app.get<MongooseQueryService<any>>(getQueryServiceToken(document));

beforeAll(async () => {
  databases = [await createMongoDatabase(), await createMongoDatabase()];
  const discriminators = [{ document: Dog, name: 'Dog', schema: buildSchema(Dog) }];
  app = await Test.createTestingModule({
    imports: [
      MongooseModule.forRoot(databases[0].url),
      MongooseModule.forRoot(databases[1].url, { connectionName: 'audit' }),
      NestjsQueryMongooseModule.forFeature(
        [{ document: Entry, name: 'Entry', schema: SchemaFactory.createForClass(Entry) }],
        'audit',
      ),
      NestjsQueryMongooseModule.forFeature([
        { document: Animal, name: 'Animal', schema: buildSchema(Animal), discriminators },
        { document: Keeper, name: 'Keeper', schema: buildSchema(Keeper) },
      ]),
    ],
  }).compile();
});

afterAll(async () => {
  await app.close();
  for (const database of databases) await database.drop();
});

it('serves DTOs from a named connection, and leaves defaults out of an update', async () => {
  class EntryDto {}
  const entries = new AssemblerQueryService<any, any>(new DefaultAssembler(EntryDto, Entry), serviceOf(Entry));
  const { id } = await entries.createOne({ text: 'a', state: 'read' });
  const updated = await entries.updateOne(id, { text: 'b' });
  expect(updated).toBeInstanceOf(EntryDto);
  expect(updated).toMatchObject({ id, text: 'b', state: 'read' });
  const model = app.get(getModelToken('Entry', 'audit'));
  expect([await model.countDocuments(), `/${model.db.name}`]).toEqual([1, new URL(databases[1].url).pathname]);
});

describe('Typegoose classes', () => {
  let [cat, rex, keeper] = [] as any[];
  const names = async (document: { name: string }, filter: object) =>
    (await serviceOf(document).query({ filter, sorting: [asc('name')] })).map(({ name }) => name);

  beforeAll(async () => {
    [cat, rex] = await serviceOf(Animal).createMany([{ name: 'Cat' }, { name: 'Rex', kind: 'Dog', tricks: 3 }]);
    await serviceOf(Dog).createOne({ name: 'Pup' });
    keeper = await serviceOf(Keeper).createOne({ name: 'Kim', animals: [cat.id, rex.id], guard: rex.id });
    await serviceOf(Keeper).createOne({ name: 'Lee', guard: cat.id });
  });

  it("show a discriminator's service only its own documents", async () => {
    expect(await names(Dog, {})).toEqual(['Pup', 'Rex']);
    expect(await serviceOf(Dog).aggregate({}, { count: [{ field: 'id' }] })).toEqual([{ count: { id: 2 } }]);
    await expect(serviceOf(Dog).deleteOne(cat.id)).rejects.toEqual(refusal('NOT_FOUND'));
    expect(await names(Keeper, { guard: { some: {} } })).toEqual(['Kim']);
  });

  it("let the base service filter and update a discriminator's paths", async () => {
    await serviceOf(Animal).updateOne(rex.id, { tricks: 4 });
    await expect(serviceOf(Animal).updateOne(rex.id, { tricks: -1 })).rejects.toEqual(refusal('BAD_REQUEST', 'tricks'));
    expect(await names(Animal, { tricks: { eq: '4' } })).toEqual(['Rex']);
    expect(await names(Keeper, { animals: { tricks: { gt: 0 } } })).toEqual(['Kim']);
  });

  it("lead to related documents through the related class's assembler", async () => {
    expect(await serviceOf(Keeper).findRelation(DogDto, 'guard', keeper)).toEqual({ title: 'Rex the dog' });
  });
});
