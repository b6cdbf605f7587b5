import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Exclude, Transform, Type } from 'class-transformer';
import {
  AbstractAssembler,
  type AggregateQuery,
  type AggregateResponse,
  Assembler,
  AssemblerDeserializer,
  AssemblerFactory,
  AssemblerQueryService,
  AssemblerSerializer,
  ClassTransformerAssembler,
  DefaultAssembler,
  InjectAssemblerQueryService,
  NestjsQueryCoreModule,
  type Query,
  type QueryService,
  transformAggregateQuery,
  transformAggregateResponse,
  transformQuery,
} from 'quernel/core';

class UserDto {
  first!: string;
}
class User {
  firstName!: string;
}

@Assembler(UserDto, User)
class UserAssembler extends AbstractAssembler<UserDto, User, UserDto, User> {
  convertToDTO = async ({ firstName }: User) => ({ first: firstName });
  convertToEntity = async ({ first }: UserDto) => ({ firstName: first });
  convertToCreateEntity = async ({ first }: UserDto) => ({ firstName: `new ${first}` });
  convertToUpdateEntity = ({ first }: UserDto) => ({ firstName: `changed ${first}` });
  convertQuery = (query: Query<UserDto>) => transformQuery<UserDto, User>(query, { first: 'firstName' });
  convertAggregateQuery = (query: AggregateQuery<UserDto>) =>
    transformAggregateQuery<UserDto, User>(query, { first: 'firstName' });
  convertAggregateResponse = (group: AggregateResponse<User>) =>
    transformAggregateResponse<User, UserDto>(group, { firstName: 'first' });
}

describe('AssemblerQueryService', () => {
  const [dto, entity] = [{ first: 'Ann' }, { firstName: 'Ann' }];
  const [created, changed] = [{ firstName: 'new Ann' }, { firstName: 'changed Ann' }];
  const [given, stored] = [{ first: { eq: 'A' } }, { firstName: { eq: 'A' } }];
  const over = (inner: object): any => new AssemblerQueryService(new UserAssembler(), inner as never);

  it.each<[method: string, args: unknown[], innerArgs: unknown[], innerResult: unknown, result: unknown]>([
    ['query', [{ filter: given }], [{ filter: stored }], [entity], [dto]],
    ['count', [given], [stored], 1, 1],
    [
      'aggregate',
      [given, { max: [{ field: 'first' }] }],
      [stored, { max: [{ field: 'firstName' }] }],
      [{ max: entity }],
      [{ max: dto }],
    ],
    ['findById', [1, { filter: given }], [1, { filter: stored }], undefined, undefined],
    ['getById', [1, { filter: given }], [1, { filter: stored }], entity, dto],
    ['createOne', [dto], [created], entity, dto],
    ['createMany', [[dto]], [[created]], [entity], [dto]],
    ['updateOne', [1, dto, { filter: given }], [1, changed, { filter: stored }], entity, dto],
    ['updateMany', [dto, given], [changed, stored], { updatedCount: 1 }, { updatedCount: 1 }],
    ['deleteOne', [1, { filter: given }], [1, { filter: stored }], entity, dto],
    ['deleteMany', [given], [stored], { deletedCount: 1 }, { deletedCount: 1 }],
    ['restoreOne', [1, { filter: given }], [1, { filter: stored }], entity, dto],
    ['restoreMany', [given], [stored], { updatedCount: 1 }, { updatedCount: 1 }],
    [
      'upsertOne',
      [dto, { key: ['first'], filter: given }],
      [created, { key: ['firstName'], filter: stored, updateFor: expect.any(Function) }],
      { row: entity, created: true },
      { row: dto, created: true },
    ],
    ['countRelations', [User, 'friends', dto, given], [User, 'friends', entity, given], 1, 1],
    [
      'setRelation',
      ['boss', 1, 2, { filter: given, relationFilter: given }],
      ['boss', 1, 2, { filter: stored, relationFilter: given }],
      entity,
      dto,
    ],
  ])('converts what %s takes and gives', async (method, args, innerArgs, innerResult, result) => {
    const inner = jest.fn().mockResolvedValue(innerResult);
    expect(await over({ [method]: inner })[method](...args)).toEqual(result);
    expect(inner.mock.calls[0].filter((argument: unknown) => argument !== undefined)).toEqual(innerArgs);
  });

  it("converts an upsert's changes as an update, be they the item or what updateFor gives", async () => {
    const upsertOne = jest.fn().mockResolvedValue({ row: entity, created: false });
    await over({ upsertOne }).upsertOne(dto, { key: ['first'] });
    await over({ upsertOne }).upsertOne({}, { key: ['first'], updateFor: () => dto });
    const updates = upsertOne.mock.calls.map(([, { updateFor }]) => updateFor(0, 1));
    expect(await Promise.all(updates)).toEqual([changed, changed]);
  });

  it('keys the results of a relation read by the DTOs that it was given', async () => {
    const countRelations = async (_: unknown, __: string, parents: User[]) => new Map([[parents[1], 7]]);
    const parents = [dto, { first: 'Bo' }];
    const counts = await over({ countRelations }).countRelations(User, 'friends', parents, {});
    expect(parents.map((parent) => counts.get(parent))).toEqual([0, 7]);
  });

  it("keeps the store's names to itself, since they are not the DTO's", () => {
    const store = over({
      describeStore: () => ({ transaction: jest.fn(), names: {}, relation: jest.fn() }),
    }).describeStore();
    expect([store.names, store.relation]).toEqual([undefined, undefined]);
  });
});

