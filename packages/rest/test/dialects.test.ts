import { applyQuery, defineOperator, mergeFilter, type QueryService } from 'quernel/core';
import type { DialectName, QueryInput } from 'quernel/rest';
import { toFindOptions, TypeOrmQueryService } from 'quernel/typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { connect, type Connected } from '../../typeorm/test/support/data-source.js';
import { DICTIONARY } from './support/dictionary.js';
import { parse } from './support/parse.js';
import { ENTITIES, loadPeople, Person } from './support/people.js';

defineOperator<number>({
  name: 'multipleOf',
  operand: () => Number,
  appliesTo: ({ type }) => type === Number,
  sql: ({ column, operand, bind }) => `${column} % ${bind(operand)} = 0`,
  test: (value, operand) => value % operand === 0,
});

type Cases = [input: QueryInput, ids: number[]][];

const base64 = (options: object) => Buffer.from(JSON.stringify(options)).toString('base64');
const where = (conditions: object) => ({ where: conditions });
const filter = (field: string, condition: string, value: unknown) => ({ filters: [{ field, condition, value }] });

const colon: Cases = [
  ['', [1, 2, 3, 4, 5]],
  ['/users?page=2&pageSize=2', [3, 4]],
  ['sort=surname:asc&sort=balance:desc', [5, 2, 4, 1, 3]],
  ['sort=balance', [5, 3, 2, 1, 4]],
  ['sort=surname:DESC , balance&pageSize=3', [3, 1, 4]],
  ['status=active', [1, 5]],
  ['status:eq=active', [1, 5]],
  ['status:neq=archived', [1, 2, 4, 5]],
  ['age:gt=30', [1]],
  ['age:ge=30', [1, 4]],
  ['balance:lt=99.99', [3, 5]],
  ['balance:le=99.99', [2, 3, 5]],
  ['age:gt=17&age:lt=36&age:gt=25', [4]],
  ['status:in=active, pending', [1, 2, 4, 5]],
  ['status:in=active&status:in=archived', [1, 3, 5]],
  ['surname:in[]=Smith, Jr&surname:in[]=Berg', [2, 3]],
  ['surname:in[0]=Adams&surname:in[1]=Berg', [2, 5]],
  ['status:nin=archived,pending', [1, 5]],
  ['skills:overlap=go,rust', [1, 5]],
  ['joinedAt:between=2024-01-01:2024-12-31', [1, 2]],
  ['joinedAt:between=2024-01-01T02:00:00%2B02:00:2024-12-31T18:29:59Z', [1]],
  ['joinedAt:between=2024-01-01T02:00:01+02:00:2024-12-31T20:30:00+02:00', [2]],
  ['joinedAt:between=2023-06-15T08:00:2024', [1, 2, 3]],
  ['age:between=17:21', [2, 3]],
  ['joinedAt=2024', [1, 2]],
  ['joinedAt:gt=2024', [4]],
  ['joinedAt:neq=2024-12', [1, 3, 4]],
  ['joinedAt:in=2023,2024-12-31', [2, 3]],
  ['joinedAt:nin=2023,2024-12-31', [1, 4]],
  ['joinedAt:le=9999-12-31', [1, 2, 3, 4]],
  ['born=1994-07-13', [3]],
  ['born:le=1994', [1, 3, 4]],
  ['email:null=true', [4]],
  ['email:null=false', [1, 2, 3, 5]],
  ['joinedAt:notNull=TRUE', [1, 2, 3, 4]],
  ['active=1', [1, 3]],
  ['active:neq=TRUE', [2, 5]],
  ['zip=0171', [1]],
  ['name:contains=Connor', [3, 4]],
  ['name:contains=connor', []],
  ['name:containsi=connor', [3, 4]],
  ['name:contains=%25', [5]],
  ['zip:contains=_', [4]],
  ['email:starts=bo', []],
  ['email:starts=BO', [2]],
  ['email:startsi=bo', [2]],
  ['email:ends=.com', [1, 5]],
  ['email:endsi=.com', [1, 2, 5]],
  ['country:eqi=it', [1, 3, 4]],
  ['zip:eqi=10_5', [4]],
  ['age:multipleOf=7', [3]],
  ['company.name:eq=Volcano Works', [1, 3]],
  ['company.name=Volcano+Works&sort=company.founded,name:desc', [3, 1]],
  ['posts.title=Engines&posts.title=Notes', [1]],
  ['name:eq[fn]=Bo&surname:eq[ln]=Rossi&_logic=(fn OR ln)', [1, 2, 4]],
  [
    'status:eq[s1]=active&zip:eq[c1]=0171&status:eq[s2]=pending&country:eq[c2]=DE&_logic=((s1 AND c1) OR (s2 AND c2))',
    [1, 2],
  ],
  ['name:eq[1]=Bo&name:eq[2]=Ada&_logic=1 OR 2', [1, 2]],
  ['name:eq=Bo&age:gt=30&_logic=name:eq or age:gt', [1, 2]],
  ['name[a]=Bo&age[b]=36&zip[c]=none&_logic=a OR b AND c', [2]],
  ['name[a]=Bo&surname[b]=Rossi&status=pending&_logic=a OR b', [2, 4]],
  [{ 'surname:eq': { a: 'Berg', b: 'Adams' }, _logic: 'a OR b' }, [2, 5]],
  [new URLSearchParams({ 'name:starts': '100%' }), [5]],
];

