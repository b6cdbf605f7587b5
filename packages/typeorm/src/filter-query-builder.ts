import {
  type DeleteQueryBuilder,
  type ObjectLiteral,
  type QueryBuilder,
  Repository,
  type SelectQueryBuilder,
  type UpdateQueryBuilder,
  type WhereExpressionBuilder,
} from 'typeorm';
import {
  type AggregateQuery,
  ALWAYS,
  checkedPaging,
  type Filter,
  getFilterFields,
  type Id,
  type Paging,
  parseFilter,
  planAggregate,
  type Query,
  type Row,
  type SortField,
} from './core.js';
import { currentRepository } from './repositories.js';
import { keyOfId } from './schema/keys.js';
import { type Table, tableOf } from './schema/table.js';
import { aggregationOf } from './sql/aggregates.js';
import { orderOf, type OrderTerm, orderTerms, termsOf } from './sql/order.js';
import { amongKeys, fromOf, type Source, sourceOf, sqlOf } from './sql/source.js';
import { Statement, TRUE, whereClause } from './sql/statement.js';
import { conditionSql, followsRelations } from './sql/where.js';

type SoftDeleteQueryBuilder<Entity extends ObjectLiteral> = ReturnType<SelectQueryBuilder<Entity>['softDelete']>;
type AnyBuilder = QueryBuilder<ObjectLiteral> & WhereExpressionBuilder;

interface Sortable {
  addOrderBy(sort: string, order?: 'ASC' | 'DESC', nulls?: 'NULLS FIRST' | 'NULLS LAST'): unknown;
}

interface Pageable {
  limit(limit?: number): unknown;
  offset(offset?: number): unknown;
}

/**
 * Turns queries into TypeORM query builders that you can extend. A service that is given a subclass of this runs
 * its own reads, updates and deletes through it.
 *
 * @example
 * const builder = this.filterQueryBuilder.select({ filter: { name: { like: 'A%' } } });
 * const tracks = await builder.andWhere('Track.bytes > 2 * Track.milliseconds').getMany();
 */
export class FilterQueryBuilder<Entity extends ObjectLiteral> {
  constructor(readonly repo: Repository<Entity>) {}

  select(query: Query<Entity>): SelectQueryBuilder<Entity> {
    const builder = currentRepository(this.repo).createQueryBuilder();
    const sorting = orderOf(tableOf(this.repo.metadata), query as Query<Row>);
    this.applyFilter(builder, query.filter, builder.alias);
    this.applySorting(builder, sorting as SortField<Entity>[], builder.alias);
    return this.applyPaging(builder, query.paging);
  }

  selectById(id: Id | Id[], query: Query<Entity>): SelectQueryBuilder<Entity> {
    const builder = this.select(query);
    const source = sourceIn(builder, tableOf(this.repo.metadata), builder.alias);
    const keys = [id].flat().map((each) => keyOfId(source.table, each));
    return addCondition(
      builder,
      source.statement,
      keys.length > 0 ? amongKeys(source, source.table.key, keys) : '1 = 0',
    );
  }

  /** Its raw results have one column for each figure, named `a0`, `a1` and so on. */
  aggregate(query: Query<Entity>, aggregate: AggregateQuery<Entity>): SelectQueryBuilder<Entity> {
    const builder = currentRepository(this.repo).createQueryBuilder().select([]).orderBy();
    const source = sourceIn(builder, tableOf(this.repo.metadata), builder.alias);
    const { selections, groups, having, sorting } = aggregationOf(source, planAggregate(aggregate));
    for (const [sql, alias] of selections) builder.addSelect(sql, alias);
    for (const group of groups) builder.addGroupBy(group);
    if (having !== TRUE) builder.andHaving(...source.statement.renderNamed(having));
    for (const term of termsOf(source.table, sorting)) addOrder(builder, term);
    return this.applyPaging(this.applyFilter(builder, query.filter, builder.alias), aggregate.paging ?? query.paging);
  }

  /** Leaves soft-deleted rows alone, unless the filter names their delete date. */
  update(query: Query<Entity>): UpdateQueryBuilder<Entity> {
    const table = tableOf(this.repo.metadata);
    const builder = this.applyFilter(currentRepository(this.repo).createQueryBuilder().update(), query.filter);
    return namesDeleteDate(table, query.filter) ? builder : whereDeleted(builder, table, false);
  }

  delete(query: Query<Entity>): DeleteQueryBuilder<Entity> {
    return this.applyFilter(currentRepository(this.repo).createQueryBuilder().delete(), query.filter);
  }

