import { getNamedType, type GraphQLField, type GraphQLObjectType, isLeafType } from 'graphql';
import { processWide } from '../core.js';
import type { Model } from '../dto/model.js';
import { marksOf } from '../schema/marks.js';

const plain = processWide('plainFields', () => new WeakSet<object>());

/** Whether a field only reads the property of its name, which holds no promise. A compiler can then do that itself. */
export const isPlainField = ({ resolve }: GraphQLField<unknown, unknown>): boolean =>
  resolve !== undefined && plain.has(resolve);

/** Whether it was so at start-up. Apollo wraps every resolver later, to watch it. */
export const wasPlainField = (field: GraphQLField<unknown, unknown>): boolean => plain.has(field);

/** Notes the plain fields of a generated type or of a DTO's. */
export function notePlainFields(type: GraphQLObjectType, model: Model | undefined): void {
  const { holdsRows, holdsValues } = marksOf(type);
  for (const field of Object.values(type.getFields())) {
    const { name, resolve } = field;
    const holdsNoPromise = holdsValues || (holdsRows ? name !== 'totalCount' : model && isStoredValue(model, field));
    if (holdsNoPromise && resolve && onlyReads(resolve as (row: object) => unknown, name))
      plain.add(resolve).add(field);
  }
}

const VALUE_TYPES: unknown[] = [String, Number, Boolean, Date, Object];

/** A getter or a method could give anything, and an object may be a lazy relation. */
function isStoredValue({ DTOClass: { prototype } }: Model, { name, type }: GraphQLField<unknown, unknown>): boolean {
  const declared: unknown = Reflect.getMetadata('design:type', prototype, name);
  return !(name in prototype) && VALUE_TYPES.includes(declared) && isLeafType(getNamedType(type));
}

/** Nest gives every field a resolver of this name, unless it has a middleware or a resolver of the app's. */
function onlyReads(resolve: (row: object) => unknown, name: string): boolean {
  const probe = Symbol();
  return resolve.name === 'rootFieldResolver' && resolve({ [name]: probe }) === probe && resolve({}) === undefined;
}
