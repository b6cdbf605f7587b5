import { ForbiddenException, Injectable, UseInterceptors, ValidationPipe } from '@nestjs/common';
import { ArgsType, Field, ID, InputType, Int, Mutation, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { Transform } from 'class-transformer';
import { MaxLength } from 'class-validator';
import { mergeFilter } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, HookTypes, IDField } from 'quernel/graphql';
import { strictPipe } from '../../../test/support/graphql-app';
import { appForAll, withApp } from './support/apps';
import { MockService } from './support/mock-service';

const service = new MockService();
const seen: any[] = [];
beforeEach(() => (jest.clearAllMocks(), (seen.length = 0)));

/** Leaves a mark in whatever kind of input a hook gets. */
function marked(value: any, mark: string): any {
  const named = (row: any) => ({ ...row, name: `${row.name} ${mark}` });
  if (value.input) return { input: Array.isArray(value.input) ? value.input.map(named) : named(value.input) };
  if (value.update) return { ...value, update: named(value.update) };
  if (value.id) return { id: `${value.id} ${mark}` };
  return { ...value, filter: { name: { eq: `${value.filter.name.eq} ${mark}` } } };
}

const byUser = (value: any, { req }: any) => {
  if (!req.headers.user) throw new ForbiddenException('Who are you?');
  seen.push(value);
  return marked(value, req.headers.user);
};

@Injectable()
class Stamp {
  readonly text = 'stamped';
}

@Injectable()
class StampHook implements q.Hook<any> {
  constructor(private readonly stamp: Stamp) {}
  async run(value: any) {
    return marked(value, this.stamp.text);
  }
}

@ObjectType({ isAbstract: true })
@q.BeforeCreateOne(byUser, StampHook)
@q.BeforeCreateMany(byUser, StampHook)
@q.BeforeUpdateOne(byUser, StampHook)
@q.BeforeUpdateMany(byUser, StampHook)
@q.BeforeDeleteOne(byUser, StampHook)
@q.BeforeDeleteMany(byUser, StampHook)
@q.BeforeQueryMany(byUser, StampHook)
@q.BeforeFindOne(byUser, StampHook)
abstract class Hooked {
  @IDField(() => ID, { nullable: true }) id?: string;
  @FilterableField() @MaxLength(3) name!: string;
}

@ObjectType('Note')
class Note extends Hooked {}

@ObjectType('Memo')
@q.Authorize({ authorize: () => ({ id: { isNot: null } }) })
@q.BeforeFindOne(StampHook)
@q.BeforeDeleteOne(() => undefined as never)
@q.UnPagedRelation('notes', () => Note)
class Memo extends Hooked {}

@InputType()
@q.BeforeCreateOne((value) => marked(value, 'drafted'))
class MemoDraft {
  @Field() @MaxLength(3) name!: string;
}

@InputType()
@q.BeforeUpdateMany(StampHook)
class Renaming {
  @Field() @MaxLength(3) name!: string;
}
@InputType()
class RenameInput extends q.UpdateManyInputType(Note, Renaming) {}
@ArgsType()
class RenameArgs extends q.MutationArgsType(RenameInput) {}
@ArgsType()
class NoteQuery extends q.QueryArgsType(Note) {}

@Resolver()
class ByHand {
  @Mutation(() => String)
  @UseInterceptors(q.HookInterceptor(HookTypes.BEFORE_UPDATE_MANY, MemoDraft, Renaming, Note))
  rename(@q.MutationHookArgs() { input }: RenameArgs) {
    return input.update.name;
  }
  @Query(() => String)
  @UseInterceptors(q.HookInterceptor(HookTypes.BEFORE_QUERY_MANY, Note))
  searched(@q.HookArgs() { filter }: NoteQuery) {
    return filter?.name?.eq;
  }
  @Query(() => Int)
  unhooked(@q.HookArgs() { paging }: NoteQuery) {
    return paging?.first;
  }
}

const feature = q.NestjsQueryGraphQLModule.forFeature({
  services: [{ provide: MockService, useValue: service }, Stamp],
  dtos: [{ DTOClass: Note, UpdateDTOClass: Renaming }],
  resolvers: [
    { DTOClass: Note, ServiceClass: MockService, enableAggregate: true },
    { DTOClass: Memo, ServiceClass: MockService, create: { CreateDTOClass: MemoDraft, checkAfterWrite: false } },
  ],
});

