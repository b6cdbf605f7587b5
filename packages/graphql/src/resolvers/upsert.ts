import { grantOf } from '../access/grant.js';
import {
  type AnyFilter,
  didYouMean,
  once,
  operation,
  OperationGroup,
  ownRule,
  requireWritable,
  type Row,
  SetupError,
  upsert,
} from '../core.js';
import { namesOf } from '../dto/names.js';
import { fields, type MutationArgsType } from '../mutations/input-types.js';
import { refuseNestedWrites } from '../mutations/nested-writes.js';
import { deferred } from '../schema/deferred.js';
import { nestFieldsOf } from '../schema/nest.js';
import { publishEvent } from '../subscriptions/events.js';
import { createClassOf, type CreateResolverOpts } from './create.js';
import { defineOperation, type ResolverInstance, type Shell } from './define.js';
import { enhancersOf, operationOpts, type ResolverOpts } from './options.js';
import { updateClassOf, type UpdateResolverOpts } from './update.js';
import { inputOf, writeOperation } from './write.js';

export interface UpsertResolverOpts<DTO> extends ResolverOpts {
  /** The properties of the primary key or of a unique key, by which a row is found. */
  key: (keyof DTO & string)[];
}

/** Adds `upsertOne` and `upsertMany`. Each is held to all that holds for a create and for an update. */
export function addUpserts(
  shell: Shell,
  opts: UpsertResolverOpts<Row>,
  create: CreateResolverOpts<unknown>,
  update: UpdateResolverOpts<unknown>,
): void {
  const { model } = shell;
  const names = namesOf(opts.dtoName ?? model.name);
  const Item = deferred(() => (requireKnownKey(shell, opts.key), createClassOf(shell, create)));
  const Update = deferred(() => updateClassOf(shell, update));
  const updatable = once(() => nestFieldsOf(Update()).map(({ name }) => name));
  const updateOf = (item: Row): Row => {
    const given = updatable().filter((property) => item[property] !== undefined);
    return Object.assign(Object.create(Update().prototype), Object.fromEntries(given.map((key) => [key, item[key]])));
  };

  for (const which of ['one', 'many'] as const) {
    const many = which === 'many';
    const [method, suffix] = many ? ['upsertMany', `Many${names.Many}`] : ['upsertOne', `One${names.One}`];
    const [creating, updating, own] = [create, update, opts].map((group) => operationOpts(group, which));
    const declare = many ? fields.items : fields.item;

    defineOperation(shell, {
      kind: 'mutation',
      method,
      field: `upsert${suffix}`,
      opts: { ...own, ...enhancersOf(creating, updating, own) },
      group: OperationGroup.CREATE,
      many,
      returns: () => (many ? [model.DTOClass] : model.DTOClass),
      input: inputOf(shell, undefined, `Upsert${suffix}Input`, (type) =>
        declare(type, many ? names.many : names.one, Item),
      ),
      async run(this: ResolverInstance, { input }: MutationArgsType<{ input: Row | Row[] }>, createRule?: AnyFilter) {
        const items = [input.input].flat();
        refuseNestedWrites(model, items, method);
        const caller = grantOf(createRule)?.execution.caller;
        const asked = operation(method, OperationGroup.UPDATE, many);
        const updateRule = caller ? await ownRule(caller, model, asked) : createRule;
        if (caller) await requireWritable(caller, model, items.map(updateOf), asked);

        const results = await upsert(
          {
            create: writeOperation(this, shell, createRule, create, create.CreateDTOClass),
            update: { ...writeOperation(this, shell, createRule, update, update.UpdateDTOClass), rule: updateRule },
            key: opts.key,
            many,
            updateOf,
          },
          items,
        );
        for (const { row, created } of results) {
          const isPublished = (created ? creating : operationOpts(update, 'one')).enableSubscriptions;
          if (isPublished) await publishEvent(this, created ? 'created' : 'updatedOne', row, createRule);
        }
        return many ? results.map(({ row }) => row) : results[0].row;
      },
    });
  }
}

function requireKnownKey({ model }: Shell, key: string[] | undefined): void {
  const known = model.fields.map(({ property }) => property);
  if (!key?.length) throw new SetupError([`${model.name}: upsert needs a key, such as { key: ['email'] }.`]);
  const faults = key
    .filter((property) => !known.includes(property))
    .map((name) => `${model.name}: upsert.key names "${name}", which is not a field.${didYouMean(name, known)}`);
  if (faults.length > 0) throw new SetupError(faults);
}
