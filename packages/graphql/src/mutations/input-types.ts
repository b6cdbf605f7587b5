import { Int } from '@nestjs/graphql';
import type { Class, DeleteManyResponse, Filter, Id, UpdateManyResponse } from '../core.js';
import { ObjectId } from '../dto/fields.js';
import { idTypeOf } from '../dto/model.js';
import { DeleteFilterType, selectsSomething, UpdateFilterType } from '../filter/filter-types.js';
import { argsType, declareField, type GeneratedClass, inputType, objectType, sharedType } from '../schema/declare.js';
import { type Check, declareInput, type InputFieldOptions, notEmpty } from '../schema/inputs.js';
import { mark } from '../schema/marks.js';

// Each input exists as an abstract class for apps to extend, and under a generated name. `fields` serves both.

type Lazy<T> = () => Class<T>;

function declareId(type: GeneratedClass, property: string, scalar: () => unknown, options?: InputFieldOptions): void {
  declareInput(type, property, scalar, { checks: [notEmpty(property)], ...options });
  // A custom scalar may parse ids into objects of any class.
  ObjectId()(type.prototype, property);
}

const distinctIds: Check[] = [
  {
    name: 'arrayUnique',
    fault: (ids: unknown[]) =>
      new Set(ids.map(String)).size < ids.length && "All relationIds's elements must be unique",
  },
  {
    name: 'isNotEmpty',
    fault: (ids: unknown[]) => ids.includes('') && 'each value in relationIds should not be empty',
  },
];

export const fields = {
  item(type: GeneratedClass, name: string, Item: Lazy<unknown>): GeneratedClass {
    declareInput(type, 'input', Item, { name, nested: true });
    return type;
  },
  items(type: GeneratedClass, name: string, Item: Lazy<unknown>): GeneratedClass {
    const extensions = mark({ listLimit: 'createManyRows' });
    const checks = [{ ...notEmpty('input'), name: 'arrayNotEmpty' }];
    declareInput(type, 'input', Item, { name, nested: true, list: true, checks, extensions });
    return type;
  },
  id(type: GeneratedClass, ...owners: Class<unknown>[]): GeneratedClass {
    declareId(type, 'id', () => idTypeOf(...owners));
    return type;
  },
  filter(type: GeneratedClass, Filter: Class<unknown>): GeneratedClass {
    declareInput(type, 'filter', () => Filter, { nested: true, checks: [selectsSomething] });
    return type;
  },
  update(type: GeneratedClass, Update: Lazy<unknown>): GeneratedClass {
    declareInput(type, 'update', Update, { nested: true });
    return type;
  },
  related(type: GeneratedClass, Related: Class<unknown>, many: boolean): GeneratedClass {
    const list = { list: true, checks: distinctIds, extensions: mark({ listLimit: 'listValues' }) };
    declareId(type, many ? 'relationIds' : 'relationId', () => idTypeOf(Related), many ? list : undefined);
    return type;
  },
};

const abstractInput = (name: string): GeneratedClass => inputType(name, { isAbstract: true });

export interface CreateOneInputType<C> {
  input: C;
}

/**
 * An input with one field for the row to create. Code reads it as `input`.
 *
 * @example
 * @InputType()
 * class AddTrackInput extends CreateOneInputType('track', TrackInput) {}
 */
export function CreateOneInputType<C>(fieldName: string, InputClass: Class<C>): Class<CreateOneInputType<C>> {
  return fields.item(abstractInput('CreateOneInput'), fieldName, () => InputClass) as never;
}

export interface CreateManyInputType<C> {
  input: C[];
}

/**
 * An input with one field for the rows to create. Code reads it as `input`.
 *
 * @example
 * @InputType()
 * class AddTracksInput extends CreateManyInputType('tracks', TrackInput) {}
 */
export function CreateManyInputType<C>(fieldName: string, InputClass: Class<C>): Class<CreateManyInputType<C>> {
  return fields.items(abstractInput('CreateManyInput'), fieldName, () => InputClass) as never;
}

export interface UpdateOneInputType<U> {
  id: Id;
  update: U;
  /** Only where the resolver has `optimisticLocking`. */
  expectedVersion?: number | null;
}

/**
 * An input of `id` and `update`.
 *
 * @example
 * @InputType()
 * class RenameTrackInput extends UpdateOneInputType(TrackDto, TrackName) {}
 */
