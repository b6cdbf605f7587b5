import { BadRequestError, SetupError } from 'quernel/core';
import { type DialectName, parseQuery, type QueryInput } from 'quernel/rest';
import { parse } from './support/parse.js';

const filter = (operation: object) => ({ filters: [operation] });

function thrownBy(work: () => unknown): Error {
  try {
    work();
  } catch (error) {
    return error as Error;
  }
  throw new Error('Nothing was refused.');
}

// prettier-ignore
const CASES: [DialectName, QueryInput, parameter: string, says: string][] = [
  ['colon', 'nmae=x', 'nmae', 'Did you mean "name"?'],
  ['colon', 'pagesize=5', 'pagesize', 'Did you mean "pageSize"?'],
  ['colon', 'company.nam:eq=x', 'company.nam:eq', 'Did you mean "name"?'],
  ['colon', 'company=1', 'company', 'as in company.id'],
  ['colon', 'name.first=x', 'name.first', 'name is a value'],
  ['colon', 'name:contians=x', 'name:contians', 'Did you mean "contains"?'],
  ['colon', 'name:zzzzzz=x', 'name:zzzzzz', 'Use one of: eq, neq'],
  ['colon', 'age:raw=> 18', 'age:raw', 'custom operator'],
  ['colon', 'age=old', 'age', 'age needs a whole number, but got "old".'],
  ['colon', 'age=', 'age', 'a whole number'],
  ['colon', 'age=1.5', 'age', 'a whole number'],
  ['colon', 'balance=1,5', 'balance', 'a number such as'],
  ['colon', 'balance=0x10', 'balance', 'a number such as'],
  ['colon', 'balance=9007199254740993', 'balance', 'a number such as'],
  ['colon', 'active=maybe', 'active', 'true or false'],
  ['colon', 'status=actve', 'status', 'Did you mean "active"?'],
  ['colon', 'joinedAt=01/02/2024', 'joinedAt', 'the year first, such as 2024, 2024-01-31'],
  ['colon', 'joinedAt=2023-02-29', 'joinedAt', 'a date'],
  ['colon', 'joinedAt=2024-01-01T25:00', 'joinedAt', 'a date'],
  ['colon', 'born=1994-07-13T10:00', 'born', 'no time'],
  ['colon', 'age:between=1', 'age:between', 'two values joined by ":"'],
  ['colon', 'age:between=1:x', 'age:between', 'but got "x"'],
  ['colon', 'name:between=a:b:c', 'name:between', 'sent one by one'],
  ['colon', 'age:contains=1', 'age:contains', 'of the type integer'],
  ['colon', 'skills=go', 'skills', 'a list'],
  ['colon', 'name:multipleOf=2', 'name:multipleOf', 'Unknown operator'],
  ['colon', 'name=a%00b', 'name', 'needs text'],
  ['colon', 'name=caf%E9', 'name', 'not UTF-8'],
  ['colon', 'name[a]=x&_logic=(a', '_logic', 'Expected AND, OR or ")", but found the end.'],
  ['colon', 'name[a]=x&_logic=a)', '_logic', 'but found ")"'],
  ['colon', 'name[a]=x&_logic=a OR', '_logic', 'Expected an alias'],
  ['colon', 'name[a]=x&_logic=', '_logic', 'Expected an alias'],
  ['colon', 'name[first]=x&_logic=frist', '_logic', 'Did you mean "first"?'],
  ['colon', `name[a]=x&_logic=a${' OR a'.repeat(16)}`, '_logic', 'more than 16 times'],
  ['colon', 'name[a]=x&age[b]=1&_logic=a', 'age[b]', 'not used in _logic'],
  ['colon', 'name[a]=x', 'name[a]', 'not used in _logic'],
  ['colon', 'name[a]=x&age[a]=1&_logic=a', 'age[a]', 'taken by "name[a]"'],
  ['colon', 'sort=name:down', 'sort', 'Unknown direction "down"'],
  ['colon', 'sort=posts.title', 'sort', 'a row can have many'],
  ['colon', 'page=0', 'page', 'from 1 up'],
  ['colon', 'page=1&page=2', 'page', 'one value'],
  ['colon', 'page=9007199254740991', 'page', 'too large'],
  ['colon', 'include=name', 'include', 'not a relation'],
  ['colon', '__proto__=x', '__proto__', 'Unknown field'],
  ['colon', 'name:constructor=x', 'name:constructor', 'Unknown operator'],
  ['colon', 'password:starts=h', 'password:starts', 'not possible to filter by "password"'],
  ['colon', 'sort=password', 'sort', 'not possible to sort by "password"'],
  ['colon', 'select=password', 'select', 'not possible to read "password"'],
  ['lookup', 'name__contain=x', 'name__contain', 'Did you mean "contains"?'],
  ['lookup', '$or=nme:x', '$or', 'Did you mean "name"?'],
  ['lookup', '$or=', '$or', 'Unknown field ""'],
  ['lookup', 'join=post', 'join', 'Did you mean "posts"?'],
  ['lookup', { name: { $ne: 'x' } }, 'name', 'but got an object'],
  ['lookup', { age: [] }, 'age', 'needs a value'],
  ['prefix', 'whereNmae=x', 'whereNmae', 'Did you mean "whereName"?'],
  ['prefix', 'greaterthenAge=1', 'greaterthenAge', 'Did you mean "greaterthanAge"?'],
  ['prefix', 'betweenAge[]=1&betweenAge[]=2&betweenAge[]=3', 'betweenAge', 'two values'],
  ['prefix', 'options=!!', 'options', 'base64'],
  ['prefix', 'options=e30xx', 'options', 'not valid JSON'],
  ['prefix', { options: { withDeleted: true } }, 'options', 'Unknown option "withDeleted"'],
  ['prefix', { where: '1 = 1' }, 'where', 'needs an object'],
  ['prefix', { where: { name: undefined } }, 'where', 'needs text'],
  ['typed', 'filters.age=number.eq.1', 'filters.age', 'Did you mean "filter.age"?'],
  ['typed', 'filter.age=21', 'filter.age', 'type.operator.value'],
  ['typed', 'filter.age=numbr.eq.1', 'filter.age', 'Did you mean "number"?'],
  ['typed', 'filter.zip=number.gt.1', 'filter.zip', 'Did you mean "string"?'],
  ['typed', 'filter.name=string.gt.a', 'filter.name', 'Unknown string operator "gt"'],
  ['typed', 'filter.name=string.regex.(a%2B)%2B$', 'filter.name', 'an endless repeat'],
  ['typed', 'filter.name=string.regex.(a', 'filter.name', 'not valid'],
  ['typed', 'filter.name=string.regex.\\d\\d\\d', 'filter.name', 'more than 100 ways'],
  ['typed', 'filter.name=string.regex.(a{99}){99}', 'filter.name', 'longer than 200'],
  ['json', { wher: {} }, 'wher', 'Did you mean "where"?'],
  ['json', 'where={', 'where', 'not valid JSON'],
  ['json', 'where[age][$gt]=1', 'where[age][$gt]', 'as JSON'],
  ['json', { where: { age: { $gtt: 1 } } }, 'where', 'Did you mean "$gt"?'],
  ['json', { where: { age: { $gt: null } } }, 'where', 'but got null'],
  ['json', { where: { age: { $gt: [1, 2] } } }, 'where', 'but got a list'],
  ['json', { where: { age: {} } }, 'where', 'is empty'],
  ['json', { where: { $or: [] } }, 'where', 'at least one condition'],
  ['json', { include: ['Compan'] }, 'include', 'Did you mean "company"?'],
  ['json', { include: [{ as: 'posts', paranoid: false }] }, 'include', 'Unknown key "paranoid"'],
  ['json', { group: ['password'] }, 'group', 'not possible to aggregate'],
  ['dictionary', filter({ field: 'USER_NAM', value: 'x' }), 'filters', 'Did you mean "USER_NAME"?'],
  ['dictionary', filter({ field: 'name', value: 'x' }), 'filters', 'Unknown alias "name"'],
  ['dictionary', filter({ field: 'AGE', condition: 'IN_LST', value: 1 }), 'filters', 'Did you mean "IN_LIST"?'],
  ['dictionary', filter({ field: 'AGE', valeu: 1 }), 'filters', 'Did you mean "value"?'],
  ['dictionary', filter({ field: 'AGE' }), 'filters', 'but got undefined'],
  ['dictionary', filter({ field: 'IS_ACTIVE', value: 'PERHAPS' }), 'filters', 'IS_ACTIVE needs another value'],
  ['dictionary', filter({ field: 'OF_AGE', value: 'x' }), 'filters', 'OF_AGE needs another value'],
  ['dictionary', filter({ field: 'BORN', value: '07/13/1994' }), 'filters', 'a date'],
  ['dictionary', filter({ field: 'USER_NAME', condition: 'STR_LENGTH', value: 1e9 }), 'filters', 'from 0 to 1000'],
  ['dictionary', { order: 'RICHST' }, 'order', 'Did you mean "RICHEST"?'],
];

