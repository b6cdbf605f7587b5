import {
  type AggregateQuery,
  type AggregateResponse,
  checkedPaging,
  chunks,
  getOrCreate,
  type ListOptions,
  planAggregate,
  type Query,
  type Row,
  soleGroupOf,
} from '../core.js';
import { type Identity, identityOf, isComplete, type Key, keyIn, keysPerStatement } from '../schema/keys.js';
import type { Link } from '../schema/link.js';
import type { Session } from '../session.js';
import { aggregationOf, groupClauses, selectList } from '../sql/aggregates.js';
import { cappedLimit, orderClause, orderTerms, termsOf, totalOrder } from '../sql/order.js';
import { type KeyProjection, keyProjection, projectionOf } from '../sql/projection.js';
import { amongKeys, follow, fromOf, type Source, sourceOf, sqlOf } from '../sql/source.js';
import { equalPairs, Statement, TRUE, whereClause } from '../sql/statement.js';
import { filterSql } from '../sql/where.js';
import { entitiesOf } from './entities.js';

export interface RelatedOptions extends ListOptions {
  /** Takes foreign keys from the database, because those on the parents may be out of date. */
  distrustParents?: boolean;
}

/** The related rows of some parents, each with the key of its parent. */
interface Batch {
  source: Source;
  /** From FROM to the end of WHERE. */
  body: string;
  parentSql: string[];
  parent: KeyProjection;
}

/**
 * Runs one statement for all parents, and sorts its results by parent. The parents' own values select the rows
 * where they can; otherwise the owner's table is joined and their primary keys do.
 */
async function perParent<Result>(
  link: Link,
  parents: readonly Row[],
  filter: unknown,
  { withDeleted = false, distrustParents }: RelatedOptions,
  load: (batch: Batch) => Promise<{ raws: Row[]; results: Result[] }>,
): Promise<Result[][]> {
  const { owner, ownerColumns } = link;
  const ownValues = parents.map((parent) => keyIn(ownerColumns, parent));
  const needsOwner =
    (distrustParents && link.keyHolder === 'owner') ||
    !ownerColumns.every((column) => owner.dialect.comparesExactly(column)) ||
    ownValues.some((key) => key.includes(undefined));
  const joinsOwner = needsOwner && owner.key.length > 0;
  const columns = joinsOwner ? owner.key : ownerColumns;
  const keys = joinsOwner ? parents.map((parent) => keyIn(columns, parent)) : ownValues;

  const wanted = new Map<Identity, Key>();
  const identities = keys.map((key) => {
    if (!isComplete(key)) return undefined;
    const identity = identityOf(columns, key);
    wanted.set(identity, key);
    return identity;
  });

  const byParent = new Map<Identity | undefined, Result[]>();
  for (const batch of chunks([...wanted.values()], keysPerStatement(columns))) {
    const { source, from, ties, conditions } = follow(new Statement(), link, withDeleted);
    const joined = joinsOwner ? sourceOf(source.statement, owner) : undefined;
    const join = joined ? ` JOIN ${fromOf(joined)} ON ${equalPairs(ties, sqlOf(ownerColumns, joined.alias))}` : '';
    const parentSql = joined ? sqlOf(columns, joined.alias) : ties;
    const where = whereClause([amongKeys(source, columns, batch, parentSql), ...conditions, filterSql(source, filter)]);
    const parent = keyProjection(owner, columns, parentSql);
    const { raws, results } = await load({ source, body: `FROM ${from}${join}${where}`, parentSql, parent });
    raws.forEach((raw, index) => getOrCreate(byParent, parent.identify(raw), () => []).push(results[index]));
  }
  return identities.map((identity) => byParent.get(identity) ?? []);
}

