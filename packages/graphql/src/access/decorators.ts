import { type ExecutionContext, Inject, type NestInterceptor } from '@nestjs/common';
import { INTERCEPTORS_METADATA } from '@nestjs/common/constants.js';
import {
  type AuthorizationContext,
  type Authorizer,
  authorizerToken,
  type Class,
  ClassRecord,
  customAuthorizerToken,
  mergeDefined,
  operation,
  OperationGroup,
} from '../core.js';
import { type Model, modelOf } from '../dto/model.js';
import { resolverNotes } from '../resolvers/notes.js';
import { ruleParameter } from './grant.js';
import { scopeInterceptor } from './scope.js';

/** What nestjs-query adds to the GraphQL context. Here nothing is added; use `@InjectAuthorizer` instead. */
export interface AuthorizerContext<DTO> {
  authorizer: Authorizer<DTO>;
}

/**
 * Injects the complete rules of a DTO that is listed in a `forFeature`.
 *
 * @example
 * constructor(@InjectAuthorizer(CustomerDto) private authorizer: Authorizer<CustomerDto>) {}
 */
export const InjectAuthorizer = <DTO>(DTOClass: Class<DTO>): ReturnType<typeof Inject> =>
  Inject(authorizerToken(DTOClass));

/**
 * Injects the instance of the class that was given to a DTO's `@Authorize`.
 *
 * @example
 * constructor(@InjectCustomAuthorizer(CustomerDto) private rules: CustomerAuthorizer) {}
 */
export const InjectCustomAuthorizer = <DTO>(DTOClass: Class<DTO>): ReturnType<typeof Inject> =>
  Inject(customAuthorizerToken(DTOClass));

const authorizedDtos = new ClassRecord<Class<unknown>>('authorized-dto');

/**
 * Names the DTO whose rules `@AuthorizerFilter` gives in a hand-written resolver. Under it, `createFromPromise` also
 * keeps a client's filter and order from seeing hidden related rows and hidden fields.
 *
 * @example
 * @Resolver(() => CustomerDto)
 * @UseInterceptors(AuthorizerInterceptor(CustomerDto))
 * class CustomerResolver {}
 */
export function AuthorizerInterceptor<DTO>(DTOClass: Class<DTO>): Class<NestInterceptor> {
  const interceptor = scopeInterceptor(`${DTOClass.name}AuthorizerInterceptor`);
  authorizedDtos.set(interceptor, DTOClass);
  return interceptor;
}

/** Read from the declarations, because Nest runs no interceptors on field resolvers unless it is told to. */
function authorizedModelIn(host: ExecutionContext): Model | undefined {
  const interceptors = [host.getClass(), host.getHandler()].flatMap(
    (target) => (Reflect.getMetadata(INTERCEPTORS_METADATA, target) ?? []) as object[],
  );
  const DTOClass = interceptors.map((interceptor) => authorizedDtos.get(interceptor)).findLast(Boolean);
  return DTOClass ? modelOf(DTOClass) : resolverNotes.inherited(host.getClass())?.model;
}

/** An operation's name, or the parts of its context. What is left out is inferred from the name. */
export type OperationDescription =
  | string
  | Partial<Omit<AuthorizationContext, 'operationGroup'> & { operationGroup: OperationGroup | `${OperationGroup}` }>;

function describedOperation(method: string, description: OperationDescription = {}): AuthorizationContext {
  const given = typeof description === 'string' ? { operationName: description } : description;
  const { operationName: name = method } = given;
  const startsWith = (...verbs: string[]): boolean => verbs.some((verb) => name.toLowerCase().startsWith(verb));
  const group =
    (given.operationGroup as OperationGroup) ?? Object.values(OperationGroup).find((each) => startsWith(each));
  const inferred = {
    ...operation(name, group ?? OperationGroup.READ, startsWith('query', 'aggregate') || /many$/i.test(name)),
    // An unknown verb may stand for anything, so it does not get the rights of a read.
    ...(!given.operationGroup && { readonly: startsWith('query', 'find', 'aggregate') }),
  };
  return Object.freeze(mergeDefined<AuthorizationContext>(inferred, given as Partial<AuthorizationContext>));
}

function ruleDecorator(description: OperationDescription | undefined, relationName?: string): ParameterDecorator {
  return (target, method, index) => {
    const asked = describedOperation(String(method), description);
    ruleParameter({ modelIn: authorizedModelIn, asked, relationName })(target, method, index);
  };
}

/**
 * Gives the filter for the rows that the caller may access, under an `AuthorizerInterceptor` or in a subclass of a
 * generated resolver.
 *
 * @example
 * topCustomers(@AuthorizerFilter({ operationGroup: OperationGroup.READ, many: true }) rule: Filter<CustomerDto>) {}
 */
export const AuthorizerFilter = (description?: OperationDescription): ParameterDecorator => ruleDecorator(description);

/**
 * Like `@AuthorizerFilter`, for the rows of one of the DTO's relations.
 *
 * @example
 * queryLatestInvoices(@RelationAuthorizerFilter('invoices') rule: Filter<InvoiceDto>) {}
 */
export const RelationAuthorizerFilter = (
  relationName: string,
  description?: OperationDescription,
): ParameterDecorator => ruleDecorator(description, relationName);
