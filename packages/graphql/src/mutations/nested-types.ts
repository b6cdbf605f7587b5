import { IsOptional } from 'class-validator';
import { type Class, type RelationKeys, SetupError, storeOf, upperFirst } from '../core.js';
import { ObjectId } from '../dto/fields.js';
import { idTypeOf, type Model, type Relation } from '../dto/model.js';
import { relationMutationNames } from '../relations/links.js';
import type { Runtime } from '../runtime.js';
import { declareField, type GeneratedClass, inputType, typeOfDto } from '../schema/declare.js';
import { deferred } from '../schema/deferred.js';
import { declareInput, inputFields } from '../schema/inputs.js';
import { nestFieldsOf } from '../schema/nest.js';
import { nestedRelationsOf } from './nested-writes.js';

const VERBS = ['create', 'connect', 'disconnect', 'update', 'delete'] as const;
type Verb = (typeof VERBS)[number];

/**
 * Adds the relations that have `nestedWrites` to a DTO's create and update inputs. It waits for start-up, since it
 * needs the related DTOs' resolvers, and must ask the store which side holds the key.
 */
export function declareNestedWrites(runtime: Runtime, model: Model): void {
  const relations = nestedRelationsOf(model);
  const faults = relations.flatMap((relation) => faultsOf(runtime, model, relation));
  if (faults.length > 0) throw new SetupError(faults);

  for (const relation of relations) {
    const keys = keysOf(runtime, model, relation) as RelationKeys;
    const verbs = VERBS.filter((verb) => relation.options.nestedWrites?.[verb]);
    const prefix = upperFirst(model.name) + upperFirst(relation.fieldName);
    const operandOf = (verb: Verb): unknown => {
      const target = relation.target();
      if (verb === 'update') return runtime.noteWith(target, 'updateOne')?.inputs.get('updateOne')?.();
      if (verb !== 'create') return idTypeOf(target.DTOClass);
      const Item = itemClassOf(runtime, target, 'createOne') as Class<object>;
      const given = keys.keyHolder === 'target' ? keys.targetFields : [];
      return typeOfDto(model.DTOClass, `${prefix}NewInput`, () => without(Item, given, `${prefix}NewInput`));
    };
    const add = (Item: Class<object> | undefined, name: string, allowed: Verb[]): void => {
      if (!Item || allowed.length === 0 || inputFields.get(Item)?.has(relation.fieldName)) return;
      const type = typeOfDto(model.DTOClass, name, () => nestedInput(name, allowed, relation.many, operandOf));
      declareInput(Item, relation.fieldName, () => type, { nullable: true });
      // Each nested row is transformed and validated by its own mutation.
      ObjectId()(Item.prototype, relation.fieldName);
    };

    add(itemClassOf(runtime, model, 'updateOne'), `${prefix}NestedUpdateInput`, verbs);
    const forNewRows = verbs.filter((verb) => verb === 'create' || verb === 'connect');
    const Create = itemClassOf(runtime, model, 'createOne') ?? itemClassOf(runtime, model, 'createMany');
    add(Create, `${prefix}NestedCreateInput`, forNewRows);
    if (Create && forNewRows.length > 0 && keys.keyHolder === 'owner') makeOptional(Create, keys.ownerFields);
  }
}

function keysOf(runtime: Runtime, model: Model, { relationName }: Relation): RelationKeys | undefined {
  const service = runtime.resolvers.get(model)?.find(({ instance }) => instance)?.instance?.service;
  return service && storeOf(service)?.relation?.(relationName);
}

function faultsOf(runtime: Runtime, model: Model, relation: Relation): string[] {
  const place = `${model.name}: nestedWrites of the relation "${relation.name}"`;
  if (model.fields.some(({ name }) => name === relation.fieldName))
    return [`${place} clashes with a field of that name.`];
  if (!keysOf(runtime, model, relation)) {
    return [`${place} needs a stored relation, and a service that is not request-scoped and keeps the entity's names.`];
  }
  const names = relationMutationNames(model, relation);
  const needs: Record<Verb, [Model, string]> = {
    create: [relation.target(), 'createOne'],
    update: [relation.target(), 'updateOne'],
    delete: [relation.target(), 'deleteOne'],
    connect: [model, relation.many ? names.add : names.set],
    disconnect: [model, names.remove],
  };
  return VERBS.filter((verb) => relation.options.nestedWrites?.[verb] && !runtime.fieldOf(...needs[verb])).map(
    (verb) =>
      `${place} has "${verb}", which goes through ${needs[verb][1]} of ${needs[verb][0].name}. Enable that mutation, or drop "${verb}".`,
  );
}

/** The class of the row inside a mutation's input. */
function itemClassOf(runtime: Runtime, model: Model, method: string): Class<object> | undefined {
  const Input = runtime.noteWith(model, method)?.inputs.get(method)?.();
  const fields = Input ? inputFields.lineage(Input).flatMap((own) => [...own.values()]) : [];
  return fields.find(({ property }) => property === 'input' || property === 'update')?.nested?.();
}

function nestedInput(name: string, verbs: Verb[], list: boolean, operandOf: (verb: Verb) => unknown): GeneratedClass {
  const type = inputType(name);
  // Deferred, so that a copy of an input is made after that input got its own nested fields.
  for (const verb of verbs)
    declareField(
      type,
      verb,
      deferred(() => operandOf(verb)),
      { nullable: true, list },
    );
  return type;
}

function without(Item: Class<object>, omitted: string[], name: string): Class<object> {
  const fields = nestFieldsOf(Item);
  if (!fields.some((field) => omitted.includes(field.name))) return Item;
  const [type, blank] = [inputType(name), new Item() as Record<string, unknown>];
  for (const { name: property, schemaName, typeFn, options, description } of fields) {
    if (omitted.includes(property)) continue;
    const fieldType = typeFn();
    const { nullable, isArray: list, defaultValue = blank[property] } = options;
    declareField(type, schemaName, () => fieldType, { nullable, list, defaultValue, description });
  }
  return type;
}

/** The key comes from the nested input, where there is one. */
function makeOptional(Item: Class<object>, properties: string[]): void {
  for (const field of nestFieldsOf(Item).filter(({ name }) => properties.includes(name))) {
    field.options.nullable = true;
    IsOptional()(Item.prototype, field.name);
  }
}
