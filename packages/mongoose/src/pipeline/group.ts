import {
  type AggregateQuery,
  type AggregateResponse,
  type Measure,
  measuresOf,
  responseOf,
  type Row,
  unsupportedOperator,
  wrongField,
} from '../core.js';
import type { Collection } from '../schema/collection.js';
import type { Field } from '../schema/field.js';
import { isNull, type Stage } from './lookups.js';

/** The stages of an aggregate query, and the way back from their results. */
export interface Grouping {
  measures: Measure[];
  /** `within` is an expression whose values are grouped apart; it comes back as `_id.within`. */
  stages(within?: string): Stage[];
  read(result: Row): AggregateResponse<Row>;
}

export function groupingOf({ root }: Collection, query: AggregateQuery<Row>): Grouping {
  const measures = measuresOf(query);
  const keys: Row = {};
  const figures: Row = {};

  const readers = measures.map(({ part, field: name, period }, index): ((result: Row) => unknown) => {
    const field = root.field(name);
    const [value, slot] = [`$${field.path}`, `m${index}`];
    switch (part) {
      case 'groupBy':
        if (period && !field.admits('Date')) throw wrongField('A period', 'dates', field.label);
        keys[slot] = period
          ? { $dateTrunc: { date: value, unit: period.toLowerCase(), startOfWeek: 'monday' } }
          : { $ifNull: [value, null] };
        return (result) => field.fromDatabase((result._id as Row)[slot]);
      case 'count':
        figures[slot] = countOf(field);
        return (result) => Number(result[slot]);
      case 'distinctCount':
        throw unsupportedOperator(part, 'MongoDB');
      case 'sum':
      case 'avg':
        if (field.isList || !(field.isNumeric || field.kind === 'Mixed'))
          throw wrongField(part, 'numbers', field.label);
        figures[slot] = { [`$${part}`]: value };
        // MongoDB's sum of no values is zero, and SQL's is null.
        figures[`${slot}n`] = countOf(field);
        return (result) => (result[`${slot}n`] && result[slot] !== null ? Number(String(result[slot])) : null);
      case 'min':
      case 'max':
        figures[slot] = { [`$${part}`]: value };
        return (result) => field.fromDatabase(result[slot]);
    }
  });

  return {
    measures,
    stages(within) {
      const _id = { ...(within && { within }), ...keys };
      const order = Object.keys(_id).map((key) => [`_id.${key}`, 1]);
      if (order.length === 0) return [{ $group: { _id: null, ...figures } }];
      return [{ $group: { _id, ...figures } }, { $sort: Object.fromEntries(order) }];
    },
    read: (result) => responseOf(measures, (_, index) => readers[index](result)),
  };
}

const countOf = ({ path }: Field): Row => ({ $sum: { $cond: [isNull(path), 0, 1] } });
