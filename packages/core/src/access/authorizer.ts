/* eslint-disable @typescript-eslint/no-explicit-any -- each app has its own type of context */
import type { Filter } from '../filter/filter.js';
import { ClassRecord } from '../support/class-record.js';
import type { Class, MaybePromise } from '../support/types.js';

export enum OperationGroup {
  READ = 'read',
  AGGREGATE = 'aggregate',
  CREATE = 'create',
  UPDATE = 'update',
  DELETE = 'delete',
}

/** The operation that a rule is asked about. */
export interface AuthorizationContext {
  /** The name of the resolver's method, such as `queryMany`. */
  readonly operationName: string;
  readonly operationGroup: OperationGroup;
  /** Whether the operation leaves the data as it is. */
  readonly readonly: boolean;
  /** Whether it can concern more than one row. */
  readonly many: boolean;
}

export function operation(operationName: string, operationGroup: OperationGroup, many: boolean): AuthorizationContext {
  const readonly = operationGroup === OperationGroup.READ || operationGroup === OperationGroup.AGGREGATE;
  return Object.freeze({ operationName, operationGroup, readonly, many });
}

/** A rule as a plain object. It gives the filter for the rows that the caller may access, or throws to refuse. */
export interface AuthorizerOptions<DTO> {
  authorize(context: any, authorizationContext: AuthorizationContext): MaybePromise<Filter<DTO> | undefined>;
}

/** A rule as an injectable class. */
export interface CustomAuthorizer<DTO> {
  authorize(context: any, authorizationContext: AuthorizationContext): MaybePromise<Filter<DTO>>;
  /** The rule for one of the DTO's relations. Undefined leaves the choice to the relation and its DTO. */
  authorizeRelation?(
    relationName: string,
    context: any,
    authorizationContext: AuthorizationContext,
  ): MaybePromise<Filter<any> | undefined | null>;
}

/** The complete rules of a DTO, as `@InjectAuthorizer` gives them. */
export interface Authorizer<DTO> {
  authorize(context: any, authorizationContext: AuthorizationContext): Promise<Filter<DTO>>;
  authorizeRelation(
    relationName: string,
    context: any,
    authorizationContext: AuthorizationContext,
  ): Promise<Filter<any> | undefined>;
}

export type AuthorizerSource<DTO> = AuthorizerOptions<DTO> | Class<AuthorizerOptions<DTO>>;

export const authorizerSources = new ClassRecord<AuthorizerSource<any>>('authorizer');

/**
 * Limits a DTO to the rows that match a filter, on every path that leads to them. Subclasses do not inherit it.
 *
 * @example
 * @ObjectType('Customer')
 * @Authorize({ authorize: ({ req }) => ({ repId: { eq: req.user.id } }) })
 * class CustomerDto {}
 */
export function Authorize<DTO = any>(source: AuthorizerSource<DTO>): (DTOClass: Class<unknown>) => void {
  return (DTOClass) => authorizerSources.set(DTOClass, source);
}