it.each(CASES)('%s refuses %j', (dialect, input, parameter, says) => {
  const error = thrownBy(() => parse(dialect, input));
  expect(error).toBeInstanceOf(BadRequestError);
  expect(error.message).toContain(`Parameter "${parameter}": `);
  expect(error.message).toContain(says);
});

describe('sensitive names', () => {
  const fields = { password: 'string', ssn: 'string', owner: { reset_password_token: 'string' } } as const;

  it('are blocked at any depth and in any spelling, and never suggested', () => {
    expect(() => parseQuery('owner.reset_password_token=x', { fields })).toThrow('not possible to filter by');
    expect(thrownBy(() => parseQuery('pasword=x', { fields })).message).not.toContain('password');
  });

  it('can be allowed by name', () => {
    expect(parseQuery('password=x', { fields, allowSensitive: ['password'] }).filter).toEqual({
      password: { eq: 'x' },
    });
  });

  it('can be replaced', () => {
    expect(() => parseQuery('ssn=1', { fields, sensitiveFields: ['ssn'] })).toThrow('not possible to filter by');
    expect(parseQuery('password=x', { fields, sensitiveFields: ['ssn'] }).filter).toEqual({ password: { eq: 'x' } });
  });
});

describe('page sizes', () => {
  it('have the default of the dialect', () => {
    expect(parse('colon', 'page=3').paging).toEqual({ limit: 25, offset: 50 });
    expect(parse('lookup', '').paging).toEqual({ limit: 25 });
    expect(parse('prefix', '').paging).toEqual({ limit: 10 });
    expect(parse('json', {}).paging).toBeUndefined();
  });

  it('stay within maxResultsSize', () => {
    const most = { maxResultsSize: 20 };
    expect(parse('json', {}, most).paging).toEqual({ limit: 20 });
    expect(() => parse('colon', 'pageSize=21', most)).toThrow('Parameter "pageSize": A page holds at most 20 rows.');
    expect(() => parse('lookup', 'pagination=false', most)).toThrow('Parameter "pagination": A page holds at most');
  });
});

