import fc from 'fast-check';

interface Type {
  name: string;
  one: string;
  many: string;
  paging: Paging;
  text: string[];
  numbers: string[];
  relations: { name: string; to: TypeName; paging?: Paging }[];
}

type Paging = 'cursor' | 'offset' | 'none';
type TypeName = 'Author' | 'Post' | 'Note' | 'Tag';

const TYPES: Record<TypeName, Type> = {
  Author: {
    name: 'Author',
    one: 'author',
    many: 'authors',
    paging: 'cursor',
    text: ['name', 'email'],
    numbers: ['id', 'salary'],
    relations: [{ name: 'posts', to: 'Post', paging: 'cursor' }],
  },
  Post: {
    name: 'Post',
    one: 'post',
    many: 'posts',
    paging: 'cursor',
    text: ['title'],
    numbers: ['id', 'authorId', 'rating'],
    relations: [
      { name: 'author', to: 'Author' },
      { name: 'notes', to: 'Note', paging: 'offset' },
      { name: 'labels', to: 'Tag', paging: 'none' },
    ],
  },
  Note: {
    name: 'Note',
    one: 'note',
    many: 'notes',
    paging: 'offset',
    text: ['text'],
    numbers: ['id', 'postId'],
    relations: [{ name: 'post', to: 'Post' }],
  },
  Tag: {
    name: 'Tag',
    one: 'tag',
    many: 'tags',
    paging: 'none',
    text: ['name'],
    numbers: ['id'],
    relations: [{ name: 'posts', to: 'Post', paging: 'cursor' }],
  },
};

export const word = fc.constantFrom('a', 'b', 'c');
export const small = fc.integer({ min: 1, max: 6 });

const pick = <T>(...items: T[]) => fc.constantFrom(...items);
const join = (parts: fc.Arbitrary<string>[], write: (...texts: string[]) => string) =>
  fc.tuple(...parts).map((texts) => write(...texts));
const optional = (part: fc.Arbitrary<string>) => fc.oneof(fc.constant(''), part);
const memo = <Args extends unknown[]>(build: (...args: Args) => fc.Arbitrary<string>) => {
  const built = new Map<string, fc.Arbitrary<string>>();
  return (...args: Args) =>
    built.get(JSON.stringify(args)) ?? built.set(JSON.stringify(args), build(...args)).get(JSON.stringify(args))!;
};

/** Any use of these is refused, so that they are picked seldom. */
const seldom = (fields: string[], refused: string[]) =>
  fc.oneof(...fields.map((field) => ({ arbitrary: fc.constant(field), weight: refused.includes(field) ? 1 : 12 })));
const comparable = (type: Type) => seldom([...type.text, ...type.numbers], ['salary', 'email', 'rating']);

function comparison(type: Type) {
  const nullness = pick('is: null', 'isNot: null');
  const order = pick('eq', 'neq', 'gt', 'lte');
  const ofText = join([fc.oneof(order, pick('contains')), word], (operator, value) => `${operator}: "${value}"`);
  const ofNumber = join([order, small.map(String)], (operator, value) => `${operator}: ${value}`);
  return fc.oneof(
    join([pick(...type.text), fc.oneof(ofText, ofText, nullness)], (field, test) => `${field}: { ${test} }`),
    join(
      [seldom(type.numbers, ['salary']), fc.oneof(ofNumber, ofNumber, nullness)],
      (field, test) => `${field}: { ${test} }`,
    ),
  );
}

const filter: (name: TypeName, depth: number, nesting: number) => fc.Arbitrary<string> = memo(
  (name, depth, nesting) => {
    const type = TYPES[name];
    const choices = [comparison(type)];
    for (const { name: relation, to, paging } of depth > 0 ? type.relations : []) {
      const inner = filter(to, depth - 1, Math.min(nesting, 1));
      choices.push(inner.map((text) => `${relation}: ${text}`));
      if (!paging) continue;
      choices.push(
        join([pick('some', 'every', 'none'), inner], (quantifier, text) => `${relation}: { ${quantifier}: ${text} }`),
      );
      choices.push(
        join(
          [pick('eq', 'gt'), pick('0', '1', '2')],
          (operator, count) => `${relation}Count: { ${operator}: ${count} }`,
        ),
      );
    }
    if (nesting > 0) {
      const member = filter(name, depth, nesting - 1);
      choices.push(
        member.map((text) => `not: ${text}`),
        join([pick('and', 'or'), member, member], (key, a, b) => `${key}: [${a}, ${b}]`),
      );
    }
    return fc.oneof(...choices).map((entry) => `{ ${entry} }`);
  },
);

function sortField(type: Type) {
  const further = type.relations.map(({ name, to, paging }) =>
    paging ? fc.constant(`${name}Count`) : comparable(TYPES[to]).map((field) => `${name}_${field}`),
  );
  return fc.oneof(comparable(type), ...further);
}

const PAGING = { cursor: pick('first: 2', 'first: 5', 'last: 2'), offset: pick('limit: 2', 'limit: 2, offset: 1') };
const parenthesized = (args: string) => (args.trim() ? `(${args})` : '');

function list(field: string, name: TypeName, paging: Paging, depth: number) {
  const sorting = join(
    [sortField(TYPES[name]), pick('ASC', 'DESC')],
    (key, direction) => `sorting: [{ field: ${key}, direction: ${direction} }]`,
  );
  const page = paging === 'none' ? fc.constant('') : optional(PAGING[paging].map((text) => `paging: { ${text} }`));
  const parts = [
    optional(filter(name, 2, 2).map((text) => `filter: ${text}`)),
    optional(sorting),
    page,
    selection(name, depth),
  ];
  return join(parts, (where, order, size, row) => {
    const body = {
      cursor: `{ totalCount pageInfo { hasNextPage hasPreviousPage } edges { cursor node ${row} } }`,
      offset: `{ totalCount pageInfo { hasNextPage } nodes ${row} }`,
      none: row,
    };
    return `${field}${parenthesized(`${where} ${order} ${size}`)} ${body[paging]}`;
  });
}

function aggregate(field: string, name: TypeName) {
  const some = comparable(TYPES[name]);
  const parts = [
    optional(filter(name, 2, 1).map((text) => `filter: ${text}`)),
    optional(some.map((key) => `groupBy { ${key} }`)),
    some,
  ];
  return join(
    parts,
    (where, group, key) => `${field}Aggregate${parenthesized(where)} { ${group} count { id } max { ${key} } }`,
  );
}

const selection: (name: TypeName, depth: number) => fc.Arbitrary<string> = memo((name, depth) => {
  const { text, numbers, relations } = TYPES[name];
  const below = (depth > 0 ? relations : []).flatMap(({ name: relation, to, paging }) =>
    paging
      ? [list(relation, to, paging, depth - 1), aggregate(relation, to)]
      : [selection(to, depth - 1).map((row) => `${relation} ${row}`)],
  );
  return (below.length > 0 ? fc.oneof(...below) : fc.constant('')).map(
    (more) => `{ ${[...text, ...numbers].join(' ')} ${more} }`,
  );
});

/** A read of the blog: any root field, with random filters, sorts, pages, relations and aggregates. */
export const randomQuery = fc
  .oneof(
    ...(Object.keys(TYPES) as TypeName[]).flatMap((name) => {
      const { one, many, paging } = TYPES[name];
      const single = join([small.map(String), selection(name, 2)], (id, row) => `${one}(id: ${id}) ${row}`);
      return [list(many, name, paging, 0), list(many, name, paging, 2), aggregate(one, name), single];
    }),
  )
  .map((field) => `{ ${field} }`);
