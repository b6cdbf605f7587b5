import { Inject } from '@nestjs/common';
import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Query } from '../query/query.js';
import { getQueryServiceToken } from '../services/query-service.js';
import { ClassRecord } from '../support/class-record.js';
import { getOrCreate, isPromise } from '../support/objects.js';
import type { Class, DeepPartial, MaybePromise } from '../support/types.js';

/** Translates between a DTO and its entity: rows, inputs, queries and aggregates. */
export interface Assembler<DTO, Entity, C = DeepPartial<DTO>, CE = DeepPartial<Entity>, U = C, UE = CE> {
  convertToDTO(entity: Entity): MaybePromise<DTO>;
  convertToEntity(dto: DTO): MaybePromise<Entity>;
  convertToCreateEntity(create: C): MaybePromise<CE>;
  convertToUpdateEntity(update: U): MaybePromise<UE>;
  convertToDTOs(entities: Entity[]): Promise<DTO[]>;
  convertToEntities(dtos: DTO[]): Promise<Entity[]>;
  convertToCreateEntities(creates: C[]): Promise<CE[]>;
  convertQuery(query: Query<DTO>): Query<Entity>;
  convertAggregateQuery(aggregate: AggregateQuery<DTO>): AggregateQuery<Entity>;
  convertAggregateResponse(aggregate: AggregateResponse<Entity>): AggregateResponse<DTO>;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stands for any app's assembler
export type AnyAssembler = Assembler<any, any, any, any, any, any>;

/** On an assembler: the pair that it converts. */
export const assembledPair = new ClassRecord<{ DTOClass: Class<unknown>; EntityClass: Class<unknown> }>(
  'assembled-pair',
);

/** On a DTO: its assemblers, by entity. */
export const assemblersOfDto = new ClassRecord<Map<Class<unknown>, Class<AnyAssembler>>>('assemblers');

/**
 * Registers the assembler of a DTO and an entity. It then converts that pair everywhere, related rows included.
 *
 * @example
 * @Assembler(UserDto, User)
 * class UserAssembler extends ClassTransformerAssembler<UserDto, User> {}
 */
export function Assembler<DTO, Entity>(DTOClass: Class<DTO>, EntityClass: Class<Entity>) {
  return (AssemblerClass: Class<AnyAssembler>): void => {
    const registered = getOrCreate(assemblersOfDto, DTOClass, () => new Map());
    if (registered.has(EntityClass)) {
      throw new Error(`Assembler already registered for ${DTOClass.name} ${EntityClass.name}`);
    }
    registered.set(EntityClass, AssemblerClass);
    assembledPair.set(AssemblerClass, { DTOClass, EntityClass });
  };
}

/**
 * Injects the DTO service of an assembler that is listed in a module's `assemblers`.
 *
 * @example
 * constructor(@InjectAssemblerQueryService(UserAssembler) private users: QueryService<UserDto>) {}
 */
export function InjectAssemblerQueryService(AssemblerClass: Class<AnyAssembler>): ReturnType<typeof Inject> {
  return Inject(getQueryServiceToken(AssemblerClass));
}

/** Converts a list, without a promise for each item where the conversion is synchronous. */
async function convertAll<From, To>(items: From[], convert: (item: From) => MaybePromise<To>): Promise<To[]> {
  const converted = items.map((item) => convert(item));
  return converted.some(isPromise) ? Promise.all(converted) : (converted as To[]);
}

/**
 * A base for assemblers that convert by hand. It implements the list methods through the single ones.
 *
 * @example
 * @Assembler(UserDto, User)
 * class UserAssembler extends AbstractAssembler<UserDto, User> {
 *   convertToDTO(user: User): UserDto {
 *     return { id: user.id, first: user.firstName };
 *   }
 *   // …and the other abstract methods
 * }
 */
export abstract class AbstractAssembler<
  DTO,
  Entity,
  C = DeepPartial<DTO>,
  CE = DeepPartial<Entity>,
  U = C,
  UE = CE,
> implements Assembler<DTO, Entity, C, CE, U, UE> {
  readonly DTOClass: Class<DTO>;
  readonly EntityClass: Class<Entity>;

  constructor(DTOClass?: Class<DTO>, EntityClass?: Class<Entity>) {
    const pair = assembledPair.inherited(this.constructor);
    this.DTOClass = DTOClass ?? (pair?.DTOClass as Class<DTO>);
    this.EntityClass = EntityClass ?? (pair?.EntityClass as Class<Entity>);
    if (!this.DTOClass || !this.EntityClass) throw undecoratedAssembler(this.constructor);
  }

  abstract convertToDTO(entity: Entity): MaybePromise<DTO>;
  abstract convertToEntity(dto: DTO): MaybePromise<Entity>;
  abstract convertToCreateEntity(create: C): MaybePromise<CE>;
  abstract convertToUpdateEntity(update: U): MaybePromise<UE>;
  abstract convertQuery(query: Query<DTO>): Query<Entity>;
  abstract convertAggregateQuery(aggregate: AggregateQuery<DTO>): AggregateQuery<Entity>;
  abstract convertAggregateResponse(aggregate: AggregateResponse<Entity>): AggregateResponse<DTO>;

  convertToDTOs(entities: Entity[]): Promise<DTO[]> {
    return convertAll(entities, (entity) => this.convertToDTO(entity));
  }

  convertToEntities(dtos: DTO[]): Promise<Entity[]> {
    return convertAll(dtos, (dto) => this.convertToEntity(dto));
  }

  convertToCreateEntities(creates: C[]): Promise<CE[]> {
    return convertAll(creates, (create) => this.convertToCreateEntity(create));
  }
}

export function undecoratedAssembler({ name }: { name: string }): Error {
  return new Error(
    `Unable to determine DTO or Entity types for ${name}. Did you annotate your assembler with @Assembler`,
  );
}
