import type { AuthorizerOptions } from '../access/authorizer.js';
import type { FieldRules } from '../access/field-rules.js';
import type { Class } from '../support/types.js';

/** All that the decorators say of a DTO, resolved once. Types, resolvers and access rules read only this. */
export interface DtoModel {
  readonly DTOClass: Class<unknown>;
  /** The name that clients know the type by. */
  readonly name: string;
  readonly fields: readonly FieldModel[];
  readonly relations: readonly RelationModel[];
}

export interface FieldModel {
  /** The name in code and in services. */
  readonly property: string;
  /** The name for clients. */
  readonly name: string;
  readonly nullable: boolean;
  readonly filterable: boolean;
  readonly rules: FieldRules | undefined;
  /** The model of the object that the field holds. It is a function, since DTOs may import each other. */
  embedded(): DtoModel | undefined;
}

export interface RelationModel {
  /** The name as declared, which is its key in filters. */
  readonly name: string;
  /** The name of the field that reads it. */
  readonly fieldName: string;
  /** The name for services. */
  readonly relationName: string;
  readonly many: boolean;
  readonly filterable: boolean;
  readonly auth: AuthorizerOptions<unknown> | undefined;
  target(): DtoModel;
}
