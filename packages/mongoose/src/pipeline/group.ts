import {
  type AggregateQuery,
  type AggregateResponse,
  ALWAYS,
  type Comparison,
  type ListOptions,
  type Measure,
  planAggregate,
  responseOf,
  type Row,
  soleGroupOf,
  SortDirection,
  wrongField,
} from '../core.js';
import type { Collection } from '../schema/collection.js';
import { Field } from '../schema/field.js';
import { comparisonMatch } from './comparison.js';
import { isNull, Scratch, type Stage } from './lookups.js';
import { logicMatch } from './match.js';
import { capStages, firstOfEach, pageStages } from './paging.js';
import { orderByPaths, sortStages } from './sort.js';

/** The stages of an aggregate query, and the way back from their results. */
export interface Grouping {
  stages: Stage[];
  /** The groups of one value of `per`, from its results. */
  read(results: Row[]): AggregateResponse<Row>[];
}

/** Documents that differ in the expression `per` are grouped apart, and their results have it as `_id.per`. */
export function groupingOf(
  collection: Collection,
  query: AggregateQuery<Row>,
  opts: ListOptions,
  per?: string,
): Grouping {
  const plan = planAggregate(query);
  const measures = [...new Set([...plan.measures, ...plan.named.values()])];
  const figures = new Map(measures.map((measure, index) => [measure, figureOf(collection, measure, `m${index}`)]));
  const all = [...figures.values()];
  const merged = (part: 'key' | 'accumulators' | 'final'): Row => Object.assign({}, ...all.map((each) => each[part]));
  const valuesIn = (result: Row) => (measure: Measure) => (figures.get(measure) as Figure).read(result);

  const _id = per || all.some(({ key }) => key) ? { ...(per && { per }), ...merged('key') } : null;
  const grouped = [{ $group: { _id, ...merged('accumulators') } }, { $set: merged('final') }];
  const groups = all.filter(({ key }) => key).map(({ field }) => field.path);
  if (groups.length === 0)
    return { stages: grouped, read: ([result]) => soleGroupOf(plan, result && valuesIn(result)) };

  const named = (name: string): Field => (figures.get(plan.named.get(name) as Measure) as Figure).field;
  const scratch = new Scratch('g');
  const $match = logicMatch(plan.having, (leaf) =>
    comparisonMatch({ scratch, setters: true }, named(leaf.field), leaf as Comparison),
  );
  const order = orderByPaths(new Scratch('s'), [
    ...plan.sorting.map((sort) => ({ ...sort, field: named(sort.field).path })),
    ...groups.map((field) => ({ field, direction: SortDirection.ASC })),
  ]);
  const having = plan.having === ALWAYS ? [] : [...scratch.stages, { $match }];
  const page = per
    ? [
        firstOfEach('$_id.per', '$$ROOT', plan),
        { $unwind: { path: '$items', includeArrayIndex: 'n' } },
        { $match: { n: { $gte: plan.offset } } },
        { $replaceWith: '$items' },
      ]
    : pageStages(plan);
  return {
    stages: [...grouped, ...having, ...sortStages(order), ...page, ...capStages(opts)],
    read: (results) => results.slice(0, plan.limit).map((result) => responseOf(plan.measures, valuesIn(result))),
  };
}

/** A measure: its part of the group's `key` or the `accumulators` that it needs, and its `final` value from those. */
interface Figure {
  key?: Row;
  accumulators?: Row;
  final: Row;
  /** Where the final value stands. */
  field: Field;
  read(result: Row): unknown;
}

function figureOf(collection: Collection, { part, field: name, period }: Measure, slot: string): Figure {
  const source = collection.root.field(name);
  const [value, own] = [`$${source.path}`, `$${slot}`];
  const count = { $sum: { $cond: [isNull(source.path), 0, 1] } };
  const asValue = (final: unknown): Figure => ({
    final: { [slot]: final },
    field: new Field(source.label, slot, source.type),
    read: (result) => source.fromDatabase(result[slot]),
  });
  const asNumber = (final: unknown): Figure => ({
    final: { [slot]: final },
    field: collection.figure(name, slot),
    read: (result) => (result[slot] == null ? null : Number(String(result[slot]))),
  });

  switch (part) {
    case 'groupBy': {
      if (period && !source.admits('Date')) throw wrongField('A period', 'dates', source.label);
      const start = period && { $dateTrunc: { date: value, unit: period.toLowerCase(), startOfWeek: 'monday' } };
      return { key: { [slot]: { $ifNull: [start ?? value, null] } }, ...asValue(`$_id.${slot}`) };
    }
    case 'count':
      return { accumulators: { [slot]: count }, ...asNumber(own) };
    case 'distinctCount':
      return {
        accumulators: { [slot]: { $addToSet: { $ifNull: [value, null] } } },
        ...asNumber({ $size: { $setDifference: [own, [null]] } }),
      };
    case 'sum':
    case 'avg':
      if (source.isList || !(source.isNumeric || source.kind === 'Mixed'))
        throw wrongField(part, 'numbers', source.label);
      // MongoDB's sum of no values is zero, and SQL's is null.
      return {
        accumulators: { [slot]: { [`$${part}`]: value }, [`${slot}n`]: count },
        ...asNumber({ $cond: [{ $gt: [`${own}n`, 0] }, own, null] }),
      };
    case 'min':
    case 'max':
      return { accumulators: { [slot]: { [`$${part}`]: value } }, ...asValue(own) };
  }
}
