import {
  type AggregatePlan,
  type AggregateResponse,
  type Comparison,
  type Measure,
  responseOf,
  type Row,
  SortDirection,
  type SortField,
  wrongField,
} from '../core.js';
import type { Operand } from '../dialects/dialect.js';
import { comparisonSql } from './compare.js';
import { readerOf } from './projection.js';
import { operandOf, type Source } from './source.js';
import { TRUE } from './statement.js';
import { logicSql } from './where.js';

/** The SQL of an aggregate query, and the way back from its rows. */
export interface Aggregation {
  selections: [sql: string, alias: string][];
  groups: string[];
  having: string;
  /** A total order of the groups. Each field is SQL. */
  sorting: SortField<Row>[];
  read(raw: Row): AggregateResponse<Row>;
}

export function aggregationOf(source: Source, plan: AggregatePlan): Aggregation {
  const { table } = source;
  const selections: Aggregation['selections'] = [];
  const select = (sql: string): string => {
    selections.push([sql, `a${selections.length}`]);
    return `a${selections.length - 1}`;
  };

  const readers = plan.measures.map((measure): ((raw: Row) => unknown) => {
    const { part, field, period } = measure;
    const { sql, column } = operandFor(source, measure);
    if (part === 'count' || part === 'distinctCount') {
      const count = select(sql);
      return (raw) => Number(raw[count]);
    }
    if (part === 'sum' || part === 'avg') {
      // Databases round an average each in their own way, and a transformer may not take a fraction.
      const sum = select(operandFor(source, { part: 'sum', field }).sql);
      const count = part === 'avg' && select(operandFor(source, { part: 'count', field }).sql);
      return (raw) =>
        raw[sum] === null ? null : column.totalFromDatabase(raw[sum]) / (count ? Number(raw[count]) : 1);
    }
    const [alias, read] = [select(table.dialect.select(column, sql)), readerOf(table, column)];
    return (raw) => (raw[alias] === null ? null : period ? asDate(read(raw[alias])) : read(raw[alias]));
  });

  const named = (name: string): Operand => operandFor(source, plan.named.get(name) as Measure);
  const groups = plan.measures.filter(({ part }) => part === 'groupBy').map((group) => operandFor(source, group).sql);
  const sorting = plan.sorting.map((sort) => ({ ...sort, field: named(sort.field).sql }));
  const ties = groups.filter((group) => !sorting.some(({ field }) => field === group));
  return {
    selections,
    groups,
    having: logicSql(plan.having, (leaf) => comparisonSql(table, named(leaf.field), leaf as Comparison)),
    sorting: groups.length > 0 ? [...sorting, ...ties.map((field) => ({ field, direction: SortDirection.ASC }))] : [],
    read: (raw) => responseOf(plan.measures, (_, index) => readers[index](raw)),
  };
}

/** A measure as something that can be selected, compared and sorted. */
function operandFor(source: Source, { part, field, period }: Measure): Operand {
  const { table, statement } = source;
  const column = table.column(field);
  const { sql } = operandOf(source, column);
  const figure = (expression: string): Operand => ({ statement, column: column.asNullable(), sql: expression });
  switch (part) {
    case 'count':
    case 'distinctCount':
      return {
        statement,
        column: table.computed('bigint', field),
        sql: `COUNT(${part === 'count' ? '' : 'DISTINCT '}${sql})`,
      };
    case 'sum':
    case 'avg':
      if (!column.admits('integer', 'decimal')) throw wrongField(part, 'numbers', column.label);
      // MySQL's AVG has four decimals, and integers would be divided as such.
      return figure(part === 'sum' ? `SUM(${sql})` : `(SUM(${sql}) * 1e0 / NULLIF(COUNT(${sql}), 0))`);
    case 'min':
    case 'max':
      if (column.holds === 'json') throw wrongField(part, 'values that have an order', column.label);
      return figure(table.dialect.extreme(part === 'min' ? 'MIN' : 'MAX', column, sql));
    case 'groupBy':
      if (period && !column.admits('instant', 'day')) throw wrongField('A period', 'dates', column.label);
      return figure(period ? table.dialect.startOf(period, column, sql) : sql);
  }
}

/** TypeORM gives a `date` column as text. */
const asDate = (value: unknown): unknown => (typeof value === 'string' ? new Date(value) : value);

export function groupClauses(groups: readonly string[], having: string): string {
  return (groups.length > 0 ? ` GROUP BY ${groups.join(', ')}` : '') + (having === TRUE ? '' : ` HAVING ${having}`);
}

export const selectList = (selections: Aggregation['selections']): string =>
  selections.map(([sql, alias]) => `${sql} AS ${alias}`).join(', ');