describe('registering assemblers', () => {
  it('takes the pair from the decorator or the arguments', () => {
    expect(new UserAssembler()).toMatchObject({ DTOClass: UserDto, EntityClass: User });
    expect(new DefaultAssembler(User, UserDto)).toMatchObject({ DTOClass: User, EntityClass: UserDto });
  });

  it('refuses a missing pair and a second assembler', () => {
    class Loose extends ClassTransformerAssembler<UserDto, User> {}
    expect(() => new Loose()).toThrow(
      'Unable to determine DTO or Entity types for Loose. Did you annotate your assembler with @Assembler',
    );
    expect(() => Assembler(UserDto, User)(Loose)).toThrow('Assembler already registered for UserDto User');
  });

  it("finds the pair's own, or that of the entity's only subclass, or the default", () => {
    class PetDto {}
    class Pet {}
    class Cat extends Pet {}
    class Dog extends Pet {}
    @Assembler(PetDto, Cat)
    class CatAssembler extends ClassTransformerAssembler<PetDto, Cat> {}
    expect(AssemblerFactory.getAssembler(UserDto, User)).toBeInstanceOf(UserAssembler);
    expect(AssemblerFactory.getAssembler(PetDto, Pet)).toBeInstanceOf(CatAssembler);
    Assembler(PetDto, Dog)(class extends ClassTransformerAssembler<PetDto, Dog> {});
    expect(AssemblerFactory.getAssembler(PetDto, Pet)).toBeInstanceOf(DefaultAssembler);
  });

  it('provides the DTO service of each assembler in a module', async () => {
    const provider = { provide: 'UserQueryService', useValue: { getById: async () => ({ firstName: 'Ann' }) } };
    @Module({ providers: [provider], exports: [provider] })
    class Users {}
    @Injectable()
    class Greeter {
      constructor(@InjectAssemblerQueryService(UserAssembler) readonly users: QueryService<UserDto>) {}
    }
    const imports = [NestjsQueryCoreModule.forFeature({ imports: [Users], assemblers: [UserAssembler] })];
    const app = await Test.createTestingModule({ imports, providers: [Greeter] }).compile();
    expect(await app.get(Greeter).users.getById(1)).toEqual({ first: 'Ann' });
    expect(app.get('UserAssemblerQueryService')).toBe(app.get(Greeter).users);
  });
});

describe('ClassTransformerAssembler', () => {
  it("applies class-transformer's rules at once, inherited ones too, and copies the rest", () => {
    class Base {
      @Exclude() secret?: string;
    }
    class Dto extends Base {
      @Type(() => Date) born!: Date;
      @Transform(({ value }) => value.toUpperCase()) name!: string;
    }
    const dto = new DefaultAssembler(Dto, Object).convertToDTO({
      secret: 's',
      born: '2001-01-01',
      name: 'a',
      extra: 1,
    });
    expect(dto).toBeInstanceOf(Dto);
    expect(dto).toEqual({ born: new Date('2001-01-01'), name: 'A', extra: 1 });
  });

  it('applies the rules of an object inside a class that has none', () => {
    class Login {
      name = 'ann';
      @Exclude() password?: string;
    }
    class Account {
      logins!: Login[];
    }
    class AccountDto extends Account {}
    const logins = [Object.assign(new Login(), { password: 'secret' })];
    expect(new DefaultAssembler(AccountDto, Account).convertToDTO({ logins })).toEqual({ logins: [{ name: 'ann' }] });
  });

  it("never overwrites a class's methods, getters or prototype", () => {
    class Dto {
      get label() {
        return 'own';
      }
      greet() {
        return 'hello';
      }
    }
    const dto = new DefaultAssembler(Dto, Object).convertToDTO(
      JSON.parse('{"label":1,"greet":2,"__proto__":{},"id":3}'),
    );
    expect([dto.label, dto.greet(), dto.id]).toEqual(['own', 'hello', 3]);
  });

  it("keeps an entity's initial values out of an update", () => {
    class Account {
      plan = 'free';
      name?: string;
    }
    const assembler = new DefaultAssembler(Account, Account);
    expect(assembler.convertToCreateEntity({ name: 'a' })).toEqual({ name: 'a', plan: 'free' });
    expect(assembler.convertToUpdateEntity({ name: 'a' })).toEqual({ name: 'a' });
  });

  it('uses inherited serializers and deserializers, each registered once', () => {
    @AssemblerSerializer((wrapped: Wrapped) => wrapped.values)
    @AssemblerDeserializer((plain) => new Wrapped(plain))
    class Wrapped {
      constructor(readonly values: object) {}
    }
    class Child extends Wrapped {}
    const assembler = new DefaultAssembler(UserDto, Child);
    expect(assembler.convertToDTO(new Child({ first: 'Ann' }))).toEqual({ first: 'Ann' });
    expect(assembler.convertToEntity({ first: 'Ann' })).toEqual({ values: { first: 'Ann' } });
    expect(assembler.convertToUpdateEntity({ first: 'Ann' })).toEqual({ values: { first: 'Ann' } });
    expect(() => AssemblerSerializer(() => ({}))(Wrapped)).toThrow(
      'Assembler Serializer already registered for Wrapped',
    );
    expect(() => AssemblerDeserializer<object>(() => ({}))(Wrapped)).toThrow(
      'Assembler Deserializer already registered for Wrapped',
    );
  });
});
