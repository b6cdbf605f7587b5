import {
  type AggregateQuery,
  type AggregateResponse,
  BadRequestError,
  measuresOf,
  responseOf,
  type Row,
} from '../core.js';
import type { Column } from '../schema/column.js';
import { readerOf } from './projection.js';
import { operandOf, type Source } from './source.js';

/** The SQL of an aggregate query, and the way back from its rows. */
export interface Aggregation {
  selections: [sql: string, alias: string][];
  groups: string[];
  read(raw: Row): AggregateResponse<Row>;
}

export function aggregationOf(source: Source, query: AggregateQuery<Row>): Aggregation {
  const { table } = source;
  const measures = measuresOf(query);
  const selections: Aggregation['selections'] = [];
  const groups: string[] = [];

  const readers = measures.map((measure): ((raw: Row) => unknown) => {
    const column = table.column(measure.field);
    const { sql } = operandOf(source, column);
    const select = (expression: string): string => {
      selections.push([expression, `a${selections.length}`]);
      return `a${selections.length - 1}`;
    };
    const valueOf = (expression: string): ((raw: Row) => unknown) => {
      const [alias, read] = [select(table.dialect.select(column, expression)), readerOf(table, column)];
      return (raw) => (raw[alias] === null ? null : read(raw[alias]));
    };

    switch (measure.part) {
      case 'count': {
        const count = select(`COUNT(${sql})`);
        return (raw) => Number(raw[count]);
      }
      case 'sum':
      case 'avg': {
        // Databases round an average each in their own way, and a transformer may not take a fraction.
        if (!column.isNumeric) throw misfit(source, column, measure.part, 'numbers');
        const [sum, count] = [select(`SUM(${sql})`), select(measure.part === 'avg' ? `COUNT(${sql})` : '1')];
        return (raw) => (raw[sum] === null ? null : column.totalFromDatabase(raw[sum]) / Number(raw[count]));
      }
      case 'min':
      case 'max':
        return valueOf(table.dialect.extreme(measure.part === 'min' ? 'MIN' : 'MAX', column, sql));
      case 'groupBy': {
        if (measure.period && column.kind !== 'instant' && column.kind !== 'day')
          throw misfit(source, column, 'A period', 'dates');
        const group = measure.period ? table.dialect.startOf(measure.period, column, sql) : sql;
        groups.push(group);
        const read = valueOf(group);
        return measure.period ? (raw) => asDate(read(raw)) : read;
      }
    }
  });
  return { selections, groups, read: (raw) => responseOf(measures, (_, index) => readers[index](raw)) };
}

/** TypeORM gives a `date` column as text. */
const asDate = (value: unknown): unknown => (typeof value === 'string' ? new Date(value) : value);

function misfit({ table }: Source, { path }: Column, use: string, needed: string): BadRequestError {
  return new BadRequestError(`${use} needs ${needed}, and ${table.name}.${path} holds none.`);
}

/** Ends a grouped SELECT; the groups come in ascending order. */
export function groupClauses(groups: readonly string[]): string {
  return groups.length > 0 ? ` GROUP BY ${groups.join(', ')} ORDER BY ${groups.join(', ')}` : '';
}

export const selectList = (selections: Aggregation['selections']): string =>
  selections.map(([sql, alias]) => `${sql} AS ${alias}`).join(', ');
