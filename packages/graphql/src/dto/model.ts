import { ID } from '@nestjs/graphql';
import {
  type Class,
  ClassRecord,
  describeDtosWith,
  type DtoModel,
  type FieldModel,
  type FieldRules,
  fieldRules,
  getOrCreate,
  type ListSettings,
  lowerFirst,
  mergeDefined,
  once,
  type RelationModel,
  SetupError,
} from '../core.js';
import { type NestField, nestFieldsOf, objectTypeNameOf } from '../schema/nest.js';
import { type FieldNote, fieldNotes, type FilterOptions, NOTE_OPTION, RULES_EXTENSION } from './fields.js';
import { DEFAULT_QUERY_OPTIONS, keySets, type ListOptions, queryOptions } from './query-options.js';
import { type ReferenceNote, referenceNotes, type RelationNote, relationNotes } from './relations.js';
import { valueModelOf } from './value-kinds.js';

/** Core's model of a DTO, with what only GraphQL needs. */
export interface Model extends DtoModel {
  readonly fields: readonly Field[];
  readonly relations: readonly Relation[];
  readonly references: readonly ReferenceNote[];
  readonly lists: ListSettings & ListOptions;
  readonly keySet: readonly string[] | undefined;
}

export interface Field extends FieldModel {
  readonly designType: unknown;
  readonly filterOptions: FilterOptions;
  readonly isId: boolean;
  /** The GraphQL type; for a list, that of its items. */
  type(): unknown;
  embedded(): Model | undefined;
}

export interface Relation extends RelationModel, Pick<RelationNote, 'options' | 'pagingStrategy'> {
  target(): Model;
}

const models = new ClassRecord<Model>('model');

/** Resolves all that the decorators say of a DTO. It leaves other DTOs alone until they are asked for. */
export function modelOf(DTOClass: Class<unknown>): Model {
  if (!DTOClass) {
    throw new SetupError(['A DTO class is undefined. Its file may not have finished loading, in a cycle of imports.']);
  }
  return getOrCreate(models, DTOClass, () => {
    const name = typeNameOf(DTOClass);
    const fields = fieldsOf(DTOClass);
    return Object.freeze({
      DTOClass,
      name,
      fields,
      relations: inherited(relationNotes, DTOClass).map((note) => relationOf(DTOClass, note)),
      references: inherited(referenceNotes, DTOClass),
      idProperty: fields.findLast(({ isId }) => isId)?.property ?? 'id',
      lists: mergeDefined<ListOptions>(DEFAULT_QUERY_OPTIONS, queryOptions.get(DTOClass)) as Model['lists'],
      keySet: keySets.inherited(DTOClass),
    });
  });
}

describeDtosWith(modelOf);

function typeNameOf(DTOClass: Class<unknown>): string {
  const name = objectTypeNameOf(DTOClass);
  if (name) return name;
  throw new SetupError([
    `${DTOClass.name} is not a GraphQL type. Ensure ${DTOClass.name} is annotated with @nestjs/graphql @ObjectType`,
  ]);
}

/** The scalar of the first `@IDField` on these classes, or else `ID`. They need not be object types. */
export function idTypeOf(...classes: Class<unknown>[]): unknown {
  for (const cls of classes) {
    const noted = inherited(fieldNotes, cls)
      .findLast(({ isId }) => isId)
      ?.typeFn?.();
    const type =
      noted ??
      (objectTypeNameOf(cls) &&
        modelOf(cls)
          .fields.findLast(({ isId }) => isId)
          ?.type());
    if (type) return type;
  }
  return ID;
}

/** The notes of a class and its ancestors; of two with one name, the nearer wins. */
function inherited<Note>(record: ClassRecord<Map<string, Note>>, cls: Class<unknown>): Note[] {
  return [...byName(record, cls).values()];
}

function byName<Note>(record: ClassRecord<Map<string, Note>>, cls: Class<unknown>): Map<string, Note> {
  return new Map(record.lineage(cls).flatMap((notes) => [...notes]));
}

function fieldsOf(DTOClass: Class<unknown>): Field[] {
  const notes = byName(fieldNotes, DTOClass);
  const exposed = new Map(nestFieldsOf(DTOClass).map((field) => [field.name, field]));
  const rules = fieldRules.lineage(DTOClass);

  return [...new Set([...exposed.keys(), ...notes.keys()])].map((property) => {
    const field = exposed.get(property);
    const note = notes.get(property) ?? (field?.options as { [NOTE_OPTION]?: FieldNote } | undefined)?.[NOTE_OPTION];
    const layers = [field?.extensions?.[RULES_EXTENSION] as FieldRules, ...rules.map((own) => own.get(property))];
    return fieldOf(property, field, note, layers.some(Boolean) ? mergeDefined<FieldRules>(...layers) : undefined);
  });
}

function fieldOf(property: string, exposed?: NestField, note?: FieldNote, rules?: FieldRules): Field {
  const options = note?.options ?? {};
  const { nullable, defaultValue } = exposed?.options ?? options;
  const declared = once(() => {
    const type = note ? (note.typeFn?.() ?? note.designType) : exposed?.typeFn();
    return { type: [type].flat(Infinity)[0], list: Array.isArray(type) || Boolean(exposed?.options.isArray) };
  });
  const value = once(() => valueModelOf(declared().type, declared().list, note?.designType));
  return {
    property,
    name: exposed?.schemaName ?? options.name ?? property,
    nullable: Boolean(nullable) && nullable !== 'items',
    defaultValue,
    readable: exposed !== undefined,
    filterable: note?.filterable ?? false,
    filterRequired: options.filterRequired ?? false,
    allowedComparisons: options.allowedComparisons,
    filterOptions: options,
    designType: note?.designType,
    isId: note?.isId ?? false,
    rules,
    type: () => declared().type,
    value,
    embedded: once(() => (value().kind === 'object' ? modelOf(declared().type as Class<unknown>) : undefined)),
  };
}

function relationOf(Owner: Class<unknown>, { name, typeFn, pagingStrategy, options }: RelationNote): Relation {
  const fieldName = lowerFirst(options.dtoName ?? name);
  return {
    name,
    fieldName,
    relationName: options.relationName ?? fieldName,
    many: pagingStrategy !== undefined,
    readable: !options.disableRead && !options.disabled,
    filterable: options.allowFiltering ?? false,
    withDeleted: options.withDeleted ?? false,
    guarded: Boolean(options.guards?.length),
    auth: options.auth,
    options,
    pagingStrategy,
    target: once(() => {
      const [Target] = [typeFn()].flat();
      if (Target) return modelOf(Target);
      throw new SetupError([`${Owner.name}: the DTO of the relation "${name}" is undefined. Check its import.`]);
    }),
  };
}
