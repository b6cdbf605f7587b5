import type { FindOptions, Model } from 'sequelize';
import {
  type AggregateQuery,
  type AggregateResponse,
  checkedPaging,
  chunks,
  type ListOptions,
  planAggregate,
  type Query,
  type Row,
} from '../core.js';
import { scopeOf } from '../schema/internals.js';
import { identityOf, type Key, keyIn, type Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { aggregationOf } from '../sql/aggregates.js';
import { orderSql } from '../sql/order.js';
import { admittedBy, fromOf, isAlive, type Source, sourceOf } from '../sql/source.js';
import { aliased, allSql, amongKeys, paged, sqlOf } from '../sql/text.js';
import { filterSql } from '../sql/where.js';
import { findOptionsOf, rootOf } from './find-options.js';

/** Keeps a statement well below the size that MySQL accepts by default. */
export const keyBatches = (keys: readonly Key[]): Key[][] => chunks(keys, keys[0]?.length > 1 ? 2_000 : 50_000);

/** Lifts the `limit` and `offset` of a scope. */
export const UNPAGED = { limit: null, offset: null } as unknown as FindOptions;

export const hasKey = ({ table, alias }: Source, keys: readonly Key[]): string =>
  amongKeys(table.key, sqlOf(table.key, alias), keys);

/** Reads what `aliased` has named. */
export const keyFrom = (raw: Row, prefix: string, columns: Table['key']): Key =>
  columns.map((column, index) => column.fromDatabase(raw[prefix + index]));

/** The instances that a query selects. They always come from `findAll`, with its scopes and hooks. */
export async function findRows(
  session: Session,
  table: Table,
  query: Query<Row>,
  opts: ListOptions = {},
): Promise<Model[]> {
  const { limit, offset } = checkedPaging(query.paging);
  const { maxRows = Infinity } = opts;
  // One row more than the caller accepts is enough to tell it so.
  const paging = { limit: (limit ?? Infinity) > maxRows ? maxRows + 1 : limit, offset };
  if (!query.sorting?.length || !scopeOf(table.model).include) {
    return session.findAll(table, findOptionsOf(rootOf(table, opts), { ...query, paging }));
  }
  // With an `include`, Sequelize may move the table into a subquery, where our order cannot follow it.
  const { source, body } = await matching(session, table, query.filter, opts);
  const window = { per: [], order: orderSql(source, query.sorting), ...paging };
  const raws = await session.select(
    `SELECT * FROM ${paged(aliased('k', sqlOf(table.key, source.alias)), body, window)} ORDER BY n`,
  );
  const keys = raws.map((raw) => keyFrom(raw, 'k', table.key));
  const rows = await rowsByKey(session, table, keys, query.filter, opts);
  return keys.flatMap((key) => rows.get(identityOf(table.key, key)) ?? []);
}

/** Those rows with these keys that match a filter, by the identity of their keys. */
export async function rowsByKey(
  session: Session,
  table: Table,
  keys: readonly Key[],
  filter: unknown,
  opts: ListOptions = {},
): Promise<Map<string, Model>> {
  const root = rootOf(table, opts);
  const rows = new Map<string, Model>();
  for (const batch of keyBatches(keys)) {
    const options = findOptionsOf(root, { filter: filter as Row }, hasKey(root, batch));
    for (const row of await session.findAll(table, { ...options, ...UNPAGED })) {
      rows.set(identityOf(table.key, keyIn(table.key, row)), row);
    }
  }
  return rows;
}

/** From FROM to the end of WHERE, for the rows that `findAll` would give. */
async function matching(
  session: Session,
  table: Table,
  filter: unknown,
  { withDeleted }: ListOptions,
  hooks?: string[],
): Promise<{ source: Source; body: string }> {
  const source = sourceOf(table, withDeleted);
  const admitted = admittedBy(source, await session.restrictionsOf(table, hooks));
  return { source, body: `FROM ${fromOf(source)} WHERE ${allSql(admitted, filterSql(source, filter))}` };
}

export async function countRows(
  session: Session,
  table: Table,
  filter: unknown,
  opts: ListOptions = {},
): Promise<number> {
  const { body } = await matching(session, table, filter, opts, ['beforeFind', 'beforeCount']);
  const [{ n }] = await session.select(`SELECT COUNT(*) AS n ${body}`);
  return Number(n);
}

export async function aggregateRows(
  session: Session,
  table: Table,
  filter: unknown,
  query: AggregateQuery<Row>,
  opts: ListOptions = {},
): Promise<AggregateResponse<Row>[]> {
  const { source, body } = await matching(session, table, filter, opts);
  const { sql, read } = aggregationOf(source, planAggregate(query));
  return read(await session.select(sql(body, [], opts)));
}

/** The keys of the matching rows, living or `deleted`, which stay locked until the transaction ends. */
export async function lockMatching(
  session: Session,
  table: Table,
  filter: unknown,
  { deleted = false } = {},
): Promise<Key[]> {
  const { source, body } = await matching(session, table, filter, { withDeleted: deleted });
  const isDeleted = deleted ? ` AND ${table.dialect.complement(isAlive(table, source.alias))}` : '';
  return selectKeys(session, source, body + isDeleted + table.dialect.lockRows);
}

/** Locks the stored rows that meet a condition, whatever scopes say of them, and gives their keys. */
export function lockStored(session: Session, table: Table, condition: (source: Source) => string): Promise<Key[]> {
  const source = sourceOf(table);
  return selectKeys(session, source, `FROM ${fromOf(source)} WHERE ${condition(source)}${table.dialect.lockRows}`);
}

/** For each key, whether its row is stored and matches a filter. One that is soft-deleted or out of scope counts. */
export async function keysMatch(
  session: Session,
  table: Table,
  keys: readonly Key[],
  filter: unknown,
): Promise<boolean[]> {
  const source = sourceOf(table);
  const found = new Set<string>();
  for (const batch of keyBatches(keys)) {
    const body = `FROM ${fromOf(source)} WHERE ${allSql(hasKey(source, batch), filterSql(source, filter))}`;
    for (const key of await selectKeys(session, source, body)) found.add(identityOf(table.key, key));
  }
  return keys.map((key) => found.has(identityOf(table.key, key)));
}

async function selectKeys(session: Session, { table, alias }: Source, body: string): Promise<Key[]> {
  table.requireKey();
  const raws = await session.select(`SELECT ${aliased('k', sqlOf(table.key, alias)).join(', ')} ${body}`);
  return raws.map((raw) => keyFrom(raw, 'k', table.key));
}
