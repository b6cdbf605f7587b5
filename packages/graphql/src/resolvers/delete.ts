import {
  type AnyFilter,
  type Class,
  deleteMany,
  deleteOne,
  HookTypes,
  OperationGroup,
  type Row,
  type WriteOperation,
} from '../core.js';
import { namesOf } from '../dto/names.js';
import { DeleteFilterType } from '../filter/filter-types.js';
import { deleteResponseType } from '../mutations/default-types.js';
import {
  type DeleteManyInputType,
  DeleteManyResponseType,
  type DeleteOneInputType,
  fields,
  type MutationArgsType,
} from '../mutations/input-types.js';
import { addEvent, publishEvent } from '../subscriptions/events.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import { operationOpts, type WriteResolverOpts } from './options.js';
import { inputOf, writeOperation } from './write.js';

export interface DeleteResolverOpts<DTO> extends WriteResolverOpts {
  /** A class that extends `DeleteOneInputType`. */
  DeleteOneInput?: Class<DeleteOneInputType>;
  /** A class that extends `DeleteManyInputType`. */
  DeleteManyInput?: Class<DeleteManyInputType<DTO>>;
  /** Marks rows as deleted and keeps them. */
  useSoftDelete?: boolean;
}

/** Adds `deleteOne` and `deleteMany`, with their events. */
export function addDeletes(shell: Shell, opts: DeleteResolverOpts<unknown>): void {
  const { model } = shell;
  const { DTOClass } = model;
  const names = namesOf(opts.dtoName ?? model.name);
  const [one, many] = [operationOpts(opts, 'one'), operationOpts(opts, 'many')];
  const Response = (): unknown => deleteResponseType(model, `${names.One}DeleteResponse`);
  const common = { kind: 'mutation', group: OperationGroup.DELETE } as const;
  const deleting = (resolver: ResolverInstance, rule: AnyFilter | undefined): WriteOperation => ({
    ...writeOperation(resolver, shell, rule, opts),
    useSoftDelete: opts.useSoftDelete,
  });

  defineOperation(shell, {
    ...common,
    method: 'deleteOne',
    field: `deleteOne${names.One}`,
    opts: one,
    many: false,
    hooks: [HookTypes.BEFORE_DELETE_ONE, DTOClass],
    returns: Response,
    input: inputOf(shell, opts.DeleteOneInput, `DeleteOne${names.One}Input`, (type) => fields.id(type, DTOClass)),
    async run(this: ResolverInstance, { input }: MutationArgsType<DeleteOneInputType>, rule?: AnyFilter) {
      const row = await deleteOne(deleting(this, rule), input.id);
      if (one.enableSubscriptions) await publishEvent(this, 'deletedOne', row, rule, input.id);
      return row;
    },
  });

  defineOperation(shell, {
    ...common,
    method: 'deleteMany',
    field: `deleteMany${names.Many}`,
    opts: many,
    many: true,
    hooks: [HookTypes.BEFORE_DELETE_MANY, DTOClass],
    returns: DeleteManyResponseType,
    input: inputOf(shell, opts.DeleteManyInput, `DeleteMany${names.Many}Input`, (type) =>
      fields.filter(type, DeleteFilterType(DTOClass)),
    ),
    async run(this: ResolverInstance, { input }: MutationArgsType<DeleteManyInputType<Row>>, rule?: AnyFilter) {
      const response = await deleteMany(deleting(this, rule), input.filter);
      if (many.enableSubscriptions) await publishEvent(this, 'deletedMany', response, rule);
      return response;
    },
  });

  const { group } = common;
  addEvent(shell, { event: 'deletedOne', group, opts, enabled: one.enableSubscriptions, returns: Response });
  addEvent(shell, {
    event: 'deletedMany',
    group,
    opts,
    enabled: many.enableSubscriptions,
    returns: DeleteManyResponseType,
  });
}
