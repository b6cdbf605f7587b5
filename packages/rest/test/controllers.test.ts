import { request } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { getQueryServiceToken } from 'quernel/core';
import { NestjsQueryRestModule } from 'quernel/rest';
import { DATABASES } from '../../../test/support/databases.js';
import { entities, ids, PLATFORMS, refusal, serve, type Served } from './support/app.js';
import { CompanyDto, PersonDto, PersonRules, PostDto } from './support/dtos.js';
import { Company, Person, Post } from './support/people.js';

@Injectable()
class AdminsOnly implements CanActivate {
  canActivate(host: ExecutionContext) {
    return host.switchToHttp().getRequest().headers.user === 'admin';
  }
}

const people = { DTOClass: PersonDto, EntityClass: Person };

const imports = () => [
  NestjsQueryRestModule.forRoot({ limits: { resultObjects: 40, createManyRows: 3 } }),
  NestjsQueryRestModule.forFeature({
    imports: [entities()],
    controllers: [
      { ...people, path: 'people', enableAggregate: true },
      { ...people, path: 'json/people', dialect: 'json', enableAggregate: true },
      {
        path: 'posts',
        DTOClass: PostDto,
        EntityClass: Post,
        create: { disabled: true },
        delete: { guards: [AdminsOnly] },
      },
    ],
    dtos: [{ DTOClass: CompanyDto, EntityClass: Company }],
  }),
];

const SETUPS = [
  ...PLATFORMS.map((platform) => [platform, 'sqlite'] as const),
  ...DATABASES.slice(1).map((kind) => ['express', kind] as const),
];

