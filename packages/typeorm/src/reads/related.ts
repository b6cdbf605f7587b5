import {
  type AggregateQuery,
  type AggregateResponse,
  checkedPaging,
  planAggregate,
  type Query,
  type Row,
  soleGroupOf,
} from '../core.js';
import type { Link } from '../schema/link.js';
import type { Session } from '../session.js';
import { aggregationOf, groupClauses, selectList } from '../sql/aggregates.js';
import { cappedLimit, orderClause, orderTerms, termsOf, totalOrder } from '../sql/order.js';
import { projectionOf } from '../sql/projection.js';
import { TRUE } from '../sql/statement.js';
import { entitiesOf } from './entities.js';
import { pagePerParent, pagesOfRows, perParent, type RelatedOptions } from './per-parent.js';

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
  return perParent(link, parents, query.filter, options, async (batch) => {
    const { source, body, parent } = batch;
    const { statement } = source;
    const projection = projectionOf(source, options.select, query.sorting);
    const select = `SELECT ${projection.sql}, ${parent.sql}`;
    const isPaged = limit !== undefined || offset > 0;
    const order = link.many || isPaged ? orderClause(orderTerms(source, totalOrder(target, query.sorting))) : '';
    const cut = (most: number | undefined, skipped: number): string =>
      target.dialect.page(statement, link.many ? cappedLimit(most, options) : most, skipped);
    const text = batch.hasOneParent
      ? `${select} ${body}${order}${cut(limit, offset)}`
      : pagesOfRows(batch, select, order, { limit, offset }) + cut(undefined, 0);
    const raws = await session.run(target, statement, text);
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
