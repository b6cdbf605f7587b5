import { type FindOptions, literal, type Model, type ModelStatic, Op } from 'sequelize';
import { checkedPaging, type Query, type Row, type WithDeleted } from '../core.js';
import { generatorOf, scopeOf } from '../schema/internals.js';
import { type Table, tableOf } from '../schema/table.js';
import { orderSql } from '../sql/order.js';
import type { Source } from '../sql/source.js';
import { allSql } from '../sql/text.js';
import { filterSql } from '../sql/where.js';

/**
 * A query as the options of `findAll`, to run or to extend. Relations in the filter and the order are subqueries, so
 * they need no `include`.
 *
 * @example
 * const options = toFindOptions(Track, { filter: { album: { title: { eq: 'Dawn' } } }, paging: { limit: 5 } });
 * const names = await Track.findAll({ ...options, attributes: ['name'] });
 */
export function toFindOptions<M extends Model>(
  model: ModelStatic<M>,
  query: Query<NoInfer<M>>,
  opts?: WithDeleted,
): FindOptions {
  return findOptionsOf(rootOf(tableOf(model), opts), query as Query<Row>);
}

/** The table as `findAll` names it. */
export function rootOf(table: Table, { withDeleted = false }: WithDeleted = {}): Source {
  return { table, alias: generatorOf(table.sequelize).quoteIdentifier(table.name), depth: 0, withDeleted };
}

export function findOptionsOf(
  root: Source,
  { filter, sorting, paging }: Query<Row>,
  ...conditions: string[]
): FindOptions {
  const { model, key } = root.table;
  const { limit, offset } = checkedPaging(paging);
  const { where: scoped } = scopeOf(model);
  // Sequelize merges conditions key by key, so ours would take the place of a scope's under the same key.
  const options: FindOptions = {
    where: { [Op.and]: [...(scoped ? [scoped] : []), literal(allSql(...conditions, filterSql(root, filter)))] },
  };
  // A list goes after the order of a scope, and a literal replaces it.
  if (sorting?.length) options.order = literal(orderSql(root, sorting));
  else if (limit !== undefined || offset > 0) options.order = key.map(({ name }) => [name, 'ASC']);
  if (limit !== undefined) options.limit = limit;
  if (offset > 0) options.offset = offset;
  if (root.withDeleted) options.paranoid = false;
  return options;
}
