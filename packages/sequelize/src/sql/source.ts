import { type FindOptions, Op } from 'sequelize';
import type { Row } from '../core.js';
import { unsupported } from '../dialects/dialect.js';
import { scopeOf, selectOf } from '../schema/internals.js';
import type { Link } from '../schema/link.js';
import type { Table } from '../schema/table.js';
import { allSql, sqlOf, TRUE, tuple } from './text.js';

/** A table where it appears in a statement. */
export interface Source {
  readonly table: Table;
  readonly alias: string;
  /** How many subqueries enclose it, which keeps their aliases apart. */
  readonly depth: number;
  /** Whether its soft-deleted rows count. */
  readonly withDeleted: boolean;
}

export const sourceOf = (table: Table, withDeleted = false, depth = 1, letter = 'q'): Source => ({
  table,
  alias: `${letter}${depth}`,
  depth,
  withDeleted,
});

export const fromOf = ({ table, alias }: Source): string => `${table.sql} ${alias}`;

/** The row is not soft-deleted. A model may mark that with a default value in the place of null. */
export function isAlive({ model, deletedAt }: Table, alias?: string): string {
  if (!deletedAt) return TRUE;
  const { defaultValue } = model.getAttributes()[deletedAt.name];
  return `${deletedAt.sql(alias)} ${defaultValue ? `= ${deletedAt.literal(defaultValue)}` : 'IS NULL'}`;
}

/** The row is one that `findAll` gives under these options. Sequelize itself spells what a scope asks for. */
export function admittedBy({ table, alias, withDeleted }: Source, options: FindOptions, values?: Row): string {
  const alive = withDeleted || options.paranoid === false ? TRUE : isAlive(table, alias);
  const where = values ? { [Op.and]: [options.where ?? {}, values] } : options.where;
  const select = selectOf(
    table.model,
    { ...options, where },
    table.key.map(({ name }) => name),
  );
  if (!select) return alive;
  if (table.key.length === 0) throw unsupported(`apply the scope of ${table.name} here, since it has no primary key`);
  return allSql(alive, `${tuple(sqlOf(table.key, alias))} IN (${select})`);
}

/** The rows at the far end of a link. */
export interface LinkedSource {
  source: Source;
  from: string;
  admitted: string;
  /** The expression that equals the link's `ownerColumn`. */
  tie: string;
}

export function follow(
  link: Link,
  outer: Omit<Source, 'table' | 'alias'>,
  options = scopeOf(link.target.model),
): LinkedSource {
  const source = sourceOf(link.target, outer.withDeleted, outer.depth + 1);
  const admitted = admittedBy(source, options, link.scope);
  const targetSide = link.targetColumn.sql(source.alias);
  if (!link.junction) return { source, from: fromOf(source), admitted, tie: targetSide };

  const { table, toOwner, toTarget, scope } = link.junction;
  const between = sourceOf(table, outer.withDeleted, source.depth, 'j');
  return {
    source,
    from: `${fromOf(between)} JOIN ${fromOf(source)} ON ${toTarget.sql(between.alias)} = ${targetSide}`,
    admitted: allSql(admitted, admittedBy(between, scopeOf(table.model), scope)),
    tie: toOwner.sql(between.alias),
  };
}