export function UpdateOneInputType<DTO, U>(DTOClass: Class<DTO>, UpdateClass: Class<U>): Class<UpdateOneInputType<U>> {
  return fields.update(fields.id(abstractInput('UpdateOneInput'), DTOClass, UpdateClass), () => UpdateClass) as never;
}

export interface UpdateManyInputType<DTO, U> {
  filter: Filter<DTO>;
  update: U;
}

/**
 * An input of `filter` and `update`.
 *
 * @example
 * @InputType()
 * class RepriceInput extends UpdateManyInputType(TrackDto, TrackPrice) {}
 */
export function UpdateManyInputType<DTO, U>(
  DTOClass: Class<DTO>,
  UpdateClass: Class<U>,
): Class<UpdateManyInputType<DTO, U>> {
  const type = fields.filter(abstractInput('UpdateManyInput'), UpdateFilterType(DTOClass));
  return fields.update(type, () => UpdateClass) as never;
}

export interface DeleteOneInputType {
  id: Id;
}

/**
 * An input of `id`.
 *
 * @example
 * @InputType()
 * class ArchiveTrackInput extends DeleteOneInputType(TrackDto) {}
 */
export function DeleteOneInputType(DTOClass: Class<unknown>): Class<DeleteOneInputType> {
  return fields.id(abstractInput('DeleteOneInput'), DTOClass) as never;
}

export interface DeleteManyInputType<DTO> {
  filter: Filter<DTO>;
}

/**
 * An input of `filter`.
 *
 * @example
 * @InputType()
 * class ArchiveTracksInput extends DeleteManyInputType(TrackDto) {}
 */
export function DeleteManyInputType<DTO>(DTOClass: Class<DTO>): Class<DeleteManyInputType<DTO>> {
  return fields.filter(abstractInput('DeleteManyInput'), DeleteFilterType(DTOClass)) as never;
}

export interface RelationInputType {
  id: Id;
  relationId: Id;
}

/**
 * An input of `id` and `relationId`.
 *
 * @example
 * @InputType()
 * class MoveTrackInput extends RelationInputType(TrackDto, AlbumDto) {}
 */
export function RelationInputType(DTOClass: Class<unknown>, RelatedClass: Class<unknown>): Class<RelationInputType> {
  return fields.related(fields.id(abstractInput('RelationInput'), DTOClass), RelatedClass, false) as never;
}

export interface RelationsInputType {
  id: Id;
  relationIds: Id[];
}

/**
 * An input of `id` and `relationIds`.
 *
 * @example
 * @InputType()
 * class QueueTracksInput extends RelationsInputType(PlaylistDto, TrackDto) {}
 */
export function RelationsInputType(DTOClass: Class<unknown>, RelatedClass: Class<unknown>): Class<RelationsInputType> {
  return fields.related(fields.id(abstractInput('RelationsInput'), DTOClass), RelatedClass, true) as never;
}

export interface MutationArgsType<Input> {
  input: Input;
}

/**
 * Arguments with a required `input`.
 *
 * @example
 * @ArgsType()
 * class AddTrackArgs extends MutationArgsType(AddTrackInput) {}
 */
export function MutationArgsType<Input>(InputClass: Class<Input>): Class<MutationArgsType<Input>> {
  const args = argsType(`${InputClass.name}Args`);
  declareInput(args, 'input', () => InputClass, { nested: true });
  return args as never;
}

export interface FindOneArgsType {
  id: Id;
}

/**
 * Arguments with a required `id`.
 *
 * @example
 * @ArgsType()
 * class FindTrackArgs extends FindOneArgsType(TrackDto) {}
 */
export function FindOneArgsType(DTOClass: Class<unknown>): Class<FindOneArgsType> {
  return fields.id(argsType(`Find${DTOClass.name}Args`), DTOClass) as never;
}

function countResponse<Response>(name: string, count: string): Class<Response> {
  return sharedType(name, () => {
    const type = objectType(name, { shareable: true });
    declareField(type, count, () => Int);
    return type as never;
  });
}

/**
 * The object type with `updatedCount`.
 *
 * @example
 * @Mutation(() => UpdateManyResponseType())
 */
export const UpdateManyResponseType = (): Class<UpdateManyResponse> =>
  countResponse('UpdateManyResponse', 'updatedCount');

/**
 * The object type with `deletedCount`.
 *
 * @example
 * @Mutation(() => DeleteManyResponseType())
 */
export const DeleteManyResponseType = (): Class<DeleteManyResponse> =>
  countResponse('DeleteManyResponse', 'deletedCount');
