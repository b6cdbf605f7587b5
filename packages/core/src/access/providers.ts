import type { Provider } from '@nestjs/common';
import { hooksOf, HookTypes, isHookClass } from '../hooks.js';
import type { Class } from '../support/types.js';
import { authorizerSources, type CustomAuthorizer } from './authorizer.js';
import { completeAuthorizer } from './caller.js';
import { CALLERS, type Callers, ownAuthorizerToken } from './callers.js';
import { fieldRules, isRuleClass } from './field-rules.js';

/** A DTO with the classes of its inputs, which may carry hooks. */
export interface DtoClasses {
  DTOClass: Class<unknown>;
  CreateDTOClass?: Class<unknown>;
  UpdateDTOClass?: Class<unknown>;
}

export const authorizerToken = (DTOClass: Class<unknown>): string => `${DTOClass.name}Authorizer`;

export const customAuthorizerToken = (DTOClass: Class<unknown>): string => `${DTOClass.name}CustomAuthorizer`;

/** Provides the DTOs' authorizers, and their hooks and field rules that are classes. The module imports `AccessModule`. */
export function dtoProviders(dtos: readonly DtoClasses[]): Provider[] {
  const DTOClasses = [...new Set(dtos.map(({ DTOClass }) => DTOClass))];
  const hookOwners = dtos.flatMap(({ DTOClass, CreateDTOClass, UpdateDTOClass }) => [
    DTOClass,
    CreateDTOClass,
    UpdateDTOClass,
  ]);
  const hooks = hookOwners.flatMap((owner) => Object.values(HookTypes).flatMap((type) => hooksOf(type, owner)));
  const classes = new Set<Class<unknown>>([...hooks.filter(isHookClass), ...DTOClasses.flatMap(ruleClassesOf)]);
  return [...DTOClasses.flatMap(authorizerProviders), ...classes];
}

/** The field rules of a DTO that are classes. */
export function ruleClassesOf(DTOClass: Class<unknown>): Class<unknown>[] {
  const rules = fieldRules.lineage(DTOClass).flatMap((byProperty) => [...byProperty.values()]);
  return rules.flatMap(({ read, write }): unknown[] => [read, write]).filter(isRuleClass);
}

function authorizerProviders(DTOClass: Class<unknown>, _: number, all: Class<unknown>[]): Provider[] {
  const source = authorizerSources.get(DTOClass);
  // Apps replace the provider with the public name, but DTO classes that share a name must not share a rule.
  const hasPublicName = all.find(({ name }) => name === DTOClass.name) === DTOClass;
  const complete = hasPublicName ? authorizerToken(DTOClass) : ownAuthorizerToken(DTOClass);
  const custom = hasPublicName ? customAuthorizerToken(DTOClass) : Symbol(customAuthorizerToken(DTOClass));
  const isClass = typeof source === 'function';
  return [
    ...(isClass ? [{ provide: custom, useClass: source }] : []),
    {
      provide: complete,
      inject: isClass ? [CALLERS, custom] : [CALLERS],
      useFactory: (callers: Callers, own = source as CustomAuthorizer<unknown> | undefined) =>
        completeAuthorizer(DTOClass, own, (context) => callers.of(context)),
    },
    ...(hasPublicName ? [{ provide: ownAuthorizerToken(DTOClass), useExisting: complete }] : []),
  ];
}
