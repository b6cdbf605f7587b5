import { Field, InputType, Int, PartialType, PickType } from '@nestjs/graphql';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { Max } from 'class-validator';
import { BeforeCreateOne } from 'quernel/graphql';
import { NestjsQueryRestModule } from 'quernel/rest';
import { entities, refusal, serve, type Served } from './support/app.js';
import { PersonDto } from './support/dtos.js';
import { Person } from './support/people.js';

@InputType()
@BeforeCreateOne(({ input }: any) => ({ input: { ...input, surname: `Of ${input.constructor.name}` } }))
class NewPerson extends PickType(PersonDto, ['name'], InputType) {
  @Max(120)
  @Transform(({ value }) => value + 1)
  @Field(() => Int, { name: 'years', defaultValue: 18 })
  age!: number;
}

@InputType()
class PersonChange extends PartialType(PickType(PersonDto, ['name', 'email'], InputType)) {}

let served: Served;
beforeAll(async () => {
  const people = { path: 'people', DTOClass: PersonDto, EntityClass: Person };
  const controllers = [{ ...people, CreateDTOClass: NewPerson, UpdateDTOClass: PersonChange }];
  served = await serve({ imports: [NestjsQueryRestModule.forFeature({ imports: [entities()], controllers })] });
});
afterAll(() => served.close());

it('creates with the fields, defaults, transforms and hooks of the input class', async () => {
  const create = async (body: object) => (await served.send('POST /people', { body })).body;
  expect(await create({ name: 'Fay' })).toMatchObject({ name: 'Fay', lastName: 'Of NewPerson', age: 19 });
  expect(await create({ name: 'Gus', years: 40 })).toMatchObject({ age: 41 });
  expect(await create({ name: 'Hal', years: 400 })).toMatchObject({ message: ['age must not be greater than 120'] });
});

it("refuses the DTO's fields that the input class lacks", async () => {
  const update = (body: object) => served.send('PATCH /people/1', { body });
  expect(await update({ balance: 1 })).toMatchObject(refusal(400, 'BAD_REQUEST', 'Unknown field "balance"'));
  expect((await update({ email: 'new@example.com' })).body).toMatchObject({ email: 'new@example.com', balance: 120.5 });
});

it('describes the input class in OpenAPI', () => {
  const { components } = SwaggerModule.createDocument(served.app, new DocumentBuilder().build());
  expect(components?.schemas?.NewPerson).toEqual({
    type: 'object',
    properties: { name: { type: 'string' }, years: { type: 'integer' } },
    required: ['name'],
  });
});
