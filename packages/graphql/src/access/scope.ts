import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { GqlExecutionContext } from '@nestjs/graphql';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { Ambient, type Caller, type Class, type HookSource, processWide } from '../core.js';
import { injectRuntime, runtimeOf } from '../runtime.js';

/** What an interceptor tells the pipes and the body of one resolver call. Nest hands pipes no context. */
export interface Scope {
  caller: Caller;
  /** The hooks that have yet to run. */
  hooks: HookSource[];
  /** Validation runs beside the hooks' parameter, and tells it here that the arguments have passed. */
  isValid?: boolean;
  onValid?(): void;
}

const scopes = processWide('resolverScopes', () => new Ambient<Scope>());

export const currentScope = (): Scope | undefined => scopes.current;

/** An interceptor that opens a scope, with the given hooks or else those of the scope around it. */
export function scopeInterceptor(name: string, hooks?: () => HookSource[]): Class<NestInterceptor> {
  class ScopeInterceptor implements NestInterceptor {
    intercept(host: ExecutionContext, next: CallHandler): Observable<unknown> {
      const caller = runtimeOf(this).callers.of(GqlExecutionContext.create(host).getContext());
      const scope = { caller, hooks: hooks ? [...hooks()] : (currentScope()?.hooks ?? []) };
      return from(scopes.run(scope, () => lastValueFrom(next.handle(), { defaultValue: undefined })));
    }
  }
  Injectable()(ScopeInterceptor);
  injectRuntime(ScopeInterceptor);
  return Object.defineProperty(ScopeInterceptor, 'name', { value: name });
}
