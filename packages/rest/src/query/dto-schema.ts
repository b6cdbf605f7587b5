import { type DtoModel, type FieldModel, getOrCreate, type InputFieldModel, type RelationModel } from '../core.js';
import { type DialectOptions, Parser } from './parser.js';
import type { Branch, Field, Member, Schema } from './schema.js';

/** Reads queries for a DTO. The names in them are the model's, which the access step turns into the service's. */
export function dtoParser(model: DtoModel, options: DialectOptions): Parser {
  const { defaultResultSize = model.lists.defaultResultSize, maxResultsSize = model.lists.maxResultsSize } = options;
  return new Parser(schemaOfModel(model), { ...options, defaultResultSize, maxResultsSize });
}

const schemas = new WeakMap<DtoModel, Schema>();

export function schemaOfModel(model: DtoModel): Schema {
  return getOrCreate(schemas, model, () => {
    const members = new Map<string, Member>(model.fields.map((field) => [field.name, memberOf(model, field)]));
    for (const relation of model.relations) {
      const branch = branchOf(relation);
      // Filters in GraphQL know a relation by the name that it was declared with.
      if (!members.has(relation.name)) members.set(relation.name, branch);
      members.set(relation.fieldName, branch);
    }
    return { typeName: model.name, members, filterDepth: model.lists.filterDepth };
  });
}

function memberOf({ DTOClass }: DtoModel, field: FieldModel): Member {
  const { filterable, readable, allowedComparisons: operators, filterRequired: required } = field;
  const plain = { ...fieldOf(field), filterable, readable };
  const embedded = field.embedded();
  const declared = { DTOClass, type: (field as { type?(): unknown }).type?.() };
  if (!embedded) return { ...plain, operators, required, declared };
  return { ...plain, kind: 'embedded', target: () => schemaOfModel(embedded) };
}

export function fieldOf({ name, property, value }: InputFieldModel): Field {
  const { kind, list, members } = value();
  const known = kind === 'json' || kind === 'object' ? 'other' : kind;
  return { name, key: property, kind: known, many: list, choices: members, filterable: true, readable: true };
}

function branchOf(relation: RelationModel): Branch {
  const { fieldName, name, many, filterable, readable, guarded } = relation;
  const target = (): Schema => schemaOfModel(relation.target());
  // A relation's own guards are written for GraphQL and cannot be asked here, so it stays closed.
  return { kind: 'relation', name: fieldName, key: name, many, filterable, readable: readable && !guarded, target };
}