describe.each(SETUPS)('on %s and %s', (platform, kind) => {
  let served: Served;
  const send: Served['send'] = (...args) => served.send(...args);
  const stored = (where: object) => served.dataSource.manager.findBy(Person, where);
  beforeAll(async () => void (served = await serve({ imports: imports() }, platform, kind)));
  afterAll(() => served.close());

  describe('a list', () => {
    it("has the DTO's fields only, under the names that clients know", async () => {
      expect((await send('/people?lastName=Berg')).body).toEqual([
        {
          id: 2,
          name: 'Bo',
          lastName: 'Berg',
          email: 'BO@EXAMPLE.COM',
          status: 'PENDING',
          zip: '171',
          age: 17,
          joinedAt: '2024-12-31T18:30:00.000Z',
          balance: 99.99,
        },
      ]);
    });

    it('has the selected fields only', async () => {
      const { body } = await send('/people?status=pending&select=lastName,company.name');
      expect(body).toEqual([
        { lastName: 'Berg', company: { name: 'Acme Corp' } },
        { lastName: 'Rossi', company: null },
      ]);
    });

    it('can be walked by its links, and tells its total', async () => {
      const pages = [];
      for (
        let next: string | undefined = '/people?name:in=Ada,Bo,Connor,<é>,100%25+Eve&pageSize=3&sort=id:desc';
        next;
      ) {
        const reply = await send(next);
        pages.push([ids(reply), reply.headers.get('x-total-count')]);
        next = /<([^>]+)>; rel="next"/.exec(reply.headers.get('link') ?? '')?.[1];
      }
      expect(pages).toEqual([
        [[5, 3, 2], '4'],
        [[1], '4'],
      ]);
    });

    it('links to the first, the previous and the last page', async () => {
      const link = (page: number, rel: string) => `</people?pageSize=2&page=${page}>; rel="${rel}"`;
      const links = async (page: number) => (await send(`/people?page=${page}&pageSize=2`)).headers.get('link');
      expect(await links(2)).toBe([link(1, 'first'), link(1, 'prev'), link(3, 'next'), link(3, 'last')].join(', '));
      expect(await links(9)).toBe([link(1, 'first'), link(3, 'prev'), link(3, 'last')].join(', '));
    });

    it('takes its query from a body, and its page from the URL', async () => {
      const body = { where: { age: { $gt: 17 } }, order: [['age', 'DESC']], limit: 2, offset: 0 };
      const first = await send('POST /json/people/query', { body });
      expect([first.status, ids(first)]).toEqual([200, [1, 4]]);
      expect(first.headers.get('link')).toContain('</json/people/query?offset=2>; rel="next"');
      expect(ids(await send('POST /json/people/query?offset=2', { body }))).toEqual([3]);
    });

    it('never ignores a body that the platform left unread', async () => {
      const reply = await new Promise<[number?, string?]>((resolve, reject) => {
        const headers = { user: 'admin', 'content-type': 'text/plain', 'content-length': 7 };
        request(`${served.url}/people`, { headers }, (response) => {
          response.on('data', (chunk) => resolve([response.statusCode, String(chunk)]));
        })
          .on('error', reject)
          .end('name=Bo');
      });
      expect(reply).toEqual([400, expect.stringContaining('The body was not read')]);
    });

    it.each([
      ['/people?country=IT', 'Unknown field or parameter "country"'],
      ['/people?surname=Berg', 'Unknown field or parameter "surname"'],
      ['/people?zip=171', 'not possible to filter by "zip"'],
      ['/people?select=password', 'Unknown field "password"'],
      ['/people?include=profile', 'not possible to read "profile"'],
      ['/people?pageSize=31', 'at most 30 rows'],
      ['/people?posts.author.name=Bo', 'may pass 1 level'],
      ['/json/people?include={"as":"posts","where":{"author.name":"Bo"}}', 'may pass 1 level'],
      ['/json/people?group=age', 'aggregate route'],
      ['/posts?title:contains=x', 'It allows: eq, startsWith'],
    ])('refuses %s', async (path, message) => {
      expect(await send(path)).toMatchObject(refusal(400, 'BAD_REQUEST', message));
    });
  });

  describe('included relations', () => {
    it('take one statement each, however many parents there are', async () => {
      const statements = (size: number) =>
        served.log.during(() => send(`/people?include=posts,company.staff&id:le=${size}`));
      expect(await statements(1)).toHaveLength(4);
      expect(await statements(5)).toHaveLength(4);
    });

    it('hide rows and fields at every depth', async () => {
      const select = 'title,likes,author.email,author.balance,author.company.staff.email,author.posts.likes';
      const { body } = await send(`/posts?sort=id&select=${select}`, { user: '2' });
      const author = (email: string | null, staff: (string | null)[], likes: number | null) => ({
        email,
        balance: null,
        company: { staff: expect.arrayContaining(staff.map((each) => ({ email: each }))) },
        posts: [{ likes }],
      });
      expect(body).toEqual([
        { title: 'Engines', likes: null, author: author(null, [null], null) },
        { title: 'Bridges', likes: 200, author: author('BO@EXAMPLE.COM', ['BO@EXAMPLE.COM', null], 200) },
      ]);
      expect(body.map((post: any) => post.author.company.staff.length)).toEqual([1, 2]);
    });

    it('can be filtered, sorted and cut for each parent', async () => {
      const posts = {
        as: 'posts',
        where: { id: { $ne: 3 } },
        order: [['id', 'DESC']],
        limit: 1,
        attributes: ['title'],
      };
      const body = { attributes: ['id'], include: [posts] };
      expect((await send('POST /json/people/query', { body })).body).toEqual([
        { id: 1, posts: [{ title: 'Notes' }] },
        { id: 3, posts: [{ title: 'Secrets' }] },
      ]);
      expect((await send('POST /json/people/query', { body, user: '2' })).body).toEqual([
        { id: 1, posts: [{ title: 'Engines' }] },
      ]);
    });

    it('ask about a row once, although many parents share it', async () => {
      const spy = jest.spyOn(served.app.get(getQueryServiceToken(Company), { strict: false }), 'queryRelations');
      const { body } = await send('/people?select=company.staff.id&sort=id');
      expect(body.map(({ company }: any) => company?.staff.length)).toEqual([2, 2, 2, undefined, 2]);
      expect(spy.mock.calls.map(([, , parents]) => (parents as unknown[]).length)).toEqual([2]);
      spy.mockRestore();
    });

    it('count towards the limit as often as they appear', async () => {
      expect((await send('/people?include=company.staff.company')).status).toBe(200);
      const reply = await send('/people?include=company.staff.company.staff');
      expect(reply).toMatchObject(refusal(400, 'LIMIT_EXCEEDED', 'limits.resultObjects'));
      expect(reply.body).toMatchObject({ option: 'resultObjects', limit: 40 });
    });
  });

  describe('a restricted caller', () => {
    const user = '2';

    it('neither gets nor counts hidden rows', async () => {
      const reply = await send('/people?pageSize=3', { user });
      expect([ids(reply), reply.headers.get('x-total-count')]).toEqual([[1, 2, 4], '4']);
    });

    it('cannot tell a hidden row from a missing one', async () => {
      for (const method of ['GET', 'PATCH', 'DELETE']) {
        const body = method === 'PATCH' ? { age: 1 } : undefined;
        const [hidden, missing] = [
          await send(`${method} /people/3`, { user, body }),
          await send(`${method} /people/99`, { user, body }),
        ];
        expect(hidden).toMatchObject(refusal(404, 'NOT_FOUND'));
        expect(hidden.body.message).toBe(missing.body.message.replace('99', '3'));
      }
      expect(await stored({ id: 3 })).toMatchObject([{ age: 21 }]);
    });

    it('finds nothing by hidden rows or hidden values', async () => {
      expect(ids(await send('/people?posts.title=Notes', { user }))).toEqual([]);
      expect(ids(await send('/people?email:containsi=example', { user }))).toEqual([2]);
    });

    it.each([
      '/people?balance:gt=1',
      '/people?sort=email',
      '/posts?sort=author.balance',
      '/people/aggregate?max=email',
    ])('is refused %s', async (path) => expect(await send(path, { user })).toMatchObject(refusal(403, 'FORBIDDEN')));

    it('is refused by an authorizer that throws, and by a guard', async () => {
      expect(await send('/people', { user: '' })).toMatchObject(refusal(401, 'UNAUTHENTICATED'));
      expect((await send('DELETE /posts/3', { user })).status).toBe(403);
      expect((await send('/posts/3', { user })).body).toMatchObject({ title: 'Bridges' });
    });
  });

  it('finds one row, with its relations', async () => {
    expect((await send('/people/1?select=name,company.name')).body).toEqual({
      name: 'Ada',
      company: { name: 'Volcano Works' },
    });
    expect(await send('/people/x')).toMatchObject(refusal(400, 'BAD_REQUEST', 'needs a number'));
  });

  describe('an aggregate', () => {
    it('gives figures for each group of the visible rows', async () => {
      const { body } = await send('/people/aggregate?groupBy=status&count=id&avg=age&max=lastName&id:neq=5', {
        user: '2',
      });
      expect(body).toEqual([
        { groupBy: { status: 'ACTIVE' }, count: { id: 1 }, avg: { age: 36 }, max: { lastName: 'Rossi' } },
        { groupBy: { status: 'PENDING' }, count: { id: 2 }, avg: { age: 23.5 }, max: { lastName: 'Rossi' } },
      ]);
    });

    it('groups dates by period', async () => {
      const { body } = await send('/people/aggregate?groupBy=joinedAt:year&count=id&joinedAt:notNull');
      expect(body.map(({ count }: any) => count.id)).toEqual([1, 2, 1]);
    });

    it('takes group, order and limit from a body', async () => {
      const body = { group: ['lastName'], order: [['lastName', 'DESC']], limit: 2, count: 'id' };
      expect((await send('POST /json/people/aggregate', { body })).body).toEqual([
        { groupBy: { lastName: 'Smith, Jr' }, count: { id: 1 } },
        { groupBy: { lastName: 'Rossi' }, count: { id: 2 } },
      ]);
    });

    it.each([
      ['', 'needs one of'],
      ['sum=name', 'not a number'],
      ['groupBy=name:year', 'not a date'],
      ['count=id&sort=name', 'own fields only'],
      ['count=id&include=posts', 'no rows'],
    ])('refuses "%s"', async (search, message) => {
      expect(await send(`/people/aggregate?${search}`)).toMatchObject(refusal(400, 'BAD_REQUEST', message));
    });
  });

  describe('writes', () => {
    const newcomer = { name: 'Fay', lastName: 'New' };
    afterEach(() => served.dataSource.manager.delete(Person, { surname: 'New' }));

    it('create, update and delete a row, through the hooks and the rules', async () => {
      PersonRules.asked = [];
      const body = { ...newcomer, email: 'fay@example.com', joinedAt: '2024-05-01T10:00:00+02:00' };
      const created = await send('POST /people', { body, user: '2' });
      expect(created).toMatchObject({
        status: 201,
        body: { ...newcomer, status: 'PENDING', zip: 'by 2', email: null },
      });
      expect(await stored({ surname: 'New' })).toMatchObject([
        { email: body.email, joinedAt: new Date('2024-05-01T08:00Z') },
      ]);

      const path = created.headers.get('location');
      const updated = await send(`PATCH ${path}`, { body: { id: created.body.id, status: 'ACTIVE', joinedAt: null } });
      expect(updated.body).toMatchObject({ ...newcomer, status: 'ACTIVE', joinedAt: null, zip: 'changed' });
      expect((await send(`PATCH ${path}`, { body: { age: 3 } })).body).toMatchObject({ status: 'ACTIVE', age: 3 });

      expect((await send(`DELETE ${path}`, { user: '2' })).body).toMatchObject({
        ...newcomer,
        email: null,
        balance: null,
      });
      expect(await stored({ surname: 'New' })).toEqual([]);
      expect(PersonRules.asked.map(({ operationName }) => operationName)).toEqual([
        'createOne',
        'updateOne',
        'updateOne',
        'deleteOne',
      ]);
    });

    it('create a list of rows', async () => {
      const reply = await send('POST /people', { body: [newcomer, { ...newcomer, name: 'Gus' }] });
      expect(reply).toMatchObject({ status: 201, body: [{ name: 'Fay' }, { name: 'Gus' }] });
      expect(await stored({ surname: 'New' })).toHaveLength(2);
    });

    it.each<[unknown, object]>([
      [{ ...newcomer, nmae: 'x' }, refusal(400, 'BAD_REQUEST', 'Did you mean "name"?')],
      [{ ...newcomer, password: 'x' }, refusal(400, 'BAD_REQUEST', 'Unknown field "password"')],
      [{ ...newcomer, company: { name: 'x' } }, refusal(400, 'BAD_REQUEST', 'Unknown field "company"')],
      [{ lastName: 'New' }, refusal(400, 'BAD_REQUEST', '"name" is required')],
      [{ ...newcomer, name: null }, refusal(400, 'BAD_REQUEST', 'cannot be null')],
      [{ ...newcomer, name: { $ne: 1 } }, refusal(400, 'BAD_REQUEST', 'name needs text')],
      [{ ...newcomer, joinedAt: '01/02/2024' }, refusal(400, 'BAD_REQUEST', 'the year first')],
      [
        { ...newcomer, email: 'none' },
        { status: 400, body: { code: 'BAD_REQUEST', message: ['email must be an email'] } },
      ],
      [[newcomer, { ...newcomer, age: 'old' }], refusal(400, 'BAD_REQUEST', '[1].age needs a whole number')],
      [[newcomer, { ...newcomer, name: 'F' }], { status: 400 }],
      [[], refusal(400, 'BAD_REQUEST', 'is empty')],
      [Array(4).fill(newcomer), refusal(400, 'LIMIT_EXCEEDED', 'createManyRows')],
      [{ ...newcomer, balance: 1 }, refusal(403, 'FORBIDDEN', 'Person.balance')],
      [[newcomer, { ...newcomer, status: 'ARCHIVED' }], refusal(403, 'FORBIDDEN', 'outside the rows')],
      [[newcomer, { ...newcomer, email: 'ada@example.com' }], refusal(409, 'CONFLICT', 'email')],
      [{ ...newcomer, name: 'Undo' }, { status: 500 }],
    ])('create nothing from %j', async (body, expected) => {
      expect(await send('POST /people', { body, user: '2' })).toMatchObject(expected);
      expect(await stored({ surname: 'New' })).toEqual([]);
    });

    it.each<[string, object, object]>([
      ['', { name: 'A' }, { status: 400 }],
      ['', { status: 'ARCHIVED' }, refusal(403, 'FORBIDDEN')],
      ['', { id: 77 }, { status: 400 }],
      ['?age=1', { name: 'Ida' }, refusal(400, 'BAD_REQUEST', 'takes no parameters')],
    ])('update nothing from %s %j', async (search, body, expected) => {
      expect(await send(`PATCH /people/1${search}`, { body, user: '2' })).toMatchObject(expected);
      expect(await stored({ id: 1 })).toMatchObject([{ name: 'Ada', status: 'active' }]);
    });

    it('have no route where they are disabled', async () => {
      expect((await send('POST /posts', { body: { title: 'x' } })).status).toBe(404);
      expect((await send('POST /posts/aggregate', { body: { count: 'id' } })).status).toBe(404);
    });
  });
});