const lookup: Cases = [
  ['name__contains=o&status__in=pending,archived&age__gte=18&page=2&limit=1', [4]],
  [{ name__contains: 'o', status__in: 'pending,archived', age__gte: 18, page: 2, limit: 1 }, [4]],
  ['name=Bo', [2]],
  ['surname__contains=oss', [1, 4]],
  ['surname__startswith=R', [1, 4]],
  ['email__endswith=org', [3]],
  ['email__isnull', [4]],
  ['email__not__isnull', [1, 2, 3, 5]],
  ['age__lt=21', [2]],
  ['age__lte=21', [2, 3]],
  ['age__gt=30', [1]],
  ['age__gte=30', [1, 4]],
  ['age__not__gte=30', [2, 3]],
  ['age__between=1,21', [2, 3]],
  ['age__not__between=18 , 30', [1, 2]],
  ['joinedAt__between=2024-01-01T00:00:00Z,2024-12-31T18:00', [1]],
  ['email__not__contains=example', [2, 3]],
  ['age__not=17', [1, 3, 4]],
  ['age__not__in=17,21', [1, 4]],
  ['age__not__multipleOf=6', [2, 3]],
  ['company.name=Acme Corp', [2, 5]],
  ['$or=surname:Rossi|age__gte:31&$or=company.name:Acme Corp', [1, 2, 5]],
  ['status=active&$or=surname:Rossi|age__gte:15&$or=company.name:Acme Corp', [1, 5]],
  ['$or=email__isnull&$or=joinedAt:2023-06-15T08:00:00Z', [3, 4]],
  ['pagination=false&limit=1&page=2', [1, 2, 3, 4, 5]],
  ['pagination=true&limit=2', [1, 2]],
  ['order=^surname,-balance,^name', [5, 2, 4, 1, 3]],
];

const prefix: Cases = [
  ['whereName=Ada', [1]],
  ['whereName=Bo', [2]],
  ['limit=2', [1, 2]],
  ['limit=2&offset=3', [4, 5]],
  ['orwhereName[]=Ada&orwhereName[]=Bo', [1, 2]],
  ['orwhereName=Ada&orwhereAge=17&whereStatus=pending', [2]],
  ['inarrayName[]=Ada&inarrayName[]=Bo', [1, 2]],
  ['inarraySurname%5B%5D=Smith, Jr', [3]],
  ['notinarrayName[]=Ada&notinarrayName[]=Bo', [3, 4, 5]],
  ['betweenAge[]=17&betweenAge[]=21', [2, 3]],
  ['isnullEmail', [4]],
  ['isnotnullEmail', [1, 2, 3, 5]],
  ['likeName=%Con%', [3, 4]],
  ['likeName=%Dee%', [4]],
  ['ilikeName=%con%', [3, 4]],
  ['greaterthanAge=30', [1]],
  ['greaterthanorequaltoAge=30', [1, 4]],
  ['lessthanAge=21', [2]],
  ['lessThanOrEqualToAge=21', [2, 3]],
  ['orderbyBalance=DESC', [4, 1, 2, 3, 5]],
  ['orderby[]=Surname|DESC&orderby[]=Balance|ASC', [3, 1, 4, 2, 5]],
  ['greaterthanPosts.Likes=250', [1, 3]],
  [`options=${base64({ where: { surname: 'Rossi' }, order: { balance: 'DESC' } })}`, [4, 1]],
  [
    `limit=2&isnotnullAge&options=${base64({ where: [{ status: 'active' }, { company: { id: 2 } }], take: 1 })}`,
    [1, 2],
  ],
  [{ where: { email: null } }, [4]],
  [{ options: { skip: 1, take: 2, where: { company: { founded: 2015 } } } }, [5]],
];

