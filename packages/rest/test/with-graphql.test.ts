import { ApolloDriver } from '@nestjs/apollo';
import { GraphQLModule, GraphQLSchemaHost } from '@nestjs/graphql';
import { parse, subscribe } from 'graphql';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { type DialectName, NestjsQueryRestModule } from 'quernel/rest';
import { entities, ids, refusal, serve, type Served } from './support/app.js';
import { CompanyDto, PersonDto, PostDto, ProfileDto } from './support/dtos.js';
import { DIALECTS } from './support/parse.js';
import { Company, Person, Post, Profile } from './support/people.js';

const dictionary = {
  AGE: 'age',
  LAST_NAME: 'lastName',
  POST: 'posts.title',
  MAIL: 'email',
  OLDEST: { order: { age: 'desc' } },
} as const;

/** Who is 17 to 36, has a post with this title, and is not called Adams? The oldest first. */
const question = (title: string): Record<DialectName, [path: string, body?: object]> => ({
  colon: [`?age:between=17:36&posts.title:starts=${title}&lastName:neq=Adams&sort=age:desc`],
  lookup: [`?age__between=17,36&posts.title__startswith=${title}&lastName__not=Adams&order=-age`],
  prefix: [`?betweenAge[]=17&betweenAge[]=36&wherePosts.Title=${title}&notinarrayLastName[]=Adams&orderbyAge=DESC`],
  typed: [
    `?filter.age=number.gte.17&filter.age=number.lte.36&filter.posts.title=string.eq.${title}&filter.lastName=string.ne.Adams&sort=age:desc`,
  ],
  json: [
    '/query',
    {
      where: { age: { $gte: 17, $lte: 36 }, 'posts.title': { $startsWith: title }, lastName: { $ne: 'Adams' } },
      order: [['age', 'DESC']],
    },
  ],
  dictionary: [
    '/query',
    {
      filters: [
        { field: 'AGE', condition: 'BETWEEN', value: [17, 36] },
        { field: 'POST', condition: 'EQUAL', value: title },
        { field: 'LAST_NAME', condition: 'GREATER_THAN', value: 'Adams' },
      ],
      order: 'OLDEST',
    },
  ],
});

let served: Served;

beforeAll(async () => {
  const people = { DTOClass: PersonDto, EntityClass: Person };
  served = await serve({
    imports: [
      GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true, fieldResolverEnhancers: ['guards'] }),
      NestjsQueryGraphQLModule.forRoot({ limits: { listValues: 5 } }),
      NestjsQueryGraphQLModule.forFeature({
        imports: [entities()],
        resolvers: [
          { ...people, enableSubscriptions: true },
          { DTOClass: PostDto, EntityClass: Post },
          { DTOClass: CompanyDto, EntityClass: Company },
          { DTOClass: ProfileDto, EntityClass: Profile },
        ],
      }),
      NestjsQueryRestModule.forFeature({
        imports: [entities()],
        controllers: DIALECTS.map((dialect) => ({
          ...people,
          path: dialect,
          dialect,
          enableSubscriptions: true,
          ...(dialect === 'dictionary' && { dictionary }),
        })),
      }),
    ],
  });
});
afterAll(() => served.close());

const graphql = async (query: string, user = 'admin') =>
  (await served.send('POST /graphql', { body: { query }, user })).body;

it.each<[title: string, user: string, expected: number[]]>([
  ['Engines', 'admin', [1]],
  ['Notes', 'admin', [1]],
  ['Secrets', 'admin', [3]],
  ['Engines', '2', [1]],
  ['Bridges', '2', [2]],
  ['Notes', '2', []],
  ['Secrets', '3', []],
])('gives the same rows in six dialects and in GraphQL for %s, asked by %s', async (title, user, expected) => {
  const filter = `{ age: { between: { lower: 17, upper: 36 } }, posts: { title: { eq: "${title}" } }, lastName: { neq: "Adams" } }`;
  const fields = 'id name lastName email status zip age joinedAt balance';
  const { data, errors } = await graphql(
    `{ people(filter: ${filter}, sorting: [{ field: age, direction: DESC }]) { edges { node { ${fields} } } } }`,
    user,
  );
  expect(errors).toBeUndefined();
  const rows = data.people.edges.map(({ node }: any) => ({ ...node, id: Number(node.id) }));
  expect(rows.map(({ id }: any) => id)).toEqual(expected);

  for (const [dialect, [path, body]] of Object.entries(question(title))) {
    const reply = await served.send(`${body ? 'POST' : 'GET'} /${dialect}${path}`, { body, user });
    expect([dialect, reply.body]).toEqual([dialect, rows]);
  }
});

it('sorts and pages alike in all of them', async () => {
  const { data } = await graphql(
    '{ people(filter: { age: { gte: 0 } }, sorting: [{ field: age, direction: DESC }], paging: { first: 3 }) { edges { node { id } } } }',
    '2',
  );
  const expected = data.people.edges.map(({ node }: any) => Number(node.id));
  expect(expected).toEqual([1, 4, 2]);
  for (const path of [
    '/colon?age:ge=0&sort=age:desc&pageSize=3',
    '/lookup?age__gte=0&order=-age&limit=3',
    '/prefix?greaterthanorequaltoAge=0&orderbyAge=desc&limit=3',
    '/typed?filter.age=number.gte.0&sort=age:desc&pageSize=3',
    '/json?where={"age":{"$gte":0}}&order=[["age","DESC"]]&limit=3',
    '/dictionary?filters=[{"field":"AGE","condition":"GREATER_OR_EQUAL","value":0}]&order=OLDEST&limit=3',
  ])
    expect(ids(await served.send(path, { user: '2' }))).toEqual(expected);
});

it('has the limits and the error codes of GraphQL', async () => {
  const codeOf = async (query: string) => (await graphql(query, '2')).errors[0].extensions.code;
  const list = (filter: string) => codeOf(`{ people(filter: ${filter}) { edges { cursor } } }`);
  const rest = (path: string) => served.send(path, { user: '2' });
  expect(await rest('/colon?age:in=1,2,3,4,5,6')).toMatchObject(
    refusal(400, await list('{ age: { in: [1,2,3,4,5,6] } }')),
  );
  expect(await rest('/colon?balance=1')).toMatchObject(refusal(403, await list('{ balance: { eq: 1 } }')));
  expect(await rest('/colon/3')).toMatchObject(refusal(404, await codeOf('{ person(id: 3) { id } }')));
});

it('includes relations through DTOs that have only a resolver', async () => {
  const { body } = await served.send('/colon/2?select=posts.likes,posts.author.name', { user: '2' });
  expect(body).toMatchObject({ posts: [{ likes: 200, author: { name: 'Bo' } }] });
});

it('tells the subscribers who may read a row that it was written', async () => {
  const { schema } = served.app.get(GraphQLSchemaHost);
  const contextValue = { req: { headers: { user: '2' } } };
  const document = parse('subscription { createdPerson { name } }');
  const events = (await subscribe({ schema, document, contextValue })) as AsyncGenerator;
  const first = events.next();
  await served.send('POST /colon', { body: { name: 'Hidden', lastName: 'New', status: 'ARCHIVED' } });
  await served.send('POST /colon', { body: { name: 'Seen', lastName: 'New' } });
  expect((await first).value).toEqual({ data: { createdPerson: { name: 'Seen' } } });
  await events.return(undefined);
});
