import {
  type AggregatePart,
  type AggregateResponse,
  authorizedAggregate,
  authorizedFilter,
  BadRequestError,
  type FieldModel,
  GroupBy,
  hasKeys,
  hooksOf,
  HookTypes,
  type Id,
  type Row,
  runBeforeHooks,
} from '../core.js';
import { forEachName, type Settings } from '../dialects/dialect.js';
import { allParameters, urlParameters } from '../http/exchange.js';
import { pageLinks } from '../http/links.js';
import { fieldOf } from '../query/dto-schema.js';
import { splitOnce } from '../query/parameters.js';
import { entryOf } from '../query/refusals.js';
import { operandOf } from '../query/values.js';
import { jsonOf } from './json.js';
import { authorizedList } from './queries.js';
import type { Call } from './resource.js';

export async function list(call: Call): Promise<Row[]> {
  const { resource, exchange, model, service, caller, answer } = call;
  const asked = resource.parser.parse(allParameters(exchange), caller.limits);
  if (asked.aggregate) throw new BadRequestError('Parameter "group": Groups are read from the aggregate route.');
  const { select, relations, ...query } = await authorizedList(call, asked);

  const rows = await service.query(query, answer.room);
  const body = await answer.of(model, service, rows, { select, relations });
  const { limit = Infinity, offset = 0 } = query.paging ?? {};
  const isLastPage = rows.length < limit && (rows.length > 0 || offset === 0);
  const total = isLastPage ? offset + rows.length : await service.count(query.filter ?? {});

  exchange.res.header('X-Total-Count', String(total));
  const links = pageLinks(exchange.req.originalUrl, resource.parser.dialect, asked.paging ?? {}, total);
  if (links) exchange.res.header('Link', links);
  return body;
}

export async function find(call: Call): Promise<Row> {
  const { resource, exchange, model, service, caller, answer } = call;
  const { filter, aggregate, ...shape } = resource.parser.draft(urlParameters(exchange), caller.limits).toQuery();
  if (aggregate) throw new BadRequestError('Parameter "group": Groups are read from the aggregate route.');
  const { id } = await runBeforeHooks(caller, hooksOf(HookTypes.BEFORE_FIND_ONE, model.DTOClass), { id: idOf(call) });
  const row = await service.getById(id, { filter: await authorizedFilter(call, filter) });
  return (await answer.of(model, service, [row], shape))[0];
}

/** The id in the path, in the type of the DTO's id. */
export function idOf({ model, exchange }: Call): Id {
  const field = model.fields.find(({ property }) => property === model.idProperty);
  const { id } = exchange.req.params;
  return field ? (operandOf(fieldOf(field), id).value as Id) : id;
}

const figure = (part: AggregatePart, description: string): Settings => ({
  [part]: forEachName(description, (name, draft) => draft.measure(part, name)),
});

/** The parameters that the aggregate routes have in every dialect. */
export const MEASURES: Settings = {
  groupBy: forEachName('Fields to group by. A date may have a period, as in `soldAt:month`.', (term, draft) => {
    const [name, period] = splitOnce(term, ':');
    draft.measure('groupBy', name, period === undefined ? undefined : { by: entryOf(GroupBy, 'period', period) });
  }),
  ...figure('count', 'Fields whose values are counted.'),
  ...figure('distinctCount', 'Fields whose different values are counted.'),
  ...figure('sum', 'Fields to add up.'),
  ...figure('avg', 'Fields to average.'),
  ...figure('min', 'Fields whose smallest value is wanted.'),
  ...figure('max', 'Fields whose largest value is wanted.'),
};

export async function aggregate(call: Call): Promise<Row[]> {
  const { resource, exchange, model, service, caller, answer } = call;
  const draft = resource.parser.draft(allParameters(exchange), caller.limits, MEASURES);
  const { filter, sorting, paging, aggregate: measures, select, relations } = resource.parser.finish(draft, 'whole');
  if (!measures) throw new BadRequestError(`An aggregate needs one of: ${Object.keys(MEASURES).join(', ')}.`);
  // What a dictionary includes is not the client's choice.
  if (select || (relations && !resource.opts.dictionary))
    throw new BadRequestError('An aggregate has no rows, so nothing can be selected or included.');
  const stray = sorting?.find(({ field }) => !measures.groupBy?.some((group) => group.field === field));
  if (stray) throw new BadRequestError(`Groups can be sorted by their own fields only, and not by ${stray.field}.`);

  const query = {
    ...measures,
    ...(sorting && { sorting: sorting.map((sort) => ({ ...sort, part: 'groupBy' as const })) }),
    ...(hasKeys(paging) && { paging }),
  };
  const groups = await service.aggregate(await authorizedAggregate(call, filter, query), query, answer.room);
  answer.count(groups.length);

  // A service may know more figures than were asked for, and only those have been authorized.
  const figuresOf = (group: AggregateResponse<Row>, part: AggregatePart): Row => {
    const entries = (measures[part] ?? []).map(({ field: property }) => {
      const field = model.fields.find((each) => each.property === property) as FieldModel;
      const value = group[part]?.[property] ?? null;
      return [field.name, part === 'groupBy' || part === 'min' || part === 'max' ? jsonOf(field, value) : value];
    });
    return Object.fromEntries(entries) as Row;
  };
  const parts = Object.keys(measures) as AggregatePart[];
  return groups.map((group) => Object.fromEntries(parts.map((part) => [part, figuresOf(group, part)])));
}
