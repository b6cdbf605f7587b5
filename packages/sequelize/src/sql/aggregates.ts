import {
  type AggregatePlan,
  type AggregateResponse,
  type Comparison,
  type ListOptions,
  type Measure,
  responseOf,
  type Row,
  soleGroupOf,
  SortDirection,
  wrongField,
} from '../core.js';
import { comparisonSql, type Operand } from './comparison.js';
import { termSql } from './order.js';
import type { Source } from './source.js';
import { aliased, paged } from './text.js';
import { logicSql, operandOf } from './where.js';

export interface Aggregation {
  /** `body` goes from FROM to the end of WHERE. Rows that differ in `per` are grouped apart, and have it as `p0`, `p1`… */
  sql(body: string, per: readonly string[], options: ListOptions): string;
  /** The groups of one value of `per`, from its rows in the result. */
  read(raws: Row[]): AggregateResponse<Row>[];
}

export function aggregationOf(source: Source, plan: AggregatePlan): Aggregation {
  const { table } = source;
  const measures = [...plan.measures, ...plan.named.values()];
  const figures = measures.map((measure) => figureOf(source, measure));
  const figureNamed = (name: string): Figure => figures[measures.indexOf(plan.named.get(name) as Measure)];
  const groups = figures
    .filter((_, index) => index < plan.measures.length && measures[index].part === 'groupBy')
    .map(({ sql }) => sql);
  const valuesIn = (raw: Row) => (measure: Measure) => {
    const index = measures.indexOf(measure);
    return raw[`a${index}`] === null ? null : figures[index].read(raw[`a${index}`]);
  };

  return {
    sql(body, per, { maxRows = Infinity }) {
      const selected = [
        ...aliased('p', per),
        ...aliased(
          'a',
          figures.map(({ sql }) => sql),
        ),
      ];
      const keys = [...per, ...groups];
      const grouped = keys.length > 0 ? `${body} GROUP BY ${keys.join(', ')}` : body;
      if (groups.length === 0) return `SELECT ${selected.join(', ')} ${grouped}`;

      const having = logicSql(table.dialect, plan.having, (leaf) =>
        comparisonSql(figureNamed(leaf.field), leaf as Comparison),
      );
      const order = [
        ...plan.sorting.map((sort) => termSql(table, figureNamed(sort.field).sql, sort)),
        ...groups.map((sql) => termSql(table, sql, { direction: SortDirection.ASC })),
      ].join(', ');
      const limit = (plan.limit ?? Infinity) > maxRows ? maxRows + 1 : plan.limit;
      return `SELECT * FROM ${paged(selected, `${grouped} HAVING ${having}`, { per, order, limit, offset: plan.offset })} ORDER BY n`;
    },
    read: (raws) =>
      groups.length > 0
        ? raws.map((raw) => responseOf(plan.measures, valuesIn(raw)))
        : soleGroupOf(plan, raws[0] && valuesIn(raws[0])),
  };
}

interface Figure extends Operand {
  read(raw: unknown): unknown;
}

function figureOf(source: Source, { part, field, period }: Measure): Figure {
  const { table } = source;
  const { column, sql } = operandOf(source, table.column(field));
  const number = (figure: string): Figure => ({
    table,
    column: table.computed(field, 'DECIMAL'),
    sql: figure,
    read: Number,
  });
  const value = (figure: string): Figure => ({ table, column, sql: figure, read: (raw) => column.fromDatabase(raw) });
  switch (part) {
    case 'count':
      return number(`COUNT(${sql})`);
    case 'distinctCount':
      return number(`COUNT(DISTINCT ${sql})`);
    case 'sum':
    case 'avg':
      if (column.kind !== 'number') throw wrongField(part, 'numbers', column.label);
      // MySQL's own average keeps only four decimals.
      return number(part === 'sum' ? `SUM(${sql})` : `(1e0 * SUM(${sql}) / NULLIF(COUNT(${sql}), 0))`);
    case 'min':
    case 'max':
      if (column.kind === 'json') throw wrongField(part, 'values that have an order', column.label);
      return value(table.dialect.extreme(part === 'min' ? 'MIN' : 'MAX', sql, column));
    case 'groupBy':
      if (!period) return value(sql);
      if (column.kind !== 'instant' && column.kind !== 'day') throw wrongField('A period', 'dates', column.label);
      return { ...value(table.dialect.startOf(period, sql, column)), read: (raw) => new Date(raw as string) };
  }
}
