import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { Query } from '../query/query.js';
import { getOrCreate } from '../support/objects.js';
import type { Class, DeepPartial, Row } from '../support/types.js';
import { AbstractAssembler, type Assembler, assemblersOfDto } from './assembler.js';
import { instantiate, isInert } from './instantiate.js';
import { type AssemblerSerializer, deserializers, serializers } from './serializers.js';

// Subclasses edit the result of `super.convertToDTO()` at once, or override it to return a promise. No other type allows both.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Converted = any;

const serializerCache = new WeakMap<object, AssemblerSerializer<never> | null>();

/**
 * Converts rows with class-transformer, and leaves queries and aggregates as they are. Its single-item methods
 * return at once; a subclass may make its own asynchronous.
 *
 * @example
 * @Assembler(UserDto, User)
 * class UserAssembler extends ClassTransformerAssembler<UserDto, User> {
 *   override async convertToDTO(user: User): Promise<UserDto> {
 *     const dto = await super.convertToDTO(user);
 *     dto.fullName = `${user.firstName} ${user.lastName}`;
 *     return dto;
 *   }
 * }
 */
export abstract class ClassTransformerAssembler<DTO, Entity> extends AbstractAssembler<DTO, Entity> {
  convertToDTO(entity: Entity): Converted {
    return this.convert(this.DTOClass, this.toPlain(entity));
  }

  convertToEntity(dto: DTO): Converted {
    return this.convert(this.EntityClass, this.toPlain(dto));
  }

  convertToCreateEntity(create: DeepPartial<DTO>): Converted {
    return this.convert(this.EntityClass, create as object);
  }

  convertToUpdateEntity(update: DeepPartial<DTO>): Converted {
    const entity = this.convert(this.EntityClass, update as object) as Row;
    // What a deserializer builds may keep its state in properties that a blank one has too.
    if (deserializers.inherited(this.EntityClass)) return entity;
    // An entity's initial values are for new rows; in an update they would overwrite what is stored.
    const blank = this.convert(this.EntityClass, {}) as Row;
    for (const key of Object.keys(blank)) {
      if (blank[key] !== undefined && (update as Row)[key] === undefined) delete entity[key];
    }
    return entity;
  }

  convertQuery(query: Query<DTO>): Query<Entity> {
    return query as unknown as Query<Entity>;
  }

  convertAggregateQuery(aggregate: AggregateQuery<DTO>): AggregateQuery<Entity> {
    return aggregate as unknown as AggregateQuery<Entity>;
  }

  convertAggregateResponse(aggregate: AggregateResponse<Entity>): AggregateResponse<DTO> {
    return aggregate as unknown as AggregateResponse<DTO>;
  }

  /** Makes an instance of a class from plain values. */
  convert<T>(cls: Class<T>, plain: object): T {
    return instantiate(cls, plain);
  }

  /** The plain values of a DTO or an entity. */
  toPlain(instance: Entity | DTO): object {
    const owner = (instance as object).constructor ?? Object;
    const serialize = getOrCreate(serializerCache, owner, () => serializers.inherited(owner) ?? null);
    return serialize ? serialize(instance as never) : (instance as object);
  }
}

/**
 * The assembler of a pair that has none of its own.
 *
 * @example
 * new AssemblerQueryService(new DefaultAssembler(UserDto, User), users);
 */
export class DefaultAssembler<DTO, Entity> extends ClassTransformerAssembler<DTO, Entity> {
  constructor(DTOClass: Class<DTO>, EntityClass: Class<Entity>) {
    super(DTOClass, EntityClass);
  }
}

/**
 * Finds the assembler of a pair.
 *
 * @example
 * const dto = await AssemblerFactory.getAssembler(UserDto, User).convertToDTO(user);
 */
export class AssemblerFactory {
  /**
   * A new instance, made without dependency injection, of the assembler that is registered for the pair, or else
   * for exactly one subclass of the entity, or else of the default one.
   */
  static getAssembler<DTO, Entity, C = DeepPartial<DTO>, CE = DeepPartial<Entity>, U = C, UE = CE>(
    DTOClass: Class<DTO>,
    EntityClass: Class<Entity>,
  ): Assembler<DTO, Entity, C, CE, U, UE> {
    const registered = assemblersOfDto.get(DTOClass);
    const ofSubclasses = [...(registered ?? [])].filter(([entity]) => entity.prototype instanceof EntityClass);
    const AssemblerClass = registered?.get(EntityClass) ?? (ofSubclasses.length === 1 ? ofSubclasses[0][1] : undefined);
    if (AssemblerClass) return new AssemblerClass();
    return new DefaultAssembler(DTOClass, EntityClass) as unknown as Assembler<DTO, Entity, C, CE, U, UE>;
  }
}

/** Whether an assembler leaves the names of fields alone. */
export function keepsNames(assembler: { convertQuery: unknown }): boolean {
  return assembler.convertQuery === ClassTransformerAssembler.prototype.convertQuery;
}

/** Whether an assembler does nothing but copy properties. */
export function onlyCopies(assembler: object): boolean {
  const { constructor, DTOClass, EntityClass } = assembler as DefaultAssembler<unknown, unknown>;
  return constructor === DefaultAssembler && isInert(DTOClass) && isInert(EntityClass);
}
