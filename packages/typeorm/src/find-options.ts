import { type FindManyOptions, type ObjectLiteral, Raw, type Repository } from 'typeorm';
import {
  type AggregateQuery,
  ALWAYS,
  BadRequestError,
  checkedPaging,
  checkedSorting,
  getOrCreate,
  hasKeys,
  nullsComeFirst,
  parseFilter,
  type Query,
  quote,
  restrictsNothing,
  type Row,
  type SortField,
} from './core.js';
import { type Table, tableOf } from './schema/table.js';
import { orderOf } from './sql/order.js';
import { Statement } from './sql/statement.js';
import { conditionSql } from './sql/where.js';

/** A query, with what `parseQuery` of quernel/rest may add to it. */
type ShapedQuery<Entity> = Query<Entity> & { select?: readonly string[]; aggregate?: AggregateQuery<Entity> };

/**
 * The options for TypeORM's `find` methods that select the rows of a query. What find options
 * cannot say, such as a filter on an included relation, is refused with a `BadRequestError`.
 *
 * Where the options have a `select`, TypeORM 1 counts distinct values instead of rows, so count with `where` alone.
 *
 * @example
 * const options = toFindOptions(users, { filter: { age: { gte: 18 } }, paging: { limit: 10 } });
 * const [rows, total] = [await users.find(options), await users.count({ where: options.where })];
 */
export function toFindOptions<Entity extends ObjectLiteral>(
  repository: Repository<Entity>,
  query: ShapedQuery<NoInfer<Entity>> | ShapedQuery<Row>,
): FindManyOptions<Entity> {
  const { filter, sorting, paging, aggregate } = query as ShapedQuery<Row>;
  if (aggregate) throw inexpressible('Grouping');
  const table = tableOf(repository.metadata);
  const { limit, offset } = checkedPaging(paging);
  const isPaged = limit !== undefined || offset > 0;
  const order = checkedSorting(orderOf(table, { sorting, paging }));

  const shape = new Shape(table);
  shape.add(query as ShapedQuery<Row>);
  const orders = order.map((sort) => shape.orderBy(sort, isPaged));
  const { relations, select } = shape.options(isPaged);
  const where = whereOf(table, filter);
  return {
    ...(where && { where }),
    ...(orders.length > 0 && { order: treeOf(orders) }),
    ...(hasKeys(relations) && { relations }),
    ...(select && { select }),
    ...(isPaged && pageOf(limit, offset)),
  } as FindManyOptions<Entity>;
}

function pageOf(limit = Number.MAX_SAFE_INTEGER, offset: number): { skip: number; take: number } {
  // Older versions of TypeORM read `take: 0` as "all".
  return limit === 0 ? { skip: Number.MAX_SAFE_INTEGER, take: 1 } : { skip: offset, take: limit };
}

const ALIAS = '\0alias\0';

/**
 * TypeORM's own operators mean something else on each database, and its joins repeat rows. So the whole filter
 * is one `Raw` condition, with the SQL that the service would run, and any column serves to carry it.
 */
function whereOf(table: Table, filter: unknown): Row | undefined {
  const condition = parseFilter(filter, table.shape);
  if (condition === ALWAYS) return undefined;
  const statement = new Statement();
  const text = conditionSql({ statement, table, alias: ALIAS, withDeleted: false }, condition);
  const [sql, parameters] = statement.renderNamed(`(${text})`);

  const candidates = [...table.key, ...table.columns];
  const { path } =
    candidates.find(({ metadata }) => !metadata.isVirtual && !metadata.isVirtualProperty) ?? candidates[0];
  const withAlias = (column: string): string => {
    // An UPDATE or a DELETE has no alias.
    const alias = column.endsWith(`.${path}`)
      ? table.dataSource.driver.escape(column.slice(0, -path.length - 1))
      : table.sql;
    return sql.replaceAll(ALIAS, () => alias);
  };
  return treeOf([[path, Raw(withAlias, parameters)]]);
}

/** The columns and relations to load for one entity. */
class Shape {
  /** Undefined for all. */
  private columns: Set<string> | undefined;
  private readonly sorted = new Set<string>();
  private readonly related = new Map<string, Shape>();

  constructor(private readonly table: Table) {}

