import { type AnyFilter, type Class, createMany, createOne, HookTypes, OperationGroup, type Row } from '../core.js';
import { namesOf } from '../dto/names.js';
import { defaultCreateInput } from '../mutations/default-types.js';
import {
  type CreateManyInputType,
  type CreateOneInputType,
  fields,
  type MutationArgsType,
} from '../mutations/input-types.js';
import { deferred } from '../schema/deferred.js';
import { addEvent, publishEvent } from '../subscriptions/events.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import { operationOpts, type WriteResolverOpts } from './options.js';
import { inputOf, writeOperation } from './write.js';

export interface CreateResolverOpts<DTO, C = DTO> extends WriteResolverOpts {
  /** The input for a new row. By default it has the DTO's own fields. */
  CreateDTOClass?: Class<C>;
  /** A class that extends `CreateOneInputType`. */
  CreateOneInput?: Class<CreateOneInputType<C>>;
  /** A class that extends `CreateManyInputType`. */
  CreateManyInput?: Class<CreateManyInputType<C>>;
  /** Has no effect; use `one.name`. */
  createOneMutationName?: string;
  /** Has no effect; use `many.name`. */
  createManyMutationName?: string;
}

/** The class of a new row's input. */
export function createClassOf({ model }: Shell, opts: CreateResolverOpts<unknown>): Class<unknown> {
  return opts.CreateDTOClass ?? defaultCreateInput(model, `Create${namesOf(opts.dtoName ?? model.name).One}`);
}

/** Adds `createOne` and `createMany`, with their event. */
export function addCreates(shell: Shell, opts: CreateResolverOpts<unknown>): void {
  const { DTOClass, name } = shell.model;
  const names = namesOf(opts.dtoName ?? name);
  const [one, many] = [operationOpts(opts, 'one'), operationOpts(opts, 'many')];
  const Item = (): (() => Class<unknown>) => deferred(() => createClassOf(shell, opts));
  const common = { kind: 'mutation', group: OperationGroup.CREATE } as const;

  defineOperation(shell, {
    ...common,
    method: 'createOne',
    field: `createOne${names.One}`,
    opts: one,
    many: false,
    hooks: [HookTypes.BEFORE_CREATE_ONE, opts.CreateDTOClass, DTOClass],
    returns: () => DTOClass,
    input: inputOf(shell, opts.CreateOneInput, `CreateOne${names.One}Input`, (type) =>
      fields.item(type, names.one, Item()),
    ),
    async run(this: ResolverInstance, { input }: MutationArgsType<CreateOneInputType<Row>>, rule?: AnyFilter) {
      const row = await createOne(writeOperation(this, shell, rule, opts, opts.CreateDTOClass), input.input);
      if (one.enableSubscriptions) await publishEvent(this, 'created', row, rule);
      return row;
    },
  });

  defineOperation(shell, {
    ...common,
    method: 'createMany',
    field: `createMany${names.Many}`,
    opts: many,
    many: true,
    hooks: [HookTypes.BEFORE_CREATE_MANY, opts.CreateDTOClass, DTOClass],
    returns: () => [DTOClass],
    input: inputOf(shell, opts.CreateManyInput, `CreateMany${names.Many}Input`, (type) =>
      fields.items(type, names.many, Item()),
    ),
    async run(this: ResolverInstance, { input }: MutationArgsType<CreateManyInputType<Row>>, rule?: AnyFilter) {
      const rows = await createMany(writeOperation(this, shell, rule, opts, opts.CreateDTOClass), input.input);
      if (many.enableSubscriptions) await Promise.all(rows.map((row) => publishEvent(this, 'created', row, rule)));
      return rows;
    },
  });

  const enabled = one.enableSubscriptions || many.enableSubscriptions;
  addEvent(shell, { event: 'created', group: common.group, opts, enabled, returns: () => DTOClass });
}
