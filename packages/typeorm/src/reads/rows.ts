import {
  type AggregateQuery,
  type AggregateResponse,
  checkedPaging,
  chunks,
  distinctItems,
  type ListOptions,
  planAggregate,
  type Query,
  type Row,
  type SelectRelation,
} from '../core.js';
import { distinctKeys, type Identity, identityOf, isComplete, type Key, keysPerStatement } from '../schema/keys.js';
import type { Link } from '../schema/link.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { aggregationOf, groupClauses, selectList } from '../sql/aggregates.js';
import { cappedLimit, orderClause, orderOf, orderTerms, termsOf } from '../sql/order.js';
import { keyProjection, type Projection, projectionOf } from '../sql/projection.js';
import { amongKeys, follow, fromOf, membership, type Source, sourceOf, sqlOf } from '../sql/source.js';
import { equalPairs, Statement, whereClause } from '../sql/statement.js';
import { filterSql } from '../sql/where.js';
import { entitiesOf } from './entities.js';
import { relatedRows } from './related.js';

interface RowOptions extends ListOptions {
  /** Only the rows with these primary keys. */
  keys?: readonly Key[];
  /** Keeps other transactions from changing the rows. */
  lock?: boolean;
}

function matching(table: Table, filter: unknown, { withDeleted, keys }: RowOptions): { source: Source; where: string } {
  const source = sourceOf(new Statement(), table, withDeleted);
  const chosen = keys ? [amongKeys(source, table.key, keys)] : [];
  return { source, where: whereClause([...chosen, ...membership(source), filterSql(source, filter)]) };
}

export async function selectRows(
  session: Session,
  table: Table,
  query: Query<Row>,
  options: RowOptions = {},
): Promise<Row[]> {
  const { source, where } = matching(table, query.filter, options);
  const { limit, offset } = checkedPaging(query.paging);
  const order = orderClause(orderTerms(source, orderOf(table, query)));
  const page = table.dialect.page(source.statement, cappedLimit(limit, options), offset);

  const relations = query.relations ?? [];
  const joins = relations.filter((relation) => isJoinable(table, relation)).map((relation) => joinOf(source, relation));
  const projection = projectionOf(source, options.select, query.sorting);
  const columns = [projection, ...joins.map((join) => join.projection)].map(({ sql }) => sql).join(', ');
  const from = [fromOf(source), ...joins.map(({ sql }) => sql)].join(' ');

  const lock = options.lock ? table.dialect.lockRows : '';
  const raws = await session.run(
    table,
    source.statement,
    `SELECT ${columns} FROM ${from}${where}${order}${page}${lock}`,
  );
  const entities = await entitiesOf(session, table, projection, raws);
  for (const join of joins) await attachJoined(session, join, raws, entities);
  await attachRelations(
    session,
    table,
    entities,
    relations.filter((relation) => !isJoinable(table, relation)),
  );
  return entities;
}

interface Join {
  link: Link;
  sql: string;
  projection: Projection;
}

function isJoinable(table: Table, { name, query }: SelectRelation<Row>): boolean {
  return !table.link(name).many && !query?.relations?.length;
}

function joinOf(owner: Source, { name, query }: SelectRelation<Row>): Join {
  const link = owner.table.link(name);
  const { source, from, ties, conditions } = follow(owner.statement, link, false);
  const on = [equalPairs(ties, sqlOf(link.ownerColumns, owner.alias)), ...conditions, filterSql(source, query?.filter)];
  return { link, sql: `LEFT JOIN ${from} ON ${on.join(' AND ')}`, projection: projectionOf(source) };
}

async function attachJoined(session: Session, { link, projection }: Join, raws: Row[], owners: Row[]): Promise<void> {
  const related = await entitiesOf(session, link.target, projection, raws.filter(projection.isPresent));
  let next = 0;
  owners.forEach((owner, index) =>
    link.relation.setEntityValue(owner, projection.isPresent(raws[index]) ? related[next++] : null),
  );
}

/** Loads relations, one statement each, into the properties of their owners. */
export async function attachRelations(
  session: Session,
  table: Table,
  owners: Row[],
  relations: readonly SelectRelation<Row>[],
): Promise<void> {
  for (const { name, query = {} } of relations) {
    const link = table.link(name);
    const lists = await relatedRows(session, link, owners, query);
    await attachRelations(session, link.target, distinctItems(lists), query.relations ?? []);
    owners.forEach((owner, index) =>
      link.relation.setEntityValue(owner, link.many ? lists[index] : (lists[index][0] ?? null)),
    );
  }
}

export async function countRows(
  session: Session,
  table: Table,
  filter: unknown,
  options: RowOptions = {},
): Promise<number> {
  const { source, where } = matching(table, filter, options);
  const [{ n }] = await session.run(table, source.statement, `SELECT COUNT(*) AS n FROM ${fromOf(source)}${where}`);
  return Number(n);
}

export async function aggregateRows(
  session: Session,
  table: Table,
  filter: unknown,
  query: AggregateQuery<Row>,
  options: RowOptions = {},
): Promise<AggregateResponse<Row>[]> {
  const { source, where } = matching(table, filter, options);
  const plan = planAggregate(query);
  const { selections, groups, having, sorting, read } = aggregationOf(source, plan);
  const page = table.dialect.page(source.statement, cappedLimit(plan.limit, options), plan.offset);
  const grouping = groupClauses(groups, having) + orderClause(termsOf(table, sorting));
  const text = `SELECT ${selectList(selections)} FROM ${fromOf(source)}${where}${grouping}${page}`;
  return (await session.run(table, source.statement, text)).map(read);
}

/** The primary keys of the matching rows. */
export async function selectKeys(
  session: Session,
  table: Table,
  filter: unknown,
  options: RowOptions = {},
): Promise<Key[]> {
  const { source, where } = matching(table, filter, options);
  const key = keyProjection(table, table.key, sqlOf(table.key, source.alias));
  const text = `SELECT ${key.sql} FROM ${fromOf(source)}${where}${options.lock ? table.dialect.lockRows : ''}`;
  return (await session.run(table, source.statement, text)).map(key.read);
}

/** Splits primary keys, without repeats, into lists that fit a statement. */
export function keyBatches(table: Table, keys: readonly Key[]): Key[][] {
  return chunks(distinctKeys(table.key, keys.filter(isComplete)), keysPerStatement(table.key));
}

/** For each key, whether its row is stored and matches a filter. Unless told otherwise, it may be deleted softly. */
export async function keysMatch(
  session: Session,
  table: Table,
  keys: readonly Key[],
  filter: unknown,
  { withDeleted = true } = {},
): Promise<boolean[]> {
  const found = new Set<Identity>();
  for (const batch of keyBatches(table, keys)) {
    const source = sourceOf(new Statement(), table);
    const key = keyProjection(table, table.key, sqlOf(table.key, source.alias));
    const visible = membership({ ...source, withDeleted });
    const where = whereClause([amongKeys(source, table.key, batch), ...visible, filterSql(source, filter)]);
    const raws = await session.run(table, source.statement, `SELECT ${key.sql} FROM ${fromOf(source)}${where}`);
    for (const raw of raws) found.add(key.identify(raw));
  }
  return keys.map((key) => isComplete(key) && found.has(identityOf(table.key, key)));
}
