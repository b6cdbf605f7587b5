import type { Column } from '../schema/column.js';
import type { Key } from '../schema/table.js';

export const TRUE = '1 = 1';
export const FALSE = '1 = 0';

/** A balanced tree, since SQLite limits the depth of an expression and reads a chain as a deep one. */
export function joined(operator: 'AND' | 'OR', conditions: readonly string[]): string {
  const neutral = operator === 'AND' ? TRUE : FALSE;
  const parts = conditions.filter((condition) => condition !== neutral);
  if (parts.length < 2) return parts[0] ?? neutral;
  const half = parts.length >> 1;
  const members =
    parts.length > 8 ? [parts.slice(0, half), parts.slice(half)].map((each) => joined(operator, each)) : parts;
  return `(${members.join(` ${operator} `)})`;
}

export const allSql = (...conditions: string[]): string => joined('AND', conditions);

export const tuple = (parts: readonly string[]): string => (parts.length > 1 ? `(${parts.join(', ')})` : parts[0]);

export const sqlOf = (columns: readonly Column[], alias?: string): string[] =>
  columns.map((column) => column.sql(alias));

/** The expressions, which hold the values of these columns, equal one of the keys. */
export function amongKeys(columns: readonly Column[], sql: readonly string[], keys: readonly Key[]): string {
  const complete = keys.filter((key) => key.every((value) => value != null));
  const literals = complete.map((key) => columns.map((column, index) => column.literal(key[index])));
  if (columns.length === 1 && literals.length > 0) return `${sql[0]} IN (${literals.join(', ')})`;
  return joined(
    'OR',
    literals.map((values) => allSql(...values.map((value, index) => `${sql[index]} = ${value}`))),
  );
}

/** Names the expressions `k0`, `k1` and so on. */
export const aliased = (prefix: string, sql: readonly string[]): string[] =>
  sql.map((expression, index) => `${expression} AS ${prefix}${index}`);

export interface Window {
  /** Each group of rows with equal values here has a page of its own. */
  per: readonly string[];
  order: string;
  limit: number | undefined;
  offset: number;
}

/** A table of the rows on the pages, each with its place as `n`. `body` goes from FROM to the end. */
export function paged(selected: readonly string[], body: string, { per, order, limit, offset }: Window): string {
  const window = `${per.length > 0 ? `PARTITION BY ${per.join(', ')} ` : ''}ORDER BY ${order}`;
  const numbered = `SELECT ${selected.join(', ')}, ROW_NUMBER() OVER (${window}) AS n ${body}`;
  return `(${numbered}) numbered WHERE n > ${offset}${limit === undefined ? '' : ` AND n <= ${offset + limit}`}`;
}
