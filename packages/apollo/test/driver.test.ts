import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { ApolloDriver } from '@nestjs/apollo';
import { NotFoundException, UnauthorizedException } from '@nestjs/common';
import {
  Args,
  Field,
  Info,
  InputType,
  Int,
  Mutation,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { GraphQLError, GraphQLScalarType } from 'graphql';
import { CompiledApolloDriver } from 'quernel/apollo';
import { startApp, type TestApp } from '../../../test/support/graphql-app';

const Json = new GraphQLScalarType({ name: 'JSON' });

@InputType()
class Changes {
  @Field({ nullable: true }) title?: string;
  @Field(() => Int, { defaultValue: 7 }) size!: number;
  @Field(() => [Changes], { nullable: true }) more?: Changes[];
  @Field({ nullable: true }) at?: Date;
  @Field(() => Json, { nullable: true }) meta?: object;
}

@ObjectType()
class Box {
  @Field(() => Int) size!: number;
}

let performed: string[] = [];
let wasCompiled: boolean;

@Resolver(() => Box)
class BoxResolver {
  @Query(() => String)
  echo(@Args('changes') changes: Changes, @Info() info: any) {
    // graphql-jit leaves the type's name out of a path.
    wasCompiled = info.path.typename === undefined;
    return JSON.stringify(changes, (_, value) =>
      value?.size ? Object.entries(value).sort(([a], [b]) => a.localeCompare(b)) : value,
    );
  }

  @Query(() => [Box], { nullable: 'items' })
  boxes() {
    return [{ size: 1 }, { size: null }, { size: 'large' }];
  }

  @ResolveField(() => String)
  where(@Info() info: any) {
    return info.path.key;
  }

  @Query(() => String, { nullable: true })
  fail(@Args('how') how: string) {
    const coded = new GraphQLError('coded', { extensions: { code: 'MINE' } });
    throw (
      {
        missing: new NotFoundException('gone'),
        stranger: new UnauthorizedException(),
        coded,
        text: 'text',
        object: { message: 'x' },
      }[how] ?? new Error('plain')
    );
  }

  @Mutation(() => String)
  async perform(@Args('step') step: string) {
    if (step === 'bad') throw new Error('bad step');
    performed.push(step);
    return step;
  }
}

let stock: TestApp;
let compiled: TestApp;
const start = (driver: any, plugins: any[] = []) =>
  startApp({ providers: [BoxResolver], pipe: null, graphql: { driver, plugins } });

beforeAll(async () => ([stock, compiled] = [await start(ApolloDriver), await start(CompiledApolloDriver)]));
afterAll(() => Promise.all([stock.close(), compiled.close()]));

async function outcome(app: TestApp, query: string, variables = {}) {
  performed = [];
  const { data, errors } = await app.ask(query, { variables });
  const told = errors?.map(({ extensions: { stacktrace, ...extensions }, ...error }) =>
    JSON.stringify({ ...error, extensions }),
  );
  return { data: JSON.stringify(data), errors: told?.sort(), performed };
}

const ECHO = 'query ($changes: Changes!) { echo(changes: $changes) }';
const PARTS =
  'query ($title: String, $size: Int) { echo(changes: { title: $title, size: $size, more: [{ title: $title }] }) }';

it.each([
  ['literals', '{ echo(changes: { title: "a\\"b", at: "2020-01-01T00:00:00Z", more: { size: 1 } }) }', {}],
  ['nested variables', ECHO, { changes: { at: '2020-01-01T00:00:00Z', more: [{ more: { title: null } }] } }],
  ['a bad variable', ECHO, { changes: { size: 'large' } }],
  ['a missing variable', ECHO, {}],
  ['variables inside a literal', PARTS, { title: 'a', size: 2 }],
  ['absent variables inside a literal', PARTS, {}],
  ['null for a field that has a default', PARTS, { size: null }],
  ['a variable inside a custom scalar', 'query ($a: String) { echo(changes: { meta: { a: $a } }) }', { a: 'x' }],
  ['a variable in a list inside a custom scalar', 'query ($a: String) { echo(changes: { meta: [$a] }) }', { a: 'x' }],
  [
    'skip and include',
    'query ($no: Boolean! = true) { boxes { where @skip(if: $no) ... @include(if: $no) { w: where } } }',
    {},
  ],
  ['null and a wrong type in a non-null field', '{ boxes { size } }', {}],
  ['exceptions', '{ a: fail(how: "missing") b: fail(how: "stranger") c: fail(how: "coded") d: fail(how: "") }', {}],
  ['thrown values that are no errors', '{ a: fail(how: "text") b: fail(how: "object") }', {}],
  ['aliases that it could confuse', '{ a: boxes { b_c: where } a_b: boxes { c: where } }', {}],
  ['an alias called __proto__', '{ __proto__: boxes { where } }', {}],
  ['one mutation', 'mutation { perform(step: "a") }', {}],
  ['a mutation that fails', 'mutation { perform(step: "bad") }', {}],
  ['a failure among mutations', 'mutation { a: perform(step: "a") b: perform(step: "bad") c: perform(step: "c") }', {}],
  ['two operations and no name', 'query A { __typename } query B { __typename }', {}],
  ['introspection', '{ __type(name: "Box") { fields { name } } __schema { queryType { name } } }', {}],
])('answers as stock Apollo does: %s', async (_, query, variables) => {
  const expected = await outcome(stock, query, variables);
  for (let run = 0; run < 3; run++) expect(await outcome(compiled, query, variables)).toEqual(expected);
});

it('compiles an operation when it comes again, and forgets the oldest of many', async () => {
  const run = async (n: number) => (await compiled.data(`{ echo(changes: { size: ${n} }) }`), wasCompiled);
  expect([await run(0), await run(0), await run(0)]).toEqual([false, true, true]);
  for (let n = 1; n <= 500; n++) await Promise.all([run(n), run(n)]);
  expect([await run(500), await run(0)]).toEqual([true, false]);
});

it('keeps the cache header, and the cache plugin where an app adds it', async () => {
  const headerOf = async ({ url }: TestApp) =>
    (await fetch(`${url}?query={boxes{where}}`, { headers: { 'apollo-require-preflight': 'yes' } })).headers.get(
      'cache-control',
    );
  expect(await headerOf(compiled)).toBe(await headerOf(stock));
  const caching = await start(CompiledApolloDriver, [ApolloServerPluginCacheControl({ defaultMaxAge: 5 })]);
  expect([await headerOf(caching), await headerOf(caching)]).toEqual(['max-age=5, public', 'max-age=5, public']);
  await caching.close();
});

it('lets a plugin watch the fields of a compiled operation', async () => {
  const watched: string[] = [];
  const willResolveField = ({ info }: any) => void watched.push(info.fieldName);
  const plugin = { requestDidStart: async () => ({ executionDidStart: async () => ({ willResolveField }) }) };
  const app = await start(CompiledApolloDriver, [plugin]);
  for (let round = 0; round < 2; round++) await app.data('{ echo(changes: {}) }');
  await app.close();
  expect([wasCompiled, watched]).toEqual([true, ['echo', 'echo']]);
});
