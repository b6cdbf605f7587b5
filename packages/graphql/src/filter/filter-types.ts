import { Int } from '@nestjs/graphql';
import {
  type AnyFilter,
  type Class,
  customOperators,
  type Filter,
  hasKeys,
  isQuantifier,
  memberNamed,
  QUANTIFIERS,
  restrictsNothing,
  SetupError,
} from '../core.js';
import { type Field, type Model, modelOf } from '../dto/model.js';
import { type GeneratedClass, inputType, typeOfDto } from '../schema/declare.js';
import { deferred } from '../schema/deferred.js';
import { type Check, declareInput, inputFields } from '../schema/inputs.js';
import { mark } from '../schema/marks.js';
import { exposed } from '../schema/validators.js';
import { comparisonTypeOf, customOperatorCheck, standardComparison } from './comparison-types.js';

/** A generated filter input. */
export interface FilterConstructor<DTO> {
  new (): Filter<DTO>;
  /** Whether a field of the DTO has `filterRequired`. */
  hasRequiredFilters: boolean;
}

type Kind = '' | 'Aggregate' | 'Update' | 'Delete' | 'Subscription';

/** A filter type's place in the tree that grows from a top-level filter. */
interface Place {
  kind: Kind;
  /** How many levels of relations may follow. */
  depth: number;
  /** The types of the embedded objects around it, so that one which holds its own kind does not nest forever. */
  around: ReadonlyMap<Model, GeneratedClass>;
}

/**
 * The filter input of a DTO, as lists take it.
 *
 * @example
 * @Query(() => Int)
 * countTracks(@Args('filter', { type: () => FilterType(TrackDto) }) filter: Filter<TrackDto>) {}
 */
export const FilterType = <DTO>(DTOClass: Class<DTO>): FilterConstructor<DTO> => topLevel(DTOClass, '');

export const AggregateFilterType = <DTO>(DTOClass: Class<DTO>): FilterConstructor<DTO> =>
  topLevel(DTOClass, 'Aggregate');

/**
 * The filter input of a DTO's `updateMany`. It has no relations.
 *
 * @example
 * @Field(() => UpdateFilterType(TrackDto))
 * filter!: Filter<TrackDto>;
 */
export const UpdateFilterType = <DTO>(DTOClass: Class<DTO>): FilterConstructor<DTO> => topLevel(DTOClass, 'Update');

/**
 * The filter input of a DTO's `deleteMany`. It has no relations.
 *
 * @example
 * @Field(() => DeleteFilterType(TrackDto))
 * filter!: Filter<TrackDto>;
 */
export const DeleteFilterType = <DTO>(DTOClass: Class<DTO>): FilterConstructor<DTO> => topLevel(DTOClass, 'Delete');

/**
 * The filter input of a DTO's subscriptions. It has no relations.
 *
 * @example
 * @Field(() => SubscriptionFilterType(TrackDto))
 * filter!: Filter<TrackDto>;
 */
export const SubscriptionFilterType = <DTO>(DTOClass: Class<DTO>): FilterConstructor<DTO> =>
  topLevel(DTOClass, 'Subscription');

function topLevel<DTO>(DTOClass: Class<DTO>, kind: Kind): FilterConstructor<DTO> {
  const model = modelOf(DTOClass);
  const depth = kind === '' || kind === 'Aggregate' ? model.lists.filterDepth : 0;
  const name = `${model.name}${kind}${depth === Infinity ? 'Deep' : ''}Filter`;
  const type = typeOfDto(DTOClass, name, () => filterType(name, model, { kind, depth, around: new Map() }));
  return exposed(type) as unknown as FilterConstructor<DTO>;
}

function filterType(name: string, model: Model, place: Place): GeneratedClass {
  const fields = model.fields.filter(({ filterable }) => filterable);
  if (fields.length === 0) throw new SetupError([`No fields found to create GraphQLFilter for ${model.DTOClass.name}`]);
  const type = inputType(name, { extensions: mark({ isFilter: true }) });
  Object.assign(type, { hasRequiredFilters: fields.some(({ filterRequired }) => filterRequired) });
  const optional = { nullable: true, nested: true };

  for (const key of model.lists.allowedBooleanExpressions) {
    if (!memberNamed(model, key)) declareInput(type, key, () => type, { ...optional, list: key !== 'not' });
  }
  const inside = { ...place, around: new Map(place.around).set(model, type) };
  for (const field of fields) {
    const fieldType = deferred(() => {
      const embedded = field.embedded();
      if (!embedded) return comparisonTypeOf(model, field);
      return inside.around.get(embedded) ?? nestedType(type, embedded, inside, field.value().list);
    });
    const checks = checksOf(model, field);
    declareInput(type, field.property, fieldType, {
      name: field.name,
      nullable: !field.filterRequired,
      nested: true,
      checks,
    });
  }
  if (place.depth < 1) return type;

  const below = { ...place, depth: place.depth - 1, around: new Map() };
  const relations = model.relations.filter(({ name, filterable }) => filterable && !inputFields.get(type)?.has(name));
  for (const { name, many, target } of relations) {
    declareInput(
      type,
      name,
      deferred(() => nestedType(type, target(), below, many)),
      optional,
    );
    if (memberNamed(model, `${name}Count`)?.kind === 'count') {
      declareInput(
        type,
        `${name}Count`,
        deferred(() => standardComparison(Int)),
        optional,
      );
    }
  }
  return type;
}

function nestedType(enclosing: GeneratedClass, model: Model, place: Place, many: boolean): GeneratedClass {
  const isDeep = place.depth === Infinity;
  const name = isDeep ? `${model.name}${place.kind}DeepFilter` : `${enclosing.name}${model.name}${place.kind}Filter`;
  const type = typeOfDto(isDeep ? model.DTOClass : enclosing, name, () => filterType(name, model, place));
  for (const key of many ? QUANTIFIERS : []) {
    if (!isQuantifier(model, key) || inputFields.get(type)?.has(key)) continue;
    declareInput(type, key, () => type, { nullable: true, nested: true });
  }
  return type;
}

function checksOf(model: Model, field: Field): Check[] {
  const required: Check = {
    name: 'hasRequiredFilter',
    fault: (comparison: object) => !hasKeys(comparison) && `There was no filter provided for "${field.name}"!`,
  };
  return [
    ...(field.filterRequired ? [required] : []),
    ...(customOperators().length > 0 ? [customOperatorCheck(model, field)] : []),
  ];
}

/** A write to many rows must say which. A filter that only looks full does not. */
export const selectsSomething: Check = {
  name: 'isNotEmptyObject',
  fault: (filter: AnyFilter) => isEmptyFilter(filter) && 'filter must be a non-empty object',
};

function isEmptyFilter(filter: AnyFilter): boolean {
  try {
    return restrictsNothing(filter);
  } catch {
    // It cannot be read, which other checks report more precisely.
    return false;
  }
}
