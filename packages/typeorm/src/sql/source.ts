import type { Operand } from '../dialects/dialect.js';
import type { Column } from '../schema/column.js';
import type { Key } from '../schema/keys.js';
import type { Link } from '../schema/link.js';
import type { Table } from '../schema/table.js';
import { equalPairs, Statement } from './statement.js';

/** A table where it appears in a statement. */
export interface Source {
  readonly statement: Statement;
  readonly table: Table;
  readonly alias: string;
  /** Whether its soft-deleted rows count. */
  readonly withDeleted: boolean;
}

export function sourceOf(statement: Statement, table: Table, withDeleted = false): Source {
  return { statement, table, alias: statement.alias(), withDeleted };
}

/** The table of an UPDATE or a DELETE, which goes by its own name. */
export const unaliased = (table: Table): Source => ({
  statement: new Statement(),
  table,
  alias: table.sql,
  withDeleted: true,
});

export const fromOf = ({ table, alias }: Source): string => `${table.sql} ${alias}`;

export const sqlOf = (columns: readonly Column[], alias: string): string[] =>
  columns.map((column) => column.sql(alias));

export function operandOf({ statement, table, alias }: Source, column: Column): Operand {
  return { statement, column, sql: table.dialect.comparable(column, column.sql(alias)) };
}

/** What makes a stored row one of the entity's: it is not deleted, and in a shared table it is of this class. */
export function membership({ statement, table, alias, withDeleted }: Source): string[] {
  const conditions = table.deleteDate && !withDeleted ? [`${table.deleteDate.sql(alias)} IS NULL`] : [];
  const { discriminatorColumn, parentEntityMetadata, childEntityMetadatas } = table.metadata;
  if (discriminatorColumn && parentEntityMetadata) {
    const values = [table.metadata, ...childEntityMetadatas].map(({ discriminatorValue }) =>
      statement.bind(discriminatorValue),
    );
    conditions.push(`${table.columnFor(discriminatorColumn).sql(alias)} IN (${values.join(', ')})`);
  }
  return conditions;
}

/** The rows at the far end of a link. */
export interface LinkedSource {
  source: Source;
  from: string;
  conditions: string[];
  /** The expressions that equal the link's `ownerColumns`. */
  ties: string[];
}

export function follow(statement: Statement, link: Link, withDeleted: boolean): LinkedSource {
  const source = sourceOf(statement, link.target, withDeleted);
  const conditions = membership(source);
  const targetSide = sqlOf(link.targetColumns, source.alias);
  const { junction } = link;
  if (!junction) return { source, from: fromOf(source), conditions, ties: targetSide };

  const between = sourceOf(statement, junction.table);
  if (junction.deleteDate && !withDeleted) conditions.push(`${junction.deleteDate.sql(between.alias)} IS NULL`);
  const from = `${fromOf(between)} JOIN ${fromOf(source)} ON ${equalPairs(sqlOf(junction.toTarget, between.alias), targetSide)}`;
  return { source, from, conditions, ties: sqlOf(junction.toOwner, between.alias) };
}

/** The columns, which stand in the statement as `sql`, hold one of the keys. There must be at least one. */
export function amongKeys(
  source: Source,
  columns: readonly Column[],
  keys: readonly Key[],
  sql = sqlOf(columns, source.alias),
): string {
  const { dialect } = source.table;
  const operands = columns.map((column, index) => ({ statement: source.statement, column, sql: sql[index] }));
  if (columns.length > 1)
    return dialect.areAmong(
      operands,
      keys.map((key) => columns.map((column, n) => column.toDatabase(key[n]))),
    );
  const values = keys.map(([value]) => columns[0].toDatabase(value));
  return values.length === 1 ? dialect.compare(operands[0], 'eq', values[0]) : dialect.isAmong(operands[0], values);
}