  softDelete(query: Query<Entity>): SoftDeleteQueryBuilder<Entity> {
    return this.applyFilter(currentRepository(this.repo).createQueryBuilder().softDelete(), query.filter);
  }

  /** Adds a filter to a builder with AND. `alias` names the entity's table in it, by default the main one. */
  applyFilter<Builder extends WhereExpressionBuilder>(
    builder: Builder,
    filter?: Filter<Entity>,
    alias?: string,
  ): Builder {
    const target = builder as unknown as AnyBuilder;
    const table = tableOf(this.repo.metadata);
    const condition = parseFilter(filter, table.shape);
    if (condition === ALWAYS) return builder;

    const source = sourceIn(target, table, alias);
    const isWrite = target.expressionMap.queryType !== 'select';
    if (!isWrite || table.dialect.canReadChangedTable || !followsRelations(condition)) {
      addCondition(target, source.statement, conditionSql(source, condition));
      return builder;
    }
    // The keys are gathered in a derived table first, which the database reads before it changes anything.
    const inner = sourceOf(source.statement, table);
    const keys = `SELECT DISTINCT ${sqlOf(table.key, inner.alias).join(', ')} FROM ${fromOf(inner)}${whereClause([conditionSql(inner, condition)])}`;
    addCondition(
      target,
      source.statement,
      `(${sqlOf(table.key, source.alias).join(', ')}) IN (SELECT * FROM (${keys}) matching)`,
    );
    return builder;
  }

  applySorting<Builder extends Sortable>(builder: Builder, sorts?: SortField<Entity>[], alias?: string): Builder {
    const target = builder as unknown as AnyBuilder;
    const source = sourceIn(target, tableOf(this.repo.metadata), alias);
    // TypeORM can only page over joins by a sort that is spelled as a property.
    const properties = new Map(source.table.columns.map((column) => [column.sql(source.alias), column]));
    for (const [sql, order] of orderTerms(source, (sorts ?? []) as SortField<Row>[])) {
      const column = properties.get(sql);
      const [text, parameters] = source.statement.renderNamed(sql);
      const isProperty = column && !column.metadata.isVirtualProperty;
      target.setParameters(parameters);
      addOrder(builder, [isProperty ? `${alias ?? target.alias}.${column.path}` : text, order]);
    }
    return builder;
  }

  applyPaging<Builder extends Pageable>(builder: Builder, paging?: Paging): Builder {
    const { limit, offset } = checkedPaging(paging);
    // MySQL has no offset without a limit.
    if (limit !== undefined || offset > 0) builder.limit(limit ?? Number.MAX_SAFE_INTEGER);
    if (offset > 0) builder.offset(offset);
    return builder;
  }
}

/** Whether an app has changed how queries are built, in which case no read may go around the builder. */
export function isCustomized(builder: { repo: { createQueryBuilder: unknown } }): boolean {
  return (
    Object.getPrototypeOf(builder) !== FilterQueryBuilder.prototype ||
    Object.keys(builder).length > 1 ||
    builder.repo.createQueryBuilder !== Repository.prototype.createQueryBuilder
  );
}

/** Keeps a write to the rows that are soft-deleted, or to the others. Older versions of TypeORM never do. */
export function whereDeleted<Builder extends WhereExpressionBuilder>(
  builder: Builder,
  table: Table,
  isDeleted: boolean,
): Builder {
  const { deleteDate, sql } = table;
  return deleteDate ? builder.andWhere(`${deleteDate.sql(sql)} IS ${isDeleted ? 'NOT ' : ''}NULL`) : builder;
}

export function namesDeleteDate({ deleteDate }: Table, filter: object | undefined): boolean {
  return deleteDate !== undefined && getFilterFields(filter ?? {}).includes(deleteDate.path.split('.')[0]);
}

/** An UPDATE or a DELETE has no alias, and there the table's own name serves. */
export function sourceIn(
  { expressionMap }: AnyBuilder,
  table: Table,
  alias = expressionMap.mainAlias?.name ?? table.name,
): Source {
  const name = expressionMap.queryType === 'select' ? table.dataSource.driver.escape(alias) : table.sql;
  return { statement: new Statement(), table, alias: name, withDeleted: expressionMap.withDeleted };
}

function addOrder(builder: Sortable, [sql, order]: OrderTerm): void {
  const [, direction, nulls] = /^(\w+) ?(.+)?$/.exec(order) as string[];
  builder.addOrderBy(sql, direction as 'ASC', nulls as 'NULLS FIRST' | undefined);
}

export function addCondition<Builder extends WhereExpressionBuilder>(
  builder: Builder,
  statement: Statement,
  sql: string,
): Builder {
  return builder.andWhere(...statement.renderNamed(`(${sql})`));
}
