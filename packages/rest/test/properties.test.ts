import fc from 'fast-check';
import { applyFilter, applyQuery, isClientError, type Query } from 'quernel/core';
import { type DialectName, parseQuery, type QueryInput } from 'quernel/rest';
import { DIALECTS, parse } from './support/parse.js';

/** Set SEED to explore other cases, and RUNS to try more of them. */
const runs = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 1_500) };

const words = (text: string) => fc.constantFrom(...text.split(' '));

const NAMES = 'name age active joinedAt born skills company company.name posts.likes __proto__ constructor toString';
const name = words(NAMES);
const value = words('1 2 1,2 1:2 true x 2024 2024-01-01:2025 13/07/1994 % %25 %E9 ( ) + a { [ {} [] ["name"] \\ ^a.*$');
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));

/** Parameters that are often right, since pure noise would never get past the first check. */
const PARAMETERS: Record<DialectName, fc.Arbitrary<string>[]> = {
  colon: [
    joined(name, words(' :eq :in :between :null :contains :overlap :gt[a] [b] :'), words('='), value),
    joined(words('_logic='), words('a (a b) a+OR+b (a+AND+b)')),
    joined(words('sort= include= select= page= pageSize='), fc.oneof(name, value)),
  ],
  lookup: [
    joined(name, words(' __not __in __not__between __isnull __gte __'), words('='), value),
    joined(words('$or='), name, words(': | __in:'), value),
    joined(words('order=- join= select= limit= pagination='), fc.oneof(name, value)),
  ],
  prefix: [
    joined(words('where orwhere inarray between isnull like orderby'), name, words('= []='), value),
    joined(words('with= orderby= options= where= order= select= take='), fc.oneof(name, value)),
  ],
  typed: [joined(words('filter.'), name, words('=string =number =date .boolean'), words('.eq. .in. .regex. .'), value)],
  json: [joined(words('where= include= order= group= attributes= limit='), fc.oneof(name, value))],
  dictionary: [joined(words('filters= order= limit= offset='), fc.oneof(words('RICHEST AGE'), value))],
};

const KEYS = `${NAMES} where include order group as model required $or $and $in $gt $between $like options select relations filters field condition value`;
const { tree } = fc.letrec((tie) => ({
  leaf: fc.oneof(name, value, words('AGE BORN OF_AGE IN OR AND BETWEEN STR_LENGTH'), fc.jsonValue({ maxDepth: 0 })),
  node: fc.oneof({ maxDepth: 4 }, tie('leaf'), fc.array(tie('node'), { maxLength: 2 }), tie('tree')),
  tree: fc.dictionary(words(KEYS), tie('node'), { maxKeys: 2 }),
}));

describe.each(DIALECTS)('the %s dialect', (dialect) => {
  const noise = fc.string({ unit: 'binary', maxLength: 30 });
  const text = fc.array(fc.oneof(...PARAMETERS[dialect]), { minLength: 1, maxLength: 3 }).map((all) => all.join('&'));
  const inputs = fc.oneof(text, text, joined(text, noise), noise, tree as fc.Arbitrary<object>);

  it('gives a query that runs, or a refusal that names a parameter', () => {
    const outcomes = new Set<string>();
    const check = (input: QueryInput) => {
      let query: Query<object>;
      try {
        query = parse(dialect, input) as Query<object>;
      } catch (error) {
        if (!isClientError(error)) throw error;
        expect(error.getStatus()).toBe(400);
        expect(error.message).toMatch(/^Parameter "|is not valid JSON\.$/);
        return void outcomes.add('refused');
      }
      expect(applyQuery([], query)).toEqual([]);
      if (Object.keys(query).length > 1) outcomes.add('read');
    };
    fc.assert(fc.property(inputs, check), runs);
    expect(outcomes).toEqual(new Set(['read', 'refused']));
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  // Work that grew with the square of these would take hours.
  it('gets through half a million repeats of any piece', () => {
    const starts = [
      '',
      'age=',
      'joinedAt:between=',
      'age__in=',
      'filter.',
      'filter.balance=number.eq.',
      'options=',
      'order=',
    ];
    for (const start of starts) {
      for (const piece of ['1', ' ', '%', ':', '[', '[1', '__', '.', '.date.', '$', '=', 'a&']) {
        try {
          parse(dialect, `${start}${piece.repeat(500_000 / piece.length / (piece === 'a&' ? 10 : 1))}!`);
        } catch (error) {
          expect(isClientError(error) && error.message.length < 1_000).toBe(true);
        }
      }
    }
  });
});

it('keeps any text as it was sent', () => {
  const text = fc.string({ unit: 'grapheme' }).filter((each) => !each.includes('\0'));
  const check = (sent: string) => {
    const { filter } = parse('colon', new URLSearchParams({ 'name:eqi': sent, surname: sent }).toString());
    const row = { name: sent, surname: sent };
    expect(applyFilter([row, { ...row, name: `${sent}x` }], filter as object)).toEqual([row]);
  };
  fc.assert(fc.property(text, check), { ...runs, numRuns: 300 });
});

it('matches the texts that JavaScript matches with a regular expression, or refuses it', () => {
  const pieces = words('a b % _ . .* .+ ^ $ | ( ) (?: ? * {2} {0,2} {1,} [ab] [a-c%] \\d \\. \\\\ ?? ] -');
  const source = fc.array(pieces, { maxLength: 7 }).map((all) => all.join(''));
  const texts = fc.array(fc.string({ unit: words('a b c % _ . 1 \\ \n ]'), maxLength: 5 }), {
    minLength: 20,
    maxLength: 20,
  });
  let accepted = 0;
  const check = (expression: string, names: string[]) => {
    let query;
    try {
      query = parseQuery(
        { 'filter.name': `string.regex.${expression}` },
        { dialect: 'typed', fields: { name: 'string' } },
      );
    } catch (error) {
      return expect(isClientError(error)).toBe(true);
    }
    accepted += 1;
    const rows = names.map((each) => ({ name: each }));
    expect(applyQuery(rows, query as never)).toEqual(rows.filter((row) => new RegExp(expression, 's').test(row.name)));
  };
  fc.assert(fc.property(source, texts, check), runs);
  expect(accepted).toBeGreaterThan(runs.numRuns / 4);
});
