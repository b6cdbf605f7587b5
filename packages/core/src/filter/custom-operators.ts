import { BadRequestError, SetupError } from '../errors.js';
import { processWide } from '../support/objects.js';
import { quote } from '../support/text.js';
import type { Class } from '../support/types.js';
import { isBuiltInOperator } from './operator-names.js';

/** MariaDB counts as `mysql`. Any other database has the name that its ORM gives it. */
export type DatabaseName = 'postgres' | 'mysql' | 'sqlite' | (string & {});

/** What an operator's SQL is made from. */
export interface OperatorSqlContext<Operand> {
  /** The compared column, ready to be put into SQL. */
  column: string;
  /** Never null. It comes from the client, so it belongs in `bind`. */
  operand: Operand;
  /** Passes a value as a parameter, and gives its placeholder. */
  bind(value: unknown): string;
  database: DatabaseName;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each operator has an operand of its own
export interface CustomOperator<Operand = any> {
  name: string;
  /** The operand's type for clients, such as `() => String`. */
  operand: () => unknown;
  /** Whether clients are offered the operator on a field. */
  appliesTo(field: { type: unknown; DTOClass: Class<unknown>; property: string }): boolean;
  /** A SQL condition, or undefined for a database that cannot do it. */
  sql(context: OperatorSqlContext<Operand>): string | undefined;
  /** The same test in memory, which subscriptions and `applyFilter` need. The value is never null. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it is the value of any field that `appliesTo` admits
  test?(value: any, operand: Operand): boolean;
}

const registry = processWide('customOperators', () => new Map<string, CustomOperator>());

/** Names that mean something else where operators stand. */
const RESERVED = ['and', 'or', 'not', 'some', 'every', 'none', 'where', 'path'];

/**
 * Adds an operator to filters. Call it once, before the app starts. Like the built-in comparisons, it matches
 * neither a null value nor with a null operand.
 *
 * @example
 * defineOperator<string>({
 *   name: 'search',
 *   operand: () => String,
 *   appliesTo: ({ type }) => type === String,
 *   sql: ({ column, operand, bind, database }) =>
 *     database === 'postgres' ? `to_tsvector(${column}) @@ plainto_tsquery(${bind(operand)})` : undefined,
 * });
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see CustomOperator
export function defineOperator<Operand = any>(operator: CustomOperator<Operand>): void {
  const { name } = operator;
  const faults = (['operand', 'appliesTo', 'sql'] as const)
    .filter((member) => typeof operator[member] !== 'function')
    .map((member) => `The operator ${quote(name)} needs a function as its "${member}".`);
  if (typeof name !== 'string' || !/^[a-z]\w*$/i.test(name)) {
    faults.push(`An operator's name is a letter and then letters, digits or _, but got ${quote(name)}.`);
  } else if (isBuiltInOperator(name) || RESERVED.includes(name) || registry.has(name)) {
    faults.push(`${quote(name)} has a meaning in filters already. Give the operator another name.`);
  }
  if (faults.length > 0) throw new SetupError(faults);
  registry.set(name, operator);
}

export const customOperators = (): CustomOperator[] => [...registry.values()];

export const customOperator = (name: string): CustomOperator | undefined => registry.get(name);

/** An operator's SQL, made false for a null value. */
export function customSql(operator: CustomOperator, context: OperatorSqlContext<unknown>): string {
  const sql = operator.sql(context);
  if (sql === undefined) throw unsupportedOperator(operator.name, context.database);
  return `(${context.column} IS NOT NULL AND (${sql}))`;
}

export const unsupportedOperator = (name: string, database: string): BadRequestError =>
  new BadRequestError(`The operator ${quote(name)} is not available on ${database}.`);
