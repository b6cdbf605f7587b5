import { plainToInstance } from 'class-transformer';
// @ts-expect-error -- class-transformer has no public way to ask whether a class has rules, and no types here
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { getOrCreate, isRecord } from '../support/objects.js';
import type { Class, Row } from '../support/types.js';
import { deserializers, serializers } from './serializers.js';

type Instantiator = (plain: object) => unknown;

const RULE_KINDS = ['_typeMetadatas', '_transformMetadatas', '_exposeMetadatas', '_excludeMetadatas'];
const instantiators = new WeakMap<object, Instantiator>();

/** class-transformer's plain-to-class. For a class without rules that is a copy, which is done directly. */
export function instantiate<T>(cls: Class<T>, plain: object): T {
  return getOrCreate(instantiators, cls, () => instantiatorOf(cls))(plain) as T;
}

function instantiatorOf(cls: Class<unknown>): Instantiator {
  const deserialize = deserializers.inherited(cls);
  if (deserialize) return deserialize;
  if (hasTransformerRules(cls)) return (plain) => plainToInstance(cls, plain);

  const unwritable = unwritableKeys(cls);
  const guarded = [...unwritable];
  return (plain) => {
    if (holdsRules(plain)) return plainToInstance(cls, plain);
    const instance = new cls() as Row;
    if (!guarded.some((key) => Object.hasOwn(plain, key))) return Object.assign(instance, plain);
    for (const key of Object.keys(plain)) if (!unwritable.has(key)) instance[key] = (plain as Row)[key];
    return instance;
  };
}

/** Whether a class or an ancestor uses `@Type`, `@Transform`, `@Expose` or `@Exclude`. */
export function hasTransformerRules(cls: object | null): boolean {
  if (cls === null) return false;
  const storage = defaultMetadataStorage as Record<string, Map<object, unknown>>;
  return RULE_KINDS.some((kind) => storage[kind].has(cls)) || hasTransformerRules(Object.getPrototypeOf(cls));
}

const ruledClasses = new WeakMap<object, boolean>();

/** Whether an instance with rules lies anywhere inside, such as an embedded object that excludes a secret. */
function holdsRules(holder: object, seen?: Set<object>): boolean {
  for (const key in holder) {
    const value = (holder as Row)[key];
    if (typeof value !== 'object' || !(isRecord(value) || Array.isArray(value)) || seen?.has(value)) continue;
    const cls: object = Object.getPrototypeOf(value)?.constructor ?? Object;
    if (getOrCreate(ruledClasses, cls, () => hasTransformerRules(cls))) return true;
    if (holdsRules(value, (seen ??= new Set()).add(value))) return true;
  }
  return false;
}

/** Methods, and getters without a setter. */
function unwritableKeys(cls: Class<unknown>): Set<string> {
  const unwritable = membersOf(cls).filter(([, { get, set, value }]) => (get && !set) || typeof value === 'function');
  return new Set(['__proto__', 'constructor', ...unwritable.map(([key]) => key)]);
}

function membersOf(cls: Class<unknown>): [string, PropertyDescriptor][] {
  const members: [string, PropertyDescriptor][] = [];
  for (let owner = cls.prototype; owner && Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    members.push(...Object.entries(Object.getOwnPropertyDescriptors(owner)));
  }
  return members;
}

const inertClasses = new WeakMap<object, boolean>();

/** Whether making and copying instances of a class runs none of its code, other than the constructor. */
export function isInert(cls: Class<unknown>): boolean {
  return getOrCreate(inertClasses, cls, () => {
    const hasAccessors = membersOf(cls).some(([, { get, set }]) => get ?? set);
    return !hasAccessors && !hasTransformerRules(cls) && !serializers.inherited(cls) && !deserializers.inherited(cls);
  });
}