describe.each([
  ['with', strictPipe()],
  ['without', null],
])('hooks %s a ValidationPipe', (_, pipe) => {
  const app = appForAll(() => ({ imports: [feature], providers: [ByHand], pipe }));
  const ask = (query: string) => app.data(query, { headers: { user: 'ann' } });
  const [name, FILTER] = ['a ann stamped', 'filter: { name: { eq: "a" } }'];

  it.each<[string, keyof MockService, unknown]>([
    ['mutation { createOneNote(input: { note: { name: "a" } }) { id } }', 'createOne', { name }],
    ['mutation { createManyNotes(input: { notes: [{ name: "a" }] }) { id } }', 'createMany', [{ name }]],
    [
      `mutation { updateManyNotes(input: { ${FILTER}, update: { name: "a" } }) { updatedCount } }`,
      'updateMany',
      { name },
    ],
    ['mutation { deleteOneNote(input: { id: "a" }) { id } }', 'deleteOne', name],
    [`mutation { deleteManyNotes(input: { ${FILTER} }) { deletedCount } }`, 'deleteMany', { name: { eq: name } }],
    [`{ notes(${FILTER}) { __typename } }`, 'query', expect.objectContaining({ filter: { name: { eq: name } } })],
    ['{ note(id: "a") { id } }', 'getById', name],
  ])('run in order for %s, and their result is not validated', async (query, method, first) => {
    await ask(query);
    expect((service[method] as jest.Mock).mock.calls[0][0]).toEqual(first);
  });

  it('get instances of the input classes', async () => {
    await ask(
      'mutation { updateOneNote(input: { id: 1, update: { name: "a" } }) { id } createOneNote(input: { note: { name: "a" } }) { id } }',
    );
    expect(service.updateOne).toHaveBeenCalledWith('1', { name }, { filter: {} });
    const classes = [seen[0], seen[0].update, seen[1].input].map(({ constructor }) => constructor.name);
    expect(classes).toEqual(['UpdateOneNoteInput', 'UpdateNote', 'CreateNote']);
    expect(seen[1].note).toBe(seen[1].input);
  });

  it("come from the input class before the DTO, and a subclass's replace its parent's", async () => {
    await ask(
      'mutation { createOneMemo(input: { memo: { name: "a" } }) { id } createManyMemos(input: { memos: [{ name: "a" }] }) { id } }',
    );
    await ask('{ memo(id: "a") { id } }');
    const firsts = [service.createOne, service.createMany, service.getById].map(({ mock }) => mock.calls[0][0]);
    expect(firsts).toEqual([{ name: 'a drafted' }, [{ name }], 'a stamped']);
  });

  it("see a list's arguments before the authorizer's filter is added", async () => {
    await ask(`{ memos(${FILTER}) { __typename } }`);
    expect(seen).toEqual([{ filter: { name: { eq: 'a' } }, paging: { first: 10 }, sorting: [] }]);
    expect(service.query.mock.calls[0][0].filter).toEqual(
      mergeFilter<Memo>({ name: { eq: name } }, { id: { isNot: null } }),
    );
  });

  it('belong to one operation each, and not to relations or aggregates', async () => {
    const data = await ask(
      `{ memo(id: "a") { notes { id } } note(id: "b") { id } noteAggregate { count { id } } unhooked }`,
    );
    await ask('mutation { addNotesToMemo(input: { id: 1, relationIds: [2] }) { id } }');
    expect(service.getById.mock.calls.map(([id]) => id).sort()).toEqual(['a stamped', 'b ann stamped']);
    expect([seen, data.unhooked]).toEqual([[{ id: 'b' }], 10]);
  });

  it('do not run on input that is refused', async () => {
    const refused = pipe
      ? 'createOneNote(input: { note: { name: "long" } })'
      : 'deleteManyNotes(input: { filter: {} })';
    expect((await app.error(`mutation { ${refused} { __typename } }`, { headers: { user: 'ann' } })).code).toBe(
      'BAD_REQUEST',
    );
    expect(seen).toEqual([]);
  });

  it('stop the operation by throwing, or by returning nothing', async () => {
    expect(await app.error('mutation { deleteOneNote(input: { id: 1 }) { id } }')).toEqual({
      code: 'FORBIDDEN',
      message: 'Who are you?',
    });
    expect((await app.error('mutation { deleteOneMemo(input: { id: 1 }) { id } }')).message).toMatch(
      /must return the input/,
    );
    expect(service.deleteOne).not.toHaveBeenCalled();
  });

  it('run in hand-written resolvers, from the first class that has any', async () => {
    expect(await ask(`mutation { rename(input: { ${FILTER}, update: { name: "a" } }) }`)).toEqual({
      rename: 'a stamped',
    });
    expect(await ask(`{ searched(${FILTER}) }`)).toEqual({ searched: name });
  });
});

describe('an input', () => {
  @InputType()
  class Shout {
    @Field() @MaxLength(3) @Transform(({ value }) => `${value}!`) name!: string;
    @Field() unvalidated!: string;
  }
  @ObjectType()
  class Echo {
    @IDField(() => ID) id!: string;
  }
  const echoes = q.NestjsQueryGraphQLModule.forFeature({
    services: [{ provide: MockService, useValue: service }],
    resolvers: [{ DTOClass: Echo, ServiceClass: MockService, CreateDTOClass: Shout }],
  });

  it.each([{ whitelist: true }, { whitelist: true, transform: true }])(
    'is transformed once and loses no field under %j',
    (options) =>
      withApp({ imports: [echoes], pipe: new ValidationPipe(options) }, async (app) => {
        const create = (name: string) =>
          `mutation { createOneEcho(input: { echo: { name: "${name}", unvalidated: "kept" } }) { id } }`;
        await app.data(create('a'));
        expect((await app.error(create('long'))).code).toBe('BAD_REQUEST');
        expect(service.createOne.mock.calls).toEqual([[{ name: 'a!', unvalidated: 'kept' }]]);
      }),
  );
});
