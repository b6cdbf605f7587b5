import { accessOf } from '../access/grant.js';
import { type AnyFilter, authorizedFilter, type Filter, OperationGroup, requireMethod, type Row } from '../core.js';
import { namesOf } from '../dto/names.js';
import { UpdateFilterType } from '../filter/filter-types.js';
import {
  type DeleteManyInputType,
  type DeleteOneInputType,
  fields,
  type MutationArgsType,
  UpdateManyResponseType,
} from '../mutations/input-types.js';
import { publishEvent } from '../subscriptions/events.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import {
  enhancersOf,
  type OperationOpts,
  operationOpts,
  type ResolverOpts,
  type WriteResolverOpts,
} from './options.js';
import { inputOf } from './write.js';

export interface RestoreResolverOpts extends ResolverOpts {
  enabled?: boolean;
}

/** Adds `restoreOne` and `restoreMany`. Whoever may undo a delete must be let through by its enhancers. */
export function addRestores(
  shell: Shell,
  opts: RestoreResolverOpts,
  deleting: WriteResolverOpts,
  updating: WriteResolverOpts,
): void {
  const { model } = shell;
  const names = namesOf(opts.dtoName ?? model.name);
  const common = { kind: 'mutation', group: OperationGroup.UPDATE } as const;
  const optsOf = (which: 'one' | 'many'): OperationOpts => {
    const own = operationOpts(opts, which);
    return { ...own, ...enhancersOf(operationOpts(deleting, which), own) };
  };

  defineOperation(shell, {
    ...common,
    method: 'restoreOne',
    field: `restoreOne${names.One}`,
    opts: optsOf('one'),
    many: false,
    returns: () => model.DTOClass,
    input: inputOf(shell, undefined, `RestoreOne${names.One}Input`, (type) => fields.id(type, model.DTOClass)),
    async run(this: ResolverInstance, { input }: MutationArgsType<DeleteOneInputType>, rule?: Filter<Row>) {
      const row = await requireMethod(this.service, 'restoreOne').restoreOne(input.id, {
        filter: rule,
        useSoftDelete: true,
      });
      if (operationOpts(updating, 'one').enableSubscriptions) await publishEvent(this, 'updatedOne', row, rule);
      return row;
    },
  });

  defineOperation(shell, {
    ...common,
    method: 'restoreMany',
    field: `restoreMany${names.Many}`,
    opts: optsOf('many'),
    many: true,
    returns: UpdateManyResponseType,
    input: inputOf(shell, undefined, `RestoreMany${names.Many}Input`, (type) =>
      fields.filter(type, UpdateFilterType(model.DTOClass)),
    ),
    async run(this: ResolverInstance, { input }: MutationArgsType<DeleteManyInputType<Row>>, rule?: AnyFilter) {
      const filter = await authorizedFilter(accessOf(model, rule), input.filter);
      const response = await requireMethod(this.service, 'restoreMany').restoreMany(filter, { useSoftDelete: true });
      if (operationOpts(updating, 'many').enableSubscriptions) await publishEvent(this, 'updatedMany', response, rule);
      return response;
    },
  });
}