const typed: Cases = [
  ["filter.name=string.eq.Dee%20O'Connor", [4]],
  ['filter.email=string.eq.ada@example.com', [1]],
  ['filter.name=string.regex.Connor&filter.age=number.gte.21&filter.age=number.lt.30', [3]],
  ['filter.company.founded=date.gte.2012', [2, 5]],
  ['filter.joinedAt=date.gte.2024', [1, 2, 4]],
  ['filter.joinedAt=date.eq.2023-06-15T08:00:00.000Z', [3]],
  ['filter.born=date.in.1988,2007-07-13', [1, 2]],
  ['filter.status=string.ne.active', [2, 3, 4]],
  ['filter.balance=number.gt.99.99', [1, 4]],
  ['filter.balance=number.lte.99.99', [2, 3, 5]],
  ['filter.age=number.in.17,21', [2, 3]],
  ['filter.surname=string.nin.Rossi,Berg', [3, 5]],
  ['filter.active=boolean.eq.true', [1, 3]],
  ['filter.active=boolean.ne.true', [2, 5]],
  ['filter.age.number.gte.30', [1, 4]],
  ['filter.name=string.regex.^(Ada|B.)$', [1, 2]],
  ['filter.email=string.regex.(?i)^[a-b].*\\.com$', [1, 2]],
  ['filter.name=string.regex.\\d%25', [5]],
  ['sort=balance:desc&pageSize=2&page=2', [2, 3]],
];

const json: Cases = [
  [where({ surname: 'Rossi' }), [1, 4]],
  [where({ surname: ['Berg', 'Smith, Jr'] }), [2, 3]],
  [where({ email: null }), [4]],
  [where({ email: { $ne: null } }), [1, 2, 3, 5]],
  [where({ surname: { $ne: 'Rossi' } }), [2, 3, 5]],
  [where({ balance: { $eq: 200 } }), [4]],
  [where({ balance: { $gt: 50 } }), [1, 2, 4]],
  [where({ age: { $gte: 30 } }), [1, 4]],
  [where({ balance: { $lt: 10.1 } }), [5]],
  [where({ balance: { $lte: 50 } }), [3, 5]],
  [where({ name: { $like: 'Con%' } }), [3]],
  [where({ email: { $iLike: '%@example.com' } }), [1, 2, 5]],
  [where({ email: { $notLike: '%example%' } }), [2, 3]],
  [where({ country: { $notILike: 'it' } }), [2, 5]],
  [where({ name: { $startsWith: '100%' } }), [5]],
  [where({ email: { $endsWith: '.org' } }), [3]],
  [where({ name: { $substring: "e O'" } }), [4]],
  [where({ status: { $in: ['archived', 'pending'] } }), [2, 3, 4]],
  [where({ status: { $notIn: ['archived', 'pending'] } }), [1, 5]],
  [where({ status: { $in: [] } }), []],
  [where({ joinedAt: { $isNull: true } }), [5]],
  [where({ joinedAt: { $notNull: true } }), [1, 2, 3, 4]],
  [where({ joinedAt: { $between: ['2024-01-01', '2024-01-31'] } }), [1]],
  [where({ balance: { $notBetween: [10, 100] } }), [1, 4]],
  [where({ $or: [{ name: 'Bo' }, { age: 36 }] }), [1, 2]],
  [where({ $and: [{ balance: { $gt: 50 } }, { age: { $gte: 30 } }] }), [1, 4]],
  [where({ age: { $or: [{ $lt: 18 }, { $gt: 35 }] } }), [1, 2]],
  [where({ age: { $multipleOf: 10 } }), [4]],
  [
    where({
      status: 'pending',
      balance: { $gte: 50, $lte: 199 },
      surname: { $like: '%r%' },
      $or: [{ country: 'DE' }, { country: 'FR' }],
    }),
    [2],
  ],
  [where({ '$company.name$': 'Acme Corp' }), [2, 5]],
  [where({ posts: { title: 'Notes', likes: { $gt: 100 } } }), []],
  [where({ 'posts.likes': { $gt: 5, $lt: 300 } }), [2]],
  [{ order: [['surname', 'DESC'], 'balance'] }, [3, 1, 4, 2, 5]],
  [{ order: [['company', 'founded', 'desc'], 'id'], where: { age: { $ne: 30 } }, limit: 2 }, [2, 1]],
  ['where={"age":{"$lt":30}}&order=[["age","DESC"]]', [3, 2]],
  ['{"where":{"zip":171}}', [2]],
];

