import { defaultFieldResolver, type GraphQLSchema, isObjectType } from 'graphql';
import { maskFields } from '../access/masks.js';
import type { Model } from '../dto/model.js';
import { guardedResolve, preloadingResolve, serveMutations, type Serving } from '../execution/root-fields.js';
import { trackEmbedded } from '../relations/embedded.js';
import { recognizeDirect } from '../relations/relation-field.js';
import { marksOf } from '../schema/marks.js';
import { notePlainFields } from './plain-fields.js';

const served = new WeakSet<GraphQLSchema>();

/** Adds to a built schema what no single resolver can do. Gives the faults that it finds. */
export function serveSchema(schema: GraphQLSchema, serving: Serving, embedded: ReadonlySet<Model>): string[] {
  if (served.has(schema)) return [];
  served.add(schema);
  const { runtime } = serving;
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];

  for (const field of roots.flatMap((root) => Object.values(root?.getFields() ?? {}))) {
    if (field.subscribe) field.subscribe = guardedResolve(field, field.subscribe, serving);
    const resolve = field.resolve ?? defaultFieldResolver;
    field.resolve = preloadingResolve(
      field,
      field.subscribe ? resolve : guardedResolve(field, resolve, serving),
      runtime,
    );
  }
  serveMutations(Object.values(schema.getMutationType()?.getFields() ?? {}), runtime);

  for (const model of embedded.size > 0 ? new Set([...runtime.resolvers.keys(), ...embedded]) : []) {
    const type = schema.getType(model.name);
    if (isObjectType(type)) trackEmbedded(type, model as Model, embedded);
  }

  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  for (const field of types.flatMap((type) => Object.values(type.getFields()))) {
    if (field.resolve && marksOf(field).isRelation && !recognizeDirect(field)) {
      field.resolve = guardedResolve(field, field.resolve, serving);
    }
  }
  const models = new Map([...runtime.resolvers.keys()].map((model) => [model.name, model as Model]));
  const faults = types.flatMap((type) => maskFields(type, runtime));
  for (const type of types) notePlainFields(type, models.get(type.name));
  return faults;
}
