import { getArgumentValues } from 'graphql';
import {
  AGGREGATE_PARTS,
  type AggregatePart,
  type AggregateQuery,
  BadRequestError,
  hasKeys,
  type Row,
} from '../core.js';
import type { Model } from '../dto/model.js';
import { type Request, type Selected, selectedBelow } from '../execution/selection.js';
import type { AggregateArgsType } from './aggregate-types.js';

/** What a client's selection asks to compute. */
export function selectedAggregate(model: Model, selection: Selected, request: Request): AggregateQuery<Row> {
  const query: Partial<Record<AggregatePart, { field: string; args: Row }[]>> = {};
  for (const part of selectedBelow(selection, request)) {
    const name = AGGREGATE_PARTS.find((known) => known === part.field.name);
    for (const figure of name ? selectedBelow(part, request) : []) {
      const items = (query[name as AggregatePart] ??= []);
      const item = { field: propertyOf(model, figure), args: argumentsOf(figure, request) };
      const same = items.find(({ field }) => field === item.field);
      if (!same) items.push(item);
      else if (same.args.by !== item.args.by) {
        throw new BadRequestError(`One aggregate can group ${figure.field.name} by one period only.`);
      }
    }
  }
  if (!hasKeys(query)) throw new BadRequestError('No aggregate fields found.');
  return query;
}

function propertyOf(model: Model, { field: { name } }: Selected): string {
  return model.fields.find((field) => field.name === name)?.property ?? name;
}

function argumentsOf({ field, nodes }: Selected, { variableValues }: Request): Row {
  const { by } = getArgumentValues(field, nodes[0], variableValues);
  return by == null ? {} : { by };
}

/** Adds the arguments that choose, sort and page the groups. */
export function withGroupArguments(
  query: AggregateQuery<Row>,
  { having, sorting, paging }: AggregateArgsType<Row>,
): AggregateQuery<Row> {
  const order = sorting?.map((sort) => {
    const [part, field] = sort.field.split('.');
    return { ...sort, part: part as AggregatePart, field };
  });
  return { ...query, ...(having && { having }), ...(order && { sorting: order }), ...(paging && { paging }) };
}

/** The most groups that an aggregate can give. */
export function aggregateSize({ groupBy, paging }: AggregateQuery<Row>): number {
  return groupBy?.length ? (paging?.limit ?? Infinity) : 1;
}

/** Services written for nestjs-query expect an aggregate to come without options. */
export const ifAny = <Options extends object>(opts: Options): [Options?] => (hasKeys(opts) ? [opts] : []);