const dictionary: Cases = [
  [filter('USER_NAME', 'IN_LIST', ['Ada', 'Bo']), [1, 2]],
  [filter('USER_NAME', 'EQUAL', ['Ada', 'Bo']), [1, 2]],
  [filter('USER_NAME', 'EQUAL', 'Ada'), [1]],
  [filter('USER_NAME', 'OR', ['Ada', 'Connor']), [1, 3]],
  [filter('AGE', 'BETWEEN', [17, 21]), [2, 3]],
  [filter('AGE', 'GRATER_THAN', 30), [1]],
  [filter('AGE', 'GREATER_THAN', 30), [1]],
  [filter('AGE', 'GRATER_OR_EQUAL', '30'), [1, 4]],
  [filter('AGE', 'LESS_THAN', 21), [2]],
  [filter('USER_EMAIL', 'TEXT_SEARCH', 'example'), [1, 2, 5]],
  [filter('ANY_NAME', 'TEXT_SEARCH', 'ada'), [1, 5]],
  [filter('USER_NAME', 'STR_LENGTH', 3), [1]],
  [filter('JOINED', 'BETWEEN', ['1/2/2023', '01/01/2024']), [1, 3]],
  [filter('IS_ACTIVE', 'EQUAL', 'NO'), [2, 5]],
  [filter('OF_AGE', 'EQUAL', 21), [1, 3, 4]],
  [filter('SOLVENT_AGE', 'LESS_THAN', 31), [2, 4]],
  [{ ...filter('EMPLOYER_FOUNDED', 'GREATER_THAN', 2000), order: 'NEWEST_EMPLOYER' }, [2, 5, 3, 1]],
  [
    {
      filters: [
        { name: 'names', field: 'USER_NAME', value: ['Ada', 'Bo', 'Connor'], condition: 'IN' },
        { name: 'birth', field: 'BORN', value: ['13/07/1994'], condition: 'LESS_OR_EQUAL' },
      ],
      offset: 0,
      limit: 10,
      order: 'RICHEST',
    },
    [1, 3],
  ],
  [
    {
      filters: [
        {
          condition: 'OR',
          filters: [
            { field: 'USER_NAME', condition: 'EQUAL', value: 'Bo' },
            { condition: 'AND', filters: [...filter('AGE', 'GREATER_THAN', 20).filters, { field: 'SOLVENT' }] },
          ],
        },
      ],
    },
    [1, 2, 4],
  ],
  [{ order: { USER_NAME: -1 }, offset: 1, limit: 2 }, [3, 2]],
];

const CASES: Record<DialectName, Cases> = { colon, lookup, prefix, typed, json, dictionary };