/** Cuts a page out of each parent's rows. `select` and `body` are the two halves of a statement. */
function pagePerParent(
  statement: Statement,
  [select, body]: [string, string],
  parentSql: readonly string[],
  order: string,
  { limit, offset }: { limit: number | undefined; offset: number },
): string {
  if (limit === undefined && offset === 0) return `${select} ${body}${order}`;
  const numbered = `${select}, ROW_NUMBER() OVER (PARTITION BY ${parentSql.join(', ')}${order}) AS n ${body}`;
  const end = limit === undefined ? '' : ` AND n <= ${statement.bind(offset + limit)}`;
  return `SELECT * FROM (${numbered}) numbered WHERE n > ${statement.bind(offset)}${end} ORDER BY n`;
}

/** For each parent, its own page of related entities. */
export function relatedRows(
  session: Session,
  link: Link,
  parents: readonly Row[],
  query: Query<Row>,
  options: RelatedOptions = {},
): Promise<Row[][]> {
  const { target } = link;
  const { limit, offset } = checkedPaging(query.paging);
  return perParent(link, parents, query.filter, options, async ({ source, body, parentSql, parent }) => {
    const { statement } = source;
    const projection = projectionOf(source, options.select, query.sorting);
    const select = `SELECT ${projection.sql}, ${parent.sql}`;
    const isPaged = limit !== undefined || offset > 0;
    const order = link.many || isPaged ? orderClause(orderTerms(source, totalOrder(target, query.sorting))) : '';
    const text = pagePerParent(statement, [select, body], parentSql, order, { limit, offset });
    const cap = link.many ? target.dialect.page(statement, cappedLimit(undefined, options), 0) : '';
    const raws = await session.run(target, statement, text + cap);
    return { raws, results: await entitiesOf(session, target, projection, raws) };
  });
}

export async function relatedCounts(
  session: Session,
  link: Link,
  parents: readonly Row[],
  filter: unknown,
  options: RelatedOptions = {},
): Promise<number[]> {
  const counts = await perParent(link, parents, filter, options, async ({ source, body, parentSql, parent }) => {
    const text = `SELECT ${parent.sql}, COUNT(*) AS n ${body} GROUP BY ${parentSql.join(', ')}`;
    const raws = await session.run(link.target, source.statement, text);
    return { raws, results: raws.map(({ n }) => Number(n)) };
  });
  return counts.map(([count = 0]) => count);
}

export async function relatedAggregates(
  session: Session,
  link: Link,
  parents: readonly Row[],
  filter: unknown,
  query: AggregateQuery<Row>,
  options: RelatedOptions = {},
): Promise<AggregateResponse<Row>[][]> {
  const { target } = link;
  const plan = planAggregate(query);
  const lists = await perParent(link, parents, filter, options, async ({ source, body, parentSql, parent }) => {
    const { statement } = source;
    const { selections, groups, having, sorting, read } = aggregationOf(source, plan);
    const select = `SELECT ${parent.sql}, ${selectList(selections)}`;

    if (groups.length === 0) {
      // HAVING would make a parent whose one group fails it look like a parent without rows.
      const text = `${select}, CASE WHEN ${having} THEN 1 ELSE 0 END AS kept ${body}${groupClauses(parentSql, TRUE)}`;
      const raws = await session.run(target, statement, text);
      const isOnPage = plan.offset === 0 && plan.limit !== 0;
      return { raws, results: raws.map((raw) => (isOnPage && Number(raw.kept) ? [read(raw)] : [])) };
    }

    const sortKeys = selectList(sorting.map(({ field }, n) => [field, `o${n}`]));
    const grouped = `${select}, ${sortKeys} ${body}${groupClauses([...parentSql, ...groups], having)}`;
    const order = orderClause(
      termsOf(
        target,
        sorting.map((sort, n) => ({ ...sort, field: `o${n}` })),
      ),
    );
    const text = pagePerParent(statement, ['SELECT g.*', `FROM (${grouped}) g`], parent.names, order, plan);
    const cap = target.dialect.page(statement, cappedLimit(undefined, options), 0);
    const raws = await session.run(target, statement, text + cap);
    return { raws, results: raws.map((raw) => [read(raw)]) };
  });
  const isGrouped = plan.measures.some(({ part }) => part === 'groupBy');
  return lists.map((groups) => (isGrouped || groups.length > 0 ? groups.flat() : soleGroupOf(plan)));
}
