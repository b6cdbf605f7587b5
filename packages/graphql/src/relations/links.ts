import { type AuthorizationContext, type Caller, requireWritable, storeOf, upperFirst } from '../core.js';
import type { Model, Relation } from '../dto/model.js';
import { namesOf } from '../dto/names.js';
import type { Service } from '../runtime.js';

/** The names of a relation's mutations, which are those of their methods too. */
export function relationMutationNames(
  { name }: Model,
  { fieldName, many }: Relation,
): Record<'add' | 'set' | 'remove', string> {
  const [owner, related] = [upperFirst(name), namesOf(fieldName)];
  return {
    add: `add${related.One}To${owner}`,
    set: `set${related.One}On${owner}`,
    remove: `remove${many ? related.Many : related.One}From${owner}`,
  };
}

/** Linking rows sets a foreign key, on which a write rule may stand. */
export async function requireWritableKeys(
  caller: Caller,
  service: Service,
  owner: Model,
  relation: Relation,
  asked: AuthorizationContext,
): Promise<void> {
  const keys = storeOf(service)?.relation?.(relation.relationName);
  if (!keys || keys.keyHolder === 'link') return;
  const [holder, properties] =
    keys.keyHolder === 'owner' ? [owner, keys.ownerFields] : [relation.target(), keys.targetFields];
  await requireWritable(
    caller,
    holder,
    [Object.fromEntries(properties.map((property) => [property, Symbol()]))],
    asked,
  );
}