it('leaves the parameters alone that the app reads itself', () => {
  expect(parse('typed', 'token=abc&filter.age=number.eq.1', { ignore: ['token'] })).toEqual({
    filter: { age: { eq: 1 } },
  });
});

describe('limits', () => {
  const list = (length: number) => Array.from({ length }, (_, index) => index).join();
  const nest = (depth: number, wrap: (inner: object) => object, core: object) =>
    Array.from({ length: depth }).reduce(wrap as never, core);

  it('let the largest list and the most conditions through', () => {
    expect(parse('colon', `age:in=${list(10_000)}`).filter?.age?.in).toHaveLength(10_000);
    expect(parse('colon', 'age:neq=1&'.repeat(1_000)).filter?.and).toHaveLength(1_000);
  });

  it.each<[DialectName, string, () => QueryInput]>([
    ['colon', 'listValues', () => `age:in=${list(10_001)}`],
    ['colon', 'filterConditions', () => 'age:neq=1&'.repeat(1_001)],
    ['colon', 'filterConditions', () => 'age:neq=1&'.repeat(100_000)],
    ['colon', 'filterDepth', () => `age[a]=1&_logic=${'('.repeat(100_000)}a`],
    ['typed', 'filterConditions', () => 'filter.name=string.regex.\\d\\d&'.repeat(10_000)],
    ['json', 'filterDepth', () => ({ where: nest(100_000, (inner) => ({ $or: [inner] }), {}) })],
    ['dictionary', 'filterDepth', () => nest(100_000, (inner) => filter({ condition: 'AND', ...inner }), filter({}))],
  ])('%s stops at %s', (dialect, option, input) => {
    expect(thrownBy(() => parse(dialect, input()))).toMatchObject({ code: 'LIMIT_EXCEEDED', option });
  });

  it('stop a path through a type that leads to itself', () => {
    const fields: any = { id: 'id' };
    fields.boss = fields;
    const error = thrownBy(() => parseQuery(`include=${'boss.'.repeat(100_000)}boss`, { fields }));
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', option: 'filterDepth' });
  });

  it('can be changed', () => {
    expect(() => parse('colon', 'age:in=1,2,3', { limits: { listValues: 2 } })).toThrow('limit of 2');
  });
});

it.each<[options: object, says: string]>([
  [{ fields: { age: 'numbr' } }, 'Did you mean "number"?'],
  [{ dialect: 'colonn' }, 'Did you mean "colon"?'],
  [{ dialect: 'dictionary' }, 'needs the option dictionary'],
  [{ dialect: 'dictionary', dictionary: { A: 'nme' } }, 'dictionary.A: Unknown field "nme". Did you mean "name"?'],
  [{ dialect: 'dictionary', dictionary: { A: { field: 'name', dependsOn: 'B' } } }, 'depends on "B"'],
  [{ maxResultsSize: 0 }, 'above zero'],
])('blames the app, not the client, for %j', (options, says) => {
  const error = thrownBy(() => parse('colon', '', options));
  expect(error).toBeInstanceOf(SetupError);
  expect(error.message).toContain(says);
});
