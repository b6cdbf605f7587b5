import { type AnyFilter, BadRequestError, hasKeys, isRecord, lowerFirst, type Row } from '../core.js';
import type { Test } from '../query/comparisons.js';
import { testNamed } from '../query/custom-operators.js';
import type { Draft } from '../query/draft.js';
import { all, any } from '../query/filters.js';
import { namesOf, objectOf, sent, structuresOf, textOf } from '../query/parameters.js';
import { requireKnownKeys, unknownName, wrongValue } from '../query/refusals.js';
import { type Branch, isBranch } from '../query/schema.js';
import { nested, type Scope } from '../query/scope.js';
import { flagOf } from '../query/values.js';
import { type Dialect, LIMIT, OFFSET, readEach, refuseOther, type Setting, setting } from './dialect.js';

const OPERATORS: Record<string, Test> = {
  $eq: 'eq',
  $ne: '!eq',
  $gt: 'gt',
  $gte: 'gte',
  $lt: 'lt',
  $lte: 'lte',
  $like: 'like',
  $notLike: '!like',
  $iLike: 'iLike',
  $notILike: '!iLike',
  $startsWith: 'startsWith',
  $endsWith: 'endsWith',
  $substring: 'contains',
  $in: 'in',
  $notIn: '!in',
  $isNull: 'isNull',
  $notNull: '!isNull',
  $between: 'between',
  $notBetween: '!between',
  $overlap: 'hasSome',
};

const TAKES_LIST: Test[] = ['in', '!in', 'between', '!between', 'hasSome'];

const forEachItem = (description: string, read: (item: unknown, draft: Draft) => void): Setting =>
  setting(description, (parameter, draft) => structuresOf(parameter).forEach((item) => read(item, draft)));

/** What can be said of the rows themselves and of an included relation alike. */
const CLAUSES = {
  where: forEachItem('JSON: conditions by field, as in `{"price":{"$gte":50}}`.', (where, draft) =>
    draft.where(whereOf(where, draft.scope)),
  ),
  include: forEachItem('JSON: relations, by name or as objects with clauses of their own.', readInclude),
  order: forEachItem('JSON: the order, as in `[["price","DESC"],"name"]`.', readOrder),
  attributes: forEachItem('The fields to answer with.', (names, draft) =>
    namesOf(sent(names)).forEach((name) => draft.select(name)),
  ),
  limit: LIMIT,
  offset: OFFSET,
};

const SETTINGS = {
  ...CLAUSES,
  group: forEachItem('Fields whose distinct values are the answer.', (names, draft) =>
    namesOf(sent(names)).forEach((name) => draft.measure('groupBy', name)),
  ),
};

/** `{ where: { price: { $gte: 50, $lte: 200 } }, include, order, group }` */
export const json: Dialect = {
  turnsPagesBy: 'offset',
  settings: SETTINGS,
  shapedBy: ['include', 'attributes'],
  hasFilterParameters: false,
  syntax: `Filter with \`where\`. Operators: $and, $or, ${Object.keys(OPERATORS).join(', ')}.`,
  read: (parameters, draft) => readEach(parameters, draft, SETTINGS, ({ name }) => refuseOther(name, SETTINGS)),
};

/** Reads an object whose entries must all hold, and in which `$and` and `$or` join more of its kind. */
function joined(
  object: Row,
  scope: Scope,
  readEntry: (key: string, value: unknown, scope: Scope) => AnyFilter,
): AnyFilter {
  const filters = Object.entries(object).map(([key, value]) => {
    if (key !== '$and' && key !== '$or') return readEntry(key, value, scope);
    const inner = scope.enter();
    const members = isRecord(value) ? Object.entries(value).map((entry) => Object.fromEntries([entry])) : value;
    if (!Array.isArray(members)) throw wrongValue(key, 'a list', value);
    const parts = members.map((member) => joined(objectOf(`Each item of ${key}`, member), inner, readEntry));
    return key === '$or' ? any(parts) : all(parts);
  });
  return all(filters);
}

function whereOf(where: unknown, scope: Scope): AnyFilter {
  return joined(objectOf('A where', where), scope, fieldFilter);
}

function fieldFilter(key: string, value: unknown, scope: Scope): AnyFilter {
  // Sequelize writes a related field as `$album.title$`.
  const path = key.replace(/^\$(.+)\$$/s, '$1');
  if (path.startsWith('$')) throw unknownName('operator', path, ['$and', '$or']);
  if (!isRecord(value)) return scope.compare(path, Array.isArray(value) ? 'in' : 'eq', sent(value));
  if (!hasKeys(value))
    throw new BadRequestError(`The condition on ${scope.path(path, 'filter by').member.name} is empty.`);

  const { branches, member, scope: owner } = scope.path(path, 'filter by');
  if (isBranch(member)) return nested([...branches, member], whereOf(value, owner.enter(member)));
  // The operators of one object speak of the same related row.
  const filter = joined(value, owner, (operator, operand) => {
    const test = testNamed(OPERATORS, 'operator', operator, '$');
    return owner.compare(
      member.name,
      test,
      TAKES_LIST.includes(test) || test.startsWith('custom:') ? sent(operand) : sent([operand]),
    );
  });
  return nested(branches, filter);
}

function readOrder(term: unknown, draft: Draft): void {
  const parts = sent(term).values.map((part) => textOf('An order', part));
  const direction = parts.length > 1 ? parts.pop() : undefined;
  draft.sortBy(parts.join('.'), direction);
}

function readInclude(item: unknown, draft: Draft): void {
  if (typeof item === 'string') {
    for (const name of namesOf(sent(item))) draft.include(name.includes('.') ? name : relationOf(name, draft.scope));
    return;
  }
  const include = objectOf('An include', item);
  requireKnownKeys(include, ['model', 'as', 'association', 'required', ...Object.keys(CLAUSES)]);
  const name = relationOf(
    textOf('An include\'s "as" or "model"', include.as ?? include.association ?? include.model),
    draft.scope,
  );
  const related = draft.include(name);
  for (const [key, clause] of Object.entries(CLAUSES)) {
    if (include[key] !== undefined) clause.read({ name: key, ...sent(include[key]) }, related);
  }

  // As in Sequelize, a `where` also drops the rows that are left without a related row.
  if (!flagOf('required', include.required ?? include.where !== undefined)) return;
  const relation = draft.scope.find(name);
  if (!relation?.filterable)
    throw new BadRequestError(`It is not possible to filter by "${name}". Include it with "required": false.`);
  draft.require(relation as Branch);
}

/** A relation by its name, or by the name of its type if only one has that type. */
function relationOf(name: string, scope: Scope): string {
  const relations = [...new Set(scope.schema.members.values())].filter(isBranch);
  const ofType = relations.filter((relation) => relation.target().typeName === name);
  const found = scope.find(name) ?? scope.find(lowerFirst(name)) ?? (ofType.length === 1 ? ofType[0] : undefined);
  if (found) return found.name;
  const readable = scope.names('read');
  throw unknownName(
    'relation',
    name,
    relations.map((relation) => relation.name).filter((each) => readable.includes(each)),
  );
}