  add({ select, relations = [] }: ShapedQuery<Row>, prefix = ''): void {
    if (select && !prefix) this.columns ??= new Set();
    for (const name of select ?? []) {
      const inside = this.table.columns.filter(({ path }) => path.startsWith(`${prefix}${name}.`));
      const columns = inside.length > 0 ? inside : [this.table.column(prefix + name)];
      for (const { path } of columns) (this.columns ??= new Set()).add(path);
    }
    for (const { name, query = {} } of relations) {
      if (!restrictsNothing(query.filter) || query.sorting?.length || hasKeys(query.paging))
        throw inexpressible(`Filtering, sorting or paging the included relation ${quote(name)}`);
      // `parseQuery` cannot tell an embedded object from a relation.
      if (!this.table.metadata.findEmbeddedWithPropertyPath(prefix + name)) this.follow(prefix + name).add(query);
      else this.addEmbedded(`${prefix}${name}.`, query);
    }
  }

  private addEmbedded(prefix: string, query: ShapedQuery<Row>): void {
    const whole = this.columns && this.table.namesAt(prefix);
    this.add({ ...query, select: query.select ?? whole }, prefix);
  }

  private follow(name: string): Shape {
    return getOrCreate(this.related, name, () => new Shape(this.table.link(name).target));
  }

  /** To page over joins, TypeORM needs the sorted columns among those that it loads. */
  orderBy(sort: SortField<Row>, isPaged: boolean): [path: string, order: unknown] {
    const field = String(sort.field);
    if (hasKeys(sort.where)) throw inexpressible(`Sorting by ${quote(field)} under a rule`);
    this.markSorted(field, isPaged);
    const { nullsAreSmallest } = this.table.dialect;
    const first = nullsComeFirst(sort, nullsAreSmallest);
    if (first === nullsComeFirst({ ...sort, nulls: undefined }, nullsAreSmallest)) return [field, sort.direction];
    if (/mysql|mariadb/.test(this.table.dataSource.options.type)) throw inexpressible('This order of nulls');
    return [field, { direction: sort.direction, nulls: first ? 'first' : 'last' }];
  }

  private markSorted(path: string, load: boolean): void {
    const { table } = this;
    const relation = table.metadata.relations.find(({ propertyPath }) => path.startsWith(`${propertyPath}.`));
    if (!relation) return void this.sorted.add(table.column(path).path);
    const name = relation.propertyPath;
    const { many, target } = table.link(name);
    if (many) throw inexpressible(`Sorting through the to-many relation ${quote(name)}`);
    (load ? this.follow(name) : new Shape(target)).markSorted(path.slice(name.length + 1), load);
  }

  options(isPaged: boolean, isJoined = this.related.size > 0): { relations: Row; select: Row | undefined } {
    const related = Array.from(this.related, ([name, shape]) => ({ name, ...shape.options(isPaged, true) }));
    const relations = treeOf(related.map(({ name, relations }) => [name, hasKeys(relations) ? relations : true]));
    const narrowed = related.filter(({ select }) => select);
    if (!this.columns && narrowed.length === 0) return { relations, select: undefined };

    const { key, columns } = this.table;
    const usual = columns.filter(({ metadata }) => metadata.isSelect && !metadata.isVirtual).map(({ path }) => path);
    const needed = [...key.map(({ path }) => path), ...(isJoined && isPaged ? this.sorted : [])];
    const paths = [...(this.columns ?? usual), ...needed].map((path): [string, unknown] => [path, true]);
    return {
      relations,
      select: treeOf([...paths, ...narrowed.map(({ name, select }): [string, unknown] => [name, select])]),
    };
  }
}

/** `[['a.b', 1]]` as `{ a: { b: 1 } }`. The paths have been checked against the entity. */
function treeOf(leaves: readonly (readonly [path: string, value: unknown])[]): Row {
  const tree: Row = {};
  for (const [path, value] of leaves) {
    const steps = path.split('.');
    const last = steps.pop() as string;
    steps.reduce((node, step) => (node[step] ??= {}) as Row, tree)[last] = value;
  }
  return tree;
}

const inexpressible = (subject: string): Error =>
  new BadRequestError(`${subject} cannot be done with TypeORM's find options. A QueryService can do it.`);