describe.each(DATABASES)('on %s', (kind) => {
  let db: Connected;
  let people: QueryService<Person>;
  let inMemory: Person[];

  beforeAll(async () => {
    db = await connect(kind, ENTITIES);
    await loadPeople(db.dataSource);
    people = new TypeOrmQueryService(db.dataSource.getRepository(Person));
    inMemory = await db.dataSource.manager.find(Person, {
      relations: { company: true, posts: true },
      order: { id: 1 },
    });
  });
  afterAll(() => db.close());

  describe.each(Object.keys(CASES) as DialectName[])('the %s dialect', (dialect) => {
    const titled = CASES[dialect].map(([input, ids]) => [JSON.stringify(input), input, ids] as const);

    it.each(titled)('%s', async (_, input, expected) => {
      const query = parse(dialect, input);
      const repository = db.dataSource.getRepository(Person);
      const idsOf = (rows: Person[]) => {
        const ids = rows.map(({ id }) => id);
        return query.sorting ? ids : ids.toSorted();
      };
      expect({
        service: idsOf(await people.query(query)),
        findOptions: idsOf(await repository.find(toFindOptions(repository, query))),
        memory: idsOf(applyQuery(inMemory, query)),
      }).toEqual({ service: expected, findOptions: expected, memory: expected });
    });
  });

  it.each<[DialectName, QueryInput]>([
    ['colon', 'id=1&include=posts,company&select=name,surname'],
    ['lookup', 'id=1&join=posts, company&select=name,surname'],
    ['prefix', 'whereId=1&with[]=Posts&with[]=Company&select=Name,Surname'],
    ['prefix', { where: { id: 1 }, relations: { posts: true, company: true }, select: ['name', 'surname'] }],
    [
      'json',
      { where: { id: 1 }, include: ['Company', { model: 'Post', as: 'posts' }], attributes: ['name', 'surname'] },
    ],
  ])('includes relations and selects fields in %s', async (dialect, input) => {
    const repository = db.dataSource.getRepository(Person);
    const [ada] = await repository.find(toFindOptions(repository, parse(dialect, input)));
    expect(JSON.parse(JSON.stringify(ada))).toEqual({
      id: 1,
      name: 'Ada',
      surname: 'Rossi',
      company: { id: 1, name: 'Volcano Works', founded: 2009 },
      posts: expect.arrayContaining(['Engines', 'Notes'].map((title) => expect.objectContaining({ title }))),
    });
  });

  it('keeps only the rows whose filtered include is not empty', async () => {
    const address = { model: 'Address', as: 'address', attributes: ['city'] };
    const query = parse('json', {
      include: [
        'Company',
        { model: 'Post', as: 'posts', attributes: ['id', 'title'] },
        { model: 'Profile', as: 'profile', where: { verified: true }, include: [address] },
      ],
    });
    expect(await people.query(query)).toMatchObject([
      { id: 1, company: { id: 1 }, posts: [{}, {}], profile: { address: { city: 'Rome' } } },
    ]);
  });

  it('filters, sorts and cuts an include that is not required', async () => {
    const posts = { as: 'posts', where: { likes: { $lt: 500 } }, order: ['likes'], limit: 1, required: false };
    const rows = await people.query(parse('json', { include: [posts], order: ['id'], limit: 3 }));
    expect(rows.map((row) => row.posts)).toMatchObject([[{ title: 'Notes' }], [{ title: 'Bridges' }], []]);
  });

  it('gives groups as an aggregate', async () => {
    const { filter = {}, aggregate = {} } = parse('json', { where: { age: { $gt: 17 } }, group: ['surname'] });
    expect(await people.aggregate(filter, aggregate)).toEqual([
      { groupBy: { surname: 'Rossi' } },
      { groupBy: { surname: 'Smith, Jr' } },
    ]);
  });

  it('includes what an alias depends on, and applies the entries marked always', async () => {
    const aliases = { ...DICTIONARY, LIVE: { where: { status: { neq: 'archived' } }, always: true } };
    const query = parse('dictionary', filter('EMPLOYER_FOUNDED', 'EQUAL', 2009), { dictionary: aliases });
    expect(await people.query(query)).toMatchObject([{ id: 1, company: { name: 'Volcano Works' } }]);
  });

  it("joins a client's filter to the app's own", async () => {
    const query = parse('dictionary', filter('USER_NAME', 'IN', ['Ada', 'Bo']));
    const rows = await people.query({ ...query, filter: mergeFilter(query.filter ?? {}, { active: { is: true } }) });
    expect(rows).toMatchObject([{ name: 'Ada' }]);
  });

  it('answers a regular expression that would make a backtracking engine hang', async () => {
    const { id } = await people.createOne({ name: 'a'.repeat(250), surname: 'Long' });
    const matching = (tail: string) =>
      people.query(parse('typed', `filter.name=string.regex.${'a.*'.repeat(60)}${tail}`));
    expect(await matching('b')).toEqual([]);
    expect(await matching('a')).toMatchObject([{ id }]);
    await people.deleteOne(id);
  });
});
