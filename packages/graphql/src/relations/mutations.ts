import { deferralOf, grantOf } from '../access/grant.js';
import {
  type AnyFilter,
  checkedWrite,
  type Filter,
  forwardWrite,
  type Id,
  OperationGroup,
  relationRule,
  type RelationWrite,
  type Row,
  storeOf,
  upperFirst,
} from '../core.js';
import type { Relation } from '../dto/model.js';
import { fields, type MutationArgsType } from '../mutations/input-types.js';
import { defineOperation, type ResolverInstance, type Shell } from '../resolvers/define.js';
import { type Enhancers, enhancersOf, type ResolverMethodOpts } from '../resolvers/options.js';
import { inputOf } from '../resolvers/write.js';
import { relationMutationNames, requireWritableKeys } from './links.js';

export interface RelationMutationOpts extends Enhancers {
  /**
   * Whether relations get their mutations unless they say otherwise. On by default; in `quernel/compat` off, so
   * that each relation must ask for them.
   */
  enableRelationMutations?: boolean;
  /** Undoes a write whose rows no longer match the authorizer's filter. On by default, except in `quernel/compat`. */
  checkAfterWrite?: boolean;
}

/** Adds a relation's `set…`, `add…` and `remove…`. `ownerUpdate` is the owner's own `updateOne`, if it has one. */
export function addRelationMutations(
  shell: Shell,
  relation: Relation,
  opts: RelationMutationOpts,
  ownerUpdate: ResolverMethodOpts = {},
): void {
  const { model } = shell;
  const { options, many } = relation;
  const { enableRelationMutations: areDefault = true, checkAfterWrite = true } = opts;
  const names = relationMutationNames(model, relation);

  for (const verb of many ? (['add', 'set', 'remove'] as const) : (['set', 'remove'] as const)) {
    const [own, isDisabled] =
      verb === 'remove' ? [options.remove, options.disableRemove] : [options.update, options.disableUpdate];
    const isEnabled =
      own?.enabled ??
      (isDisabled === undefined ? areDefault && !ownerUpdate.disabled && !options.disabled : !isDisabled);
    if (!isEnabled || own?.disabled) continue;
    // Changing a row's relations is changing the row. Guards often read what decorators have set.
    const inherits = areDefault && !options.guards?.length && !own?.guards?.length;
    const inherited = inherits ? { guards: ownerUpdate.guards, decorators: ownerUpdate.decorators } : undefined;

    defineOperation(shell, {
      kind: 'mutation',
      method: names[verb],
      field: names[verb],
      opts: {
        description: own?.description,
        complexity: own?.complexity,
        ...enhancersOf(opts, inherited, options, own),
      },
      group: OperationGroup.UPDATE,
      many,
      returns: () => model.DTOClass,
      input: inputOf(shell, undefined, `${upperFirst(names[verb])}Input`, (type) =>
        fields.related(fields.id(type, model.DTOClass), relation.target().DTOClass, many),
      ),
      async run(this: ResolverInstance, { input }: MutationArgsType<Row>, rule?: AnyFilter) {
        const grant = grantOf(rule);
        const caller = grant?.execution.caller;
        if (grant && caller) await requireWritableKeys(caller, this.service, model, relation, grant.asked);
        const relationFilter = grant && caller && (await relationRule(caller, model, relation, grant.asked));
        const write = (filter?: AnyFilter): Promise<Row> =>
          forwardWrite(this.service, {
            method: `${verb}${many ? 'Relations' : 'Relation'}`,
            relationName: relation.relationName,
            id: input.id as Id,
            target: many ? input.relationIds : input.relationId,
            opts: { filter: filter as Filter<Row>, relationFilter, ...(checkAfterWrite && { checkAfterWrite }) },
          } as RelationWrite<Row>);

        const [deferCheck, store] = [deferralOf(rule), storeOf(this.service)];
        if (!deferCheck || !rule || !store || store.canUndo?.() === false) return write(rule);
        // The owner is new, and this very link may be what its rule asks for.
        return checkedWrite(this.service, { type: model.name, rule, inputs: [], deferCheck, write });
      },
    });
  }
}
