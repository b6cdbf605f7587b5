import { Body, Controller, Get, Post } from '@nestjs/common';
import { InjectQueryService, type QueryService } from 'quernel/core';
import { NestjsQueryRestModule, type ParsedQuery, RestFilter, RestQuery } from 'quernel/rest';
import { entities, ids, PLATFORMS, refusal, serve, type Served } from './support/app.js';
import { PersonDto } from './support/dtos.js';
import { FIELDS, Person } from './support/people.js';

const PLAYERS = [
  { id: 1, name: 'Ezio Auditore', age: 40, game: { year: 2009 } },
  { id: 2, name: 'Connor Kenway', age: 27, game: { year: 2012 } },
  { id: 3, name: 'Young Connor', age: 13, game: { year: 2014 } },
  { id: 4, name: 'Nobody' },
];
const PLAYER_FIELDS = { name: 'string', age: 'number', game: { year: 'number' } } as const;

@Controller()
class HandWritten {
  constructor(@InjectQueryService(Person) private readonly people: QueryService<Person>) {}

  @Get('plain')
  plain(@RestQuery(FIELDS, { ignore: ['token'] }) query: ParsedQuery<Person>) {
    return this.people.query(query);
  }

  @Post('plain')
  byBody(@RestQuery(FIELDS, { dialect: 'lookup' }) query: ParsedQuery<Person>) {
    return this.people.query(query);
  }

  @Post('greet')
  async greet(@RestQuery(FIELDS, { body: false }) query: ParsedQuery<Person>, @Body('word') word: string) {
    return (await this.people.query(query)).map(({ name }) => `${word}, ${name}`);
  }

  @Get('ruled')
  ruled(@RestQuery(PersonDto) query: ParsedQuery<Person>) {
    return this.people.query(query);
  }

  @Get('players')
  players(@RestFilter(PLAYER_FIELDS, { dialect: 'typed' }) matches: (player: object) => boolean) {
    return PLAYERS.filter(matches);
  }
}

describe.each(PLATFORMS)('on %s', (platform) => {
  let served: Served;
  beforeAll(async () => {
    const rules = NestjsQueryRestModule.forFeature({ dtos: [{ DTOClass: PersonDto }] });
    served = await serve({ imports: [entities(), rules], controllers: [HandWritten] }, platform);
  });
  afterAll(() => served.close());

  it('gives a handler the query of the URL or the body', async () => {
    const path = '/plain?token=abc&name:eq[a]=Bo&age:gt[b]=30&_logic=(a OR b)&sort=id:desc';
    expect(ids(await served.send(path))).toEqual([2, 1]);
    expect(ids(await served.send('POST /plain?age__gte=30'))).toEqual([1, 4]);
    expect(ids(await served.send('POST /plain?age__gte=30', { body: { status__in: 'pending' } }))).toEqual([4]);
  });

  it('leaves a body alone that is no query', async () => {
    expect((await served.send('POST /greet?id=2', { body: { word: 'Hello' } })).body).toEqual(['Hello, Bo']);
  });

  it('refuses a faulty query before the handler runs', async () => {
    expect(await served.send('/plain?age=old')).toMatchObject(refusal(400, 'BAD_REQUEST', 'Parameter "age"'));
  });

  it("puts a DTO's rules and the service's names into the query", async () => {
    const { body } = await served.send('/ruled?lastName:in[]=Rossi&lastName:in[]=Smith, Jr&include=posts', {
      user: '2',
    });
    expect(body).toMatchObject([
      { id: 1, posts: [{ title: 'Engines' }] },
      { id: 4, posts: [] },
    ]);
    expect(await served.send('/ruled?sort=balance', { user: '2' })).toMatchObject(refusal(403, 'FORBIDDEN'));
  });

  it.each([
    ['', [1, 2, 3, 4]],
    ['filter.name=string.eq.Ezio%20Auditore', [1]],
    ['filter.name=string.regex.Connor&filter.age=number.gte.21&filter.age=number.lt.30', [2]],
    ['filter.game.year=date.gte.2012', [2, 3]],
  ])('gives a predicate for "%s"', async (search, expected) => {
    expect(ids(await served.send(`/players?${search}`))).toEqual(expected);
  });
});

it('needs no module', async () => {
  const served = await serve({ imports: [entities()], controllers: [HandWritten] });
  const reply = await served.send('/plain?name=Bo').finally(served.close);
  expect(ids(reply)).toEqual([2]);
});
