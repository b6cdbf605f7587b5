import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { accessOf, grantOf } from '../access/grant.js';
import { aggregateSize, ifAny, selectedAggregate, withGroupArguments } from '../aggregates/aggregate-query.js';
import { type AggregateArgsType, AggregateResponseType, groupArgsOf } from '../aggregates/aggregate-types.js';
import {
  type AggregateOptions,
  type AggregateQuery,
  type AggregateResponse,
  type AnyFilter,
  authorizedAggregate,
  type Class,
  lowerFirst,
  OperationGroup,
  type Row,
} from '../core.js';
import { type Model, modelOf } from '../dto/model.js';
import { selectionOf } from '../execution/selection.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import type { ResolverMethodOpts } from './options.js';

export interface AggregateResolverOpts extends ResolverMethodOpts {
  enabled?: boolean;
  name?: string;
  description?: string;
  /** The DTO whose fields the `filter` argument has. */
  AggregateDTOClass?: Class<unknown>;
}

const AggregateParameter = createParamDecorator((model: Model, host: ExecutionContext) => {
  const info = host.getArgByIndex<GraphQLResolveInfo>(3);
  return selectedAggregate(model, selectionOf(info), info);
});

/** Adds `aggregate`. */
export function addAggregate(shell: Shell, opts: AggregateResolverOpts): void {
  const { model } = shell;
  defineOperation(shell, {
    kind: 'query',
    method: 'aggregate',
    field: `${lowerFirst(model.name)}Aggregate`,
    opts: { ...opts, disabled: opts.disabled || !opts.enabled },
    group: OperationGroup.AGGREGATE,
    many: true,
    returns: () => [AggregateResponseType(model.DTOClass)[0]],
    args: () => groupArgsOf(model, opts.AggregateDTOClass),
    before: [{ decorator: AggregateParameter(model) }],
    async run(this: ResolverInstance, args: AggregateArgsType<Row>, selected: AggregateQuery<Row>, rule?: AnyFilter) {
      const query = withGroupArguments(selected, args);
      const filtered = opts.AggregateDTOClass ? withFiltersOf(model, modelOf(opts.AggregateDTOClass)) : model;
      const filter = await authorizedAggregate(accessOf(filtered, rule), args.filter, query);
      const read = (bounds: AggregateOptions): Promise<AggregateResponse<Row>[]> =>
        this.service.aggregate(filter, query, ...ifAny(bounds));

      const execution = grantOf(rule)?.execution;
      if (!execution) return read({});
      const groups = await execution.read({ atMost: aggregateSize(query), rowsIn: (rows) => rows.length }, read);
      execution.answer(groups.length);
      return groups;
    },
  });
}

/** The DTO's model, and also the members that only the class of the filter has. The DTO's rules hold for both. */
function withFiltersOf(model: Model, { fields, relations }: Model): Model {
  const isNew = ({ name }: { name: string }): boolean =>
    !model.relations.some((own) => own.filterable && own.name === name);
  return {
    ...model,
    fields: [...model.fields, ...fields],
    relations: [...model.relations, ...relations.filter(isNew)],
  };
}
