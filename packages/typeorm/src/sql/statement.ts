import type { Driver } from 'typeorm';

// No identifier can hold a NUL, which makes it a safe mark.
const MARK = /\0(\d+)\0/g;

let namedPieces = 0;

/**
 * Collects the parameters and table aliases of one statement. Parameters stand in the text as marks until the
 * end, so a piece of SQL may be built in any order and used more than once.
 */
export class Statement {
  private readonly values: unknown[] = [];
  private aliases = 0;

  bind(value: unknown): string {
    return `\0${this.values.push(value) - 1}\0`;
  }

  alias(): string {
    return `q${this.aliases++}`;
  }

  /** The text and the parameters, as a driver takes them. */
  render(text: string, driver: Driver): [sql: string, parameters: unknown[]] {
    const parameters: unknown[] = [];
    const sql = text.replace(MARK, (_, index: string) => {
      const position = parameters.push(this.values[Number(index)]) - 1;
      return driver.createParameter(`p${position}`, position);
    });
    return [sql, parameters];
  }

  /** The text and the parameters, as a query builder takes them. */
  renderNamed(text: string): [sql: string, parameters: Record<string, unknown>] {
    // Builders may be nested in one another, so no two pieces of SQL share a name.
    const prefix = `quernel${(namedPieces = (namedPieces + 1) % Number.MAX_SAFE_INTEGER)}_`;
    const parameters: Record<string, unknown> = {};
    const sql = text.replace(MARK, (_, index: string) => {
      parameters[prefix + index] = this.values[Number(index)];
      return `:${prefix}${index}`;
    });
    return [sql, parameters];
  }
}

export const TRUE = '1 = 1';
export const FALSE = '1 = 0';

/** Joins conditions. A long chain is split in halves, since SQLite limits the depth of an expression. */
export function joined(operator: 'AND' | 'OR', conditions: readonly string[]): string {
  if (conditions.length <= 1) return conditions[0] ?? (operator === 'AND' ? TRUE : FALSE);
  if (conditions.length <= 16) return `(${conditions.join(` ${operator} `)})`;
  const middle = conditions.length >> 1;
  return joined(operator, [joined(operator, conditions.slice(0, middle)), joined(operator, conditions.slice(middle))]);
}

export function whereClause(conditions: readonly string[]): string {
  const effective = conditions.filter((condition) => condition !== TRUE);
  return effective.length > 0 ? ` WHERE ${effective.join(' AND ')}` : '';
}

export const equalPairs = (left: readonly string[], right: readonly string[]): string =>
  left.map((sql, index) => `${sql} = ${right[index]}`).join(' AND ');
