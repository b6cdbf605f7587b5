import type { AnyFilter } from '../filter/filter.js';
import type { Limits } from '../limits.js';
import { type DtoModel, modelOf, type RelationModel } from '../model/dto-model.js';
import { withServiceNames } from '../model/filter-walk.js';
import { attachment } from '../support/attachment.js';
import { hasKeys, isRecord } from '../support/objects.js';
import { lowerFirst, quote, upperFirst } from '../support/text.js';
import type { Class, MaybePromise } from '../support/types.js';
import {
  type AuthorizationContext,
  type Authorizer,
  type AuthorizerOptions,
  type CustomAuthorizer,
  operation,
  OperationGroup,
} from './authorizer.js';

/** Whoever is asking, with the app's rules as they are instantiated for that request. */
export interface Caller {
  /** The GraphQL context, as rules receive it. */
  readonly context: unknown;
  readonly limits: Limits;
  authorizerOf(model: DtoModel): MaybePromise<Authorizer<unknown>>;
  instanceOf<T>(cls: Class<T>): MaybePromise<T>;
}

/** The rows of a DTO that the caller may access in an operation. */
export async function ownRule(caller: Caller, model: DtoModel, asked: AuthorizationContext): Promise<AnyFilter> {
  const authorizer = await caller.authorizerOf(model);
  return usableRule(model, await authorizer.authorize(caller.context, asked));
}

/** The rows of a relation that the caller may access in an operation. */
export async function relationRule(
  caller: Caller,
  owner: DtoModel,
  relation: RelationModel,
  asked: AuthorizationContext = readingOf(relation),
): Promise<AnyFilter> {
  const authorizer = await caller.authorizerOf(owner);
  return usableRule(relation.target(), await authorizer.authorizeRelation(relation.fieldName, caller.context, asked));
}

export function readingOf({ fieldName, many }: RelationModel): AuthorizationContext {
  return operation(`${many ? 'query' : 'find'}${upperFirst(fieldName)}`, OperationGroup.READ, many);
}

/** A fresh copy, as a service takes it. A rule that answers `false` must not be read as "no restriction". */
export function usableRule(model: DtoModel, rule: unknown): AnyFilter {
  if (rule == null) return {};
  if (!isRecord(rule))
    throw new Error(`An authorizer of ${model.name} must give a filter or throw, but gave ${quote(rule)}.`);
  return hasKeys(rule) ? trusted(withServiceNames(model, rule)) : {};
}

const trustedFilters = attachment<true>();

/** Marks a filter that is a rule or holds its rules already, so that no further rule restricts it. */
export function trusted(filter: AnyFilter): AnyFilter {
  trustedFilters.set(filter, true);
  return filter;
}

export const isTrusted = (filter: AnyFilter): boolean => trustedFilters.get(filter) ?? false;

/**
 * Completes a DTO's own rule. A relation is judged by the first that applies: the owner's `authorizeRelation`,
 * the relation's `auth` option, the related DTO's rule.
 */
export function completeAuthorizer(
  DTOClass: Class<unknown>,
  own: (AuthorizerOptions<unknown> & Pick<CustomAuthorizer<unknown>, 'authorizeRelation'>) | undefined,
  callerOf: (context: unknown) => Caller,
): Authorizer<unknown> {
  return {
    authorize: async (context, asked) => (await own?.authorize(context, asked)) ?? {},

    async authorizeRelation(name, context, asked) {
      const chosen = await own?.authorizeRelation?.(name, context, asked);
      if (chosen != null) return chosen;
      const { relations } = modelOf(DTOClass);
      const relation =
        relations.find(({ fieldName }) => fieldName === name) ??
        relations.find((declared) => lowerFirst(declared.name) === lowerFirst(name));
      if (!relation) return {};
      const authorizer = relation.auth ?? (await callerOf(context).authorizerOf(relation.target()));
      return (await authorizer.authorize(context, asked)) ?? {};
    },
  };
}
