import { literal, Model, Op } from 'sequelize';
import {
  checkedPaging,
  getOrCreate,
  hasKeys,
  type ListOptions,
  distinctItems,
  mapShared,
  planAggregate,
  type Query,
  recordBehind,
  type RelationReader,
  type Row,
  type SelectRelation,
} from '../core.js';
import type { Column } from '../schema/column.js';
import { scopeOf } from '../schema/internals.js';
import type { Link } from '../schema/link.js';
import { identityOf, isComplete, type Key, keyIn, type Table } from '../schema/table.js';
import { reading, type Session } from '../session.js';
import { aggregationOf } from '../sql/aggregates.js';
import { orderSql } from '../sql/order.js';
import { follow, fromOf, type Source, sourceOf } from '../sql/source.js';
import { aliased, allSql, amongKeys, paged, sqlOf, tuple } from '../sql/text.js';
import { filterSql } from '../sql/where.js';
import { findOptionsOf, rootOf } from './find-options.js';
import { keyBatches, keyFrom, rowsByKey, UNPAGED } from './rows.js';

/** The related rows of some parents. `per` holds, in each row, the key of its parent. */
interface Batch {
  source: Source;
  /** From FROM to the end of WHERE. */
  body: string;
  per: string[];
}

/** One relation of any number of parents, read in the same few statements. */
export class Related {
  /** The parents' own values select the rows where they can. Otherwise the owner's table is joined. */
  private readonly joinsOwner: boolean;
  private readonly columns: readonly Column[];
  private readonly keys: Key[];

  /** `stale` parents may hold a foreign key that has changed since. */
  constructor(
    private readonly session: Session,
    private readonly link: Link,
    parents: readonly object[],
    stale = false,
  ) {
    const { owner, ownerColumn, keyHolder } = link;
    const isInexact =
      ownerColumn.kind === 'text' && (!owner.dialect.comparesTextExactly || ownerColumn.type === 'CITEXT');
    const isUnknown = parents.some((parent) => keyIn([ownerColumn], parent)[0] === undefined);
    this.joinsOwner = owner.key.length > 0 && (isInexact || isUnknown || (stale && keyHolder === 'owner'));
    this.columns = this.joinsOwner ? owner.key : [ownerColumn];
    this.keys = parents.map((parent) => keyIn(this.columns, parent));
  }

  /** For each parent, its own page of instances. */
  async rows(query: Query<Row>, opts: ListOptions = {}): Promise<Model[][]> {
    const { session, link } = this;
    const { target, targetColumn } = link;
    const { filter, sorting } = query;
    const paging = checkedPaging(query.paging);
    const pages = ({ source, body, per }: Batch): string =>
      paged([...aliased('p', per), ...aliased('k', sqlOf(target.key, source.alias))], body, {
        per,
        order: orderSql(source, sorting),
        ...paging,
      });

    // An instance tells whose it is only if it holds the parent's key itself.
    const { attributes, include } = scopeOf(target.model);
    if (link.junction || this.joinsOwner || attributes || include) {
      const lists = await this.select(filter, opts, (batch) => `SELECT * FROM ${pages(batch)} ORDER BY n`);
      const keyLists = mapShared(lists, (raws) => raws.map((raw) => keyFrom(raw, 'k', target.key)));
      const wanted = distinctItems(keyLists).slice(0, link.many ? (opts.maxRows ?? Infinity) + 1 : undefined);
      const rows = await rowsByKey(session, target, wanted, filter, opts);
      return mapShared(keyLists, (keys) => keys.flatMap((key) => rows.get(identityOf(target.key, key)) ?? []));
    }

    const root = rootOf(target, opts);
    const isPaged = paging.limit !== undefined || paging.offset > 0;
    const onPages = async (keys: Key[]): Promise<string> => {
      const picked = target.key.map((_, index) => `k${index}`).join(', ');
      return `${tuple(sqlOf(target.key, root.alias))} IN (SELECT ${picked} FROM ${pages(await this.batchOf(keys, filter, opts))})`;
    };
    return this.perParent(async (keys) => {
      const options = isPaged
        ? findOptionsOf(root, {}, await onPages(keys))
        : findOptionsOf(root, { filter }, amongKeys([targetColumn], [targetColumn.sql(root.alias)], keys));
      const rows = await session.findAll(target, {
        ...options,
        ...UNPAGED,
        ...(link.scope && { where: { [Op.and]: [options.where, link.scope] } }),
        ...(link.many && opts.maxRows !== undefined && opts.maxRows < Infinity && { limit: opts.maxRows + 1 }),
        order: literal(orderSql(root, sorting)),
      });
      return rows.map((row) => [keyIn([targetColumn], row), row]);
    });
  }

