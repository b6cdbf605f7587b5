import { Int } from '@nestjs/graphql';
import { grantOf } from '../access/grant.js';
import { type AnyFilter, type Class, HookTypes, OperationGroup, type Row, updateMany, updateOne } from '../core.js';
import { namesOf } from '../dto/names.js';
import { UpdateFilterType } from '../filter/filter-types.js';
import { defaultUpdateInput } from '../mutations/default-types.js';
import {
  fields,
  type MutationArgsType,
  type UpdateManyInputType,
  UpdateManyResponseType,
  type UpdateOneInputType,
} from '../mutations/input-types.js';
import { refuseNestedWrites } from '../mutations/nested-writes.js';
import { deferred } from '../schema/deferred.js';
import { declareInput, inputFields } from '../schema/inputs.js';
import { addEvent, publishEvent } from '../subscriptions/events.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import { operationOpts, type WriteResolverOpts } from './options.js';
import { inputOf, writeOperation } from './write.js';

export interface UpdateResolverOpts<DTO, U = DTO> extends WriteResolverOpts {
  /** The input for changes. By default it has the DTO's own fields, all optional. */
  UpdateDTOClass?: Class<U>;
  /** A class that extends `UpdateOneInputType`. */
  UpdateOneInput?: Class<UpdateOneInputType<U>>;
  /** A class that extends `UpdateManyInputType`. */
  UpdateManyInput?: Class<UpdateManyInputType<DTO, U>>;
  /** Lets `updateOne` name the version that it expects the row to have. The entity needs a version column. */
  optimisticLocking?: boolean;
}

/** The class of the input for changes. */
export function updateClassOf({ model }: Shell, opts: UpdateResolverOpts<unknown>): Class<unknown> {
  return opts.UpdateDTOClass ?? defaultUpdateInput(model, `Update${namesOf(opts.dtoName ?? model.name).One}`);
}

/** Adds `updateOne` and `updateMany`, with their events. */
export function addUpdates(shell: Shell, opts: UpdateResolverOpts<unknown>): void {
  const { model } = shell;
  const { DTOClass } = model;
  const names = namesOf(opts.dtoName ?? model.name);
  const [one, many] = [operationOpts(opts, 'one'), operationOpts(opts, 'many')];
  const Update = (): (() => Class<unknown>) => deferred(() => updateClassOf(shell, opts));
  const common = { kind: 'mutation', group: OperationGroup.UPDATE } as const;
  const OneInput = inputOf(shell, opts.UpdateOneInput, `UpdateOne${names.One}Input`, (type) =>
    fields.update(fields.id(type, DTOClass, opts.UpdateDTOClass ?? DTOClass), Update()),
  );
  shell.updateOne = { ...one, optimisticLocking: opts.optimisticLocking };

  defineOperation(shell, {
    ...common,
    method: 'updateOne',
    field: `updateOne${names.One}`,
    opts: one,
    many: false,
    hooks: [HookTypes.BEFORE_UPDATE_ONE, opts.UpdateDTOClass, DTOClass],
    returns: () => DTOClass,
    input: () => (opts.optimisticLocking ? withExpectedVersion(OneInput()) : OneInput()),
    async run(this: ResolverInstance, { input }: MutationArgsType<UpdateOneInputType<Row>>, rule?: AnyFilter) {
      const op = writeOperation(this, shell, rule, opts, opts.UpdateDTOClass);
      // A hook that builds a new input must not lose the version.
      const expectedVersion = input.expectedVersion ?? (grantOf(rule)?.args.input as typeof input)?.expectedVersion;
      const row = await updateOne(op, input.id, input.update, expectedVersion == null ? {} : { expectedVersion });
      if (one.enableSubscriptions) await publishEvent(this, 'updatedOne', row, rule);
      return row;
    },
  });

  defineOperation(shell, {
    ...common,
    method: 'updateMany',
    field: `updateMany${names.Many}`,
    opts: many,
    many: true,
    hooks: [HookTypes.BEFORE_UPDATE_MANY, opts.UpdateDTOClass, DTOClass],
    returns: UpdateManyResponseType,
    input: inputOf(shell, opts.UpdateManyInput, `UpdateMany${names.Many}Input`, (type) =>
      fields.update(fields.filter(type, UpdateFilterType(DTOClass)), Update()),
    ),
    async run(this: ResolverInstance, { input }: MutationArgsType<UpdateManyInputType<Row, Row>>, rule?: AnyFilter) {
      refuseNestedWrites(model, [input.update], 'updateMany');
      const op = writeOperation(this, shell, rule, opts, opts.UpdateDTOClass);
      const response = await updateMany(op, input.update, input.filter);
      if (many.enableSubscriptions) await publishEvent(this, 'updatedMany', response, rule);
      return response;
    },
  });

  const { group } = common;
  addEvent(shell, { event: 'updatedOne', group, opts, enabled: one.enableSubscriptions, returns: () => DTOClass });
  addEvent(shell, {
    event: 'updatedMany',
    group,
    opts,
    enabled: many.enableSubscriptions,
    returns: UpdateManyResponseType,
  });
}

function withExpectedVersion(Input: Class<object>): Class<object> {
  const description = 'Refuses the update with CONFLICT unless the row still has this version.';
  if (!inputFields.get(Input)?.has('expectedVersion')) {
    declareInput(Input, 'expectedVersion', () => Int, { nullable: true, description });
  }
  return Input;
}
