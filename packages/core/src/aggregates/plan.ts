import { BadRequestError } from '../errors.js';
import type { Condition } from '../filter/condition.js';
import { isGroupKey } from '../filter/helpers.js';
import { parseFilter, type Shape } from '../filter/parse.js';
import type { SortField } from '../query/query.js';
import { checkedPaging, checkedSorting } from '../query/sorting.js';
import { isRecord } from '../support/objects.js';
import { didYouMean, quote } from '../support/text.js';
import type { Row } from '../support/types.js';
import { AGGREGATE_PARTS, type AggregatePart, type AggregateQuery, type Measure, measuresOf } from './aggregate.js';

/** An aggregate query, checked. `having` and `sorting` name measures in the form `sum.total`. */
export interface AggregatePlan {
  /** What the response holds. */
  measures: Measure[];
  /** What `having` and `sorting` refer to, by name. These need not be in the response. */
  named: Map<string, Measure>;
  having: Condition;
  /** Groups that tie come in ascending order of the grouping fields. */
  sorting: SortField<Row>[];
  limit: number | undefined;
  offset: number;
}

const FIGURES = AGGREGATE_PARTS.filter((part) => part !== 'groupBy');
const MEASURES: Shape = { has: () => false, enter: () => undefined };

export function planAggregate<T>(query: AggregateQuery<T>): AggregatePlan {
  const measures = measuresOf(query);
  const named = new Map<string, Measure>();

  const nameOf = (part: AggregatePart, field: string): string => {
    const measure =
      part === 'groupBy' ? measures.find((each) => each.part === part && each.field === field) : { part, field };
    if (!measure) throw new BadRequestError(`Unable to sort groups by ${quote(field)}, which is not in groupBy.`);
    named.set(`${part}.${field}`, measure);
    return `${part}.${field}`;
  };

  /** What is malformed is passed on, for the filter's parser to refuse. */
  const flatten = (having: unknown): unknown => {
    if (!isRecord(having)) return having;
    const entries = Object.entries(having).flatMap(([key, entry]) => {
      if (entry === undefined) return [];
      if (isGroupKey(key)) return [[key, Array.isArray(entry) ? entry.map(flatten) : entry]];
      if (key === 'not') return [[key, flatten(entry)]];
      const part = partAmong(FIGURES, key);
      if (!isRecord(entry)) return [[key, entry]];
      return Object.entries(entry).map(([field, comparison]) => [nameOf(part, field), comparison]);
    });
    return Object.fromEntries(entries);
  };

  const sorting = (query.sorting ?? []).map(({ part, field, direction, nulls }) => ({
    field: nameOf(partAmong(AGGREGATE_PARTS, part), field as string),
    direction,
    nulls,
  }));
  const having = parseFilter(flatten(query.having), MEASURES);
  return { measures, named, having, sorting: checkedSorting<Row>(sorting), ...checkedPaging(query.paging) };
}

function partAmong(parts: readonly AggregatePart[], name: string): AggregatePart {
  if (parts.includes(name as AggregatePart)) return name as AggregatePart;
  throw new BadRequestError(
    `Expected one of ${parts.join(', ')}, but got ${quote(name)}.${didYouMean(String(name), parts)}`,
  );
}