  async counts(filter: unknown, opts: ListOptions): Promise<number[]> {
    const count = ({ body, per }: Batch): string =>
      `SELECT ${aliased('p', per).join(', ')}, COUNT(*) AS n ${body} GROUP BY ${per.join(', ')}`;
    return (await this.select(filter, opts, count)).map(([raw]) => Number(raw?.n ?? 0));
  }

  async aggregates(
    ...[filter, query, opts]: Parameters<RelationReader['aggregates']>
  ): ReturnType<RelationReader['aggregates']> {
    const { sql, read } = aggregationOf(sourceOf(this.link.target, opts.withDeleted), planAggregate(query));
    return (await this.select(filter, opts, ({ body, per }) => sql(body, per, opts))).map(read);
  }

  private async batchOf(keys: Key[], filter: unknown, { withDeleted = false }: ListOptions): Promise<Batch> {
    const { link, columns } = this;
    const { source, from, admitted, tie } = follow(
      link,
      { depth: 0, withDeleted },
      await this.session.restrictionsOf(link.target),
    );
    const owner = sourceOf(link.owner, true, 0, 'o');
    const join = this.joinsOwner ? ` JOIN ${fromOf(owner)} ON ${tie} = ${link.ownerColumn.sql(owner.alias)}` : '';
    const per = this.joinsOwner ? sqlOf(columns, owner.alias) : [tie];
    const where = allSql(amongKeys(columns, per, keys), admitted, filterSql(source, filter));
    return { source, per, body: `FROM ${from}${join} WHERE ${where}` };
  }

  /** For each parent, its rows of a statement that selects `per` as `p0`, `p1`… */
  private select(filter: unknown, opts: ListOptions, sql: (batch: Batch) => string): Promise<Row[][]> {
    return this.perParent(async (keys) => {
      const raws = await this.session.select(sql(await this.batchOf(keys, filter, opts)));
      return raws.map((raw) => [keyFrom(raw, 'p', this.columns), raw]);
    });
  }

  private async perParent<Item>(load: (keys: Key[]) => Promise<[parent: Key, item: Item][]>): Promise<Item[][]> {
    const identify = (key: Key): string => identityOf(this.columns, key);
    const distinct = new Map(this.keys.filter(isComplete).map((key) => [identify(key), key]));
    const lists = new Map<string, Item[]>();
    for (const batch of keyBatches([...distinct.values()])) {
      for (const [parent, item] of await load(batch)) getOrCreate(lists, identify(parent), () => []).push(item);
    }
    return this.keys.map((key) => lists.get(identify(key)) ?? []);
  }
}

export function readerOf(link: Link, parents: readonly Row[], stale: boolean): RelationReader {
  const using = <R>(opts: ListOptions, work: (related: Related) => Promise<R>): Promise<R> =>
    reading(link.target, opts, (session) => work(new Related(session, link, parents, stale)));
  return {
    EntityClass: link.target.EntityClass,
    many: link.many,
    async rows(query, opts) {
      const mayReuse = opts.lookedAhead && !opts.withDeleted && !hasKeys(opts.filter) && !link.many;
      return (mayReuse && heldBy(parents, link)) || using(opts, (related) => related.rows(query, opts));
    },
    counts: (filter, opts) => using(opts, (related) => related.counts(filter, opts)),
    aggregates: (filter, query, opts) => using(opts, (related) => related.aggregates(filter, query, opts)),
  };
}

/** The rows that were loaded along with the parents, if every parent still holds its own. */
function heldBy(parents: readonly Row[], { name }: Link): Model[][] | undefined {
  const held = parents.map((parent) => parent[name] && (recordBehind(parent[name]) ?? parent[name]));
  const isUsable = held.every((row) => row === null || row instanceof Model);
  return isUsable ? held.map((row) => (row ? [row] : [])) : undefined;
}

/** Loads relations into the properties of their owners, as `include` does. */
export async function attachRelations(
  session: Session,
  table: Table,
  owners: Model[],
  relations: readonly SelectRelation<Row>[] = [],
): Promise<void> {
  for (const { name, query = {} } of relations) {
    const link = table.link(name);
    const lists = await new Related(session, link, owners).rows(query);
    await attachRelations(session, link.target, distinctItems(lists), query.relations);
    owners.forEach((owner, index) => {
      const value = link.many ? lists[index] : (lists[index][0] ?? null);
      Object.assign(owner, { [name]: value }).dataValues[name] = value;
    });
  }
}
