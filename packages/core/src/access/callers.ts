import { Global, type InjectionToken, Module } from '@nestjs/common';
import { type ContextId, ContextIdFactory, ModuleRef, ModulesContainer } from '@nestjs/core';
import { REQUEST_CONTEXT_ID } from '@nestjs/core/router/request/request-constants.js';
import { SetupError } from '../errors.js';
import { type Limits, resolveLimits } from '../limits.js';
import type { DtoModel } from '../model/dto-model.js';
import { ClassRecord } from '../support/class-record.js';
import { getOrCreate, once } from '../support/objects.js';
import type { Class, MaybePromise } from '../support/types.js';
import { type Authorizer, authorizerSources } from './authorizer.js';
import { type Caller, completeAuthorizer } from './caller.js';

export const CALLERS = 'quernel:callers';

/** Provided, in a global module, by whichever `forRoot` is given limits. */
export const LIMITS = 'quernel:limits';

const ownTokens = new ClassRecord<symbol>('authorizer-token');

/** Unlike the public token, it tells DTO classes of the same name apart. */
export function ownAuthorizerToken(DTOClass: Class<unknown>): symbol {
  return getOrCreate(ownTokens, DTOClass, () => Symbol(`${DTOClass.name}Authorizer`));
}

type Finder = (context: unknown) => MaybePromise<unknown>;

/** Makes the `Caller` of a request. Without a Nest app it knows only the rules and hooks that need no injection. */
export class Callers {
  private readonly finders = new Map<InjectionToken, Finder | null>();
  private readonly providers = once(
    () => new Map([...(this.modules?.values() ?? [])].flatMap(({ providers }) => [...providers])),
  );

  constructor(
    readonly limits: Limits = resolveLimits(),
    private readonly moduleRef?: ModuleRef,
    private readonly modules?: ModulesContainer,
  ) {}

  of(context: unknown): Caller {
    return {
      context,
      limits: this.limits,
      authorizerOf: (model) => this.authorizerFinder(model)(context) as MaybePromise<Authorizer<unknown>>,
      instanceOf: <T>(cls: Class<T>) => (this.finderOf(cls) ?? notProvided(cls.name))(context) as MaybePromise<T>,
    };
  }

  provides(token: InjectionToken): boolean {
    return this.providers().has(token);
  }

  private authorizerFinder({ DTOClass }: DtoModel): Finder {
    const provided = this.finderOf(ownAuthorizerToken(DTOClass));
    if (provided) return provided;
    const source = authorizerSources.get(DTOClass);
    if (typeof source === 'function') return notProvided(`${source.name}, the authorizer of ${DTOClass.name},`);
    return () => completeAuthorizer(DTOClass, source, (context) => this.of(context));
  }

  private finderOf(token: InjectionToken): Finder | null {
    return getOrCreate(this.finders, token, (): Finder | null => {
      const wrapper = this.providers().get(token);
      const { moduleRef } = this;
      if (!wrapper || !moduleRef) return null;
      if (wrapper.isDependencyTreeStatic() && !wrapper.isTransient) return () => wrapper.instance;
      return (context) => moduleRef.resolve(token, contextIdOf(moduleRef, context), { strict: false });
    });
  }
}

function notProvided(subject: string): never {
  throw new SetupError([`${subject} is provided by no module. List its DTO in "resolvers" or "dtos" of a forFeature.`]);
}

/** The id under which Nest keeps the request's instances, so that rules share them with resolvers and services. */
function contextIdOf(moduleRef: ModuleRef, context: unknown): ContextId {
  const request = (context ?? {}) as Record<symbol, ContextId>;
  const id = ContextIdFactory.getByRequest(request, ['req']);
  const isKnown = request[REQUEST_CONTEXT_ID] ?? (request as { req?: typeof request }).req?.[REQUEST_CONTEXT_ID];
  if (!isKnown) {
    Object.defineProperty(request, REQUEST_CONTEXT_ID, { value: id });
    moduleRef.registerRequestByContextId(id.getParent ? id.payload : request, id);
  }
  return id;
}

/** Every module that serves DTOs imports it, and Nest makes it once. */
@Global()
@Module({
  providers: [
    {
      provide: CALLERS,
      inject: [{ token: LIMITS, optional: true }, ModuleRef, ModulesContainer],
      useFactory: (limits: Limits | undefined, moduleRef: ModuleRef, modules: ModulesContainer) =>
        new Callers(limits, moduleRef, modules),
    },
  ],
  exports: [CALLERS],
})
export class AccessModule {}
