import { UseFilters, UseGuards, UseInterceptors, UsePipes } from '@nestjs/common';
import { Args, Mutation, Query, Resolver, type ReturnTypeFunc, Subscription } from '@nestjs/graphql';
import { ruleParameter } from '../access/grant.js';
import { type Class, hooksOf, type HookTypes, operation, type OperationGroup } from '../core.js';
import { type Model, modelOf } from '../dto/model.js';
import { HookInterceptor } from '../hooks.js';
import { MutationArgsType } from '../mutations/input-types.js';
import { injectRuntime, type Service } from '../runtime.js';
import { checkingPipe } from '../schema/checked-input.js';
import { deferred } from '../schema/deferred.js';
import { withValidators } from '../schema/validators.js';
import type { GraphQLPubSub } from '../subscriptions/pub-sub.js';
import { type ResolverNote, resolverNotes } from './notes.js';
import type { Enhancers, OperationOpts } from './options.js';
import { hookPipe, sentArgs } from './sent-args.js';
import { validationShortcut } from './validation-shortcut.js';

export interface ResolverInstance {
  readonly service: Service;
  readonly pubSub?: GraphQLPubSub;
}

/** A resolver class while its methods are being added. */
export interface Shell extends ResolverNote {
  cls: Class<ResolverInstance>;
}

class WithService {
  constructor(readonly service: Service) {}
}

/** An abstract resolver of a DTO, with no methods of its own yet. */
export function shellOf(DTOClass: Class<unknown>, Base: Class<object> = WithService): Shell {
  const model = modelOf(DTOClass);
  const cls = Object.defineProperty(class extends Base {}, 'name', { value: `${model.name}BaseResolver` });
  Resolver(() => DTOClass, { isAbstract: true })(cls);
  if (!resolverNotes.inherited(Base)) injectRuntime(cls);
  const shell: Shell = { cls: cls as Class<ResolverInstance>, model, fields: new Map(), inputs: new Map() };
  resolverNotes.set(cls, shell);
  return shell;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each method has parameters of its own
export type Method = (this: any, ...parameters: any[]) => unknown;

/** Adds a method as if it had been written in the class, below the given decorators. */
export function defineMethod(
  { cls: { prototype } }: Shell,
  name: string,
  method: Method,
  decorators: MethodDecorator[] = [],
): void {
  const value = Object.defineProperty(method, 'name', { value: name });
  const descriptor = { value, writable: true, configurable: true };
  Object.defineProperty(prototype, name, descriptor);
  Object.defineProperty(prototype, name, Reflect.decorate(decorators, prototype, name, descriptor));
}

export function enhancerDecorators({ guards, interceptors, pipes, filters, decorators }: Enhancers): MethodDecorator[] {
  return [
    ...(guards?.length ? [UseGuards(...guards)] : []),
    ...(interceptors?.length ? [UseInterceptors(...interceptors)] : []),
    ...(pipes?.length ? [UsePipes(...pipes)] : []),
    ...(filters?.length ? [UseFilters(...filters)] : []),
    // Decorators are applied from the last to the first, and the innermost level is to have the last word.
    ...((decorators ?? []) as MethodDecorator[]).toReversed(),
  ];
}

export interface Parameter {
  decorator: ParameterDecorator;
  /** The class that pipes are told of. */
  type?: () => Class<unknown>;
}

export function defineParameters({ cls: { prototype } }: Shell, method: string, parameters: Parameter[]): void {
  const types: unknown[] = parameters.map(() => Object);
  parameters.forEach(({ type }, index) => type && Object.defineProperty(types, index, { get: type, enumerable: true }));
  Reflect.defineMetadata('design:paramtypes', types, prototype, method);
  parameters.forEach(({ decorator }, index) => decorator(prototype, method, index));
}

export function argsParameter(type: () => Class<object>): Parameter {
  return { decorator: Args({ type }, checkingPipe(type)), type: () => withValidators(type()) };
}

/** A field of `Query`, `Mutation` or `Subscription`, and the method that serves it. */
export interface RootOperation {
  kind: 'query' | 'mutation' | 'subscription';
  /** The name of the method, which is also what authorizers are told. */
  method: string;
  /** The name of the field, unless the options give another. */
  field: string;
  opts: OperationOpts;
  group: OperationGroup;
  many: boolean;
  returns(): unknown;
  /** The class of all its arguments, or that of its one argument `input`. */
  args?(): Class<object>;
  input?(): Class<object>;
  hooks?: [type: HookTypes, ...owners: (Class<unknown> | undefined)[]];
  /** The parameters between the arguments and the rule, and those after it. */
  before?: Parameter[];
  after?: Parameter[];
  run: Method;
}

const ROOTS = { query: Query, mutation: Mutation, subscription: Subscription };

/** A disabled operation keeps its method, for subclasses to call. */
export function defineOperation(shell: Shell, spec: RootOperation): void {
  const { method, opts, run } = spec;
  if (opts.disabled) return defineMethod(shell, method, run);

  const input = spec.input && deferred(spec.input);
  const args = input ? deferred(() => MutationArgsType(input())) : spec.args && deferred(spec.args);
  const [hookType, ...owners] = spec.hooks ?? [];
  const hookOwner = hookType && owners.find((owner) => hooksOf(hookType, owner).length > 0);
  const parameterOf = (type: () => Class<object>): Parameter => {
    const shortcut = validationShortcut(shell, opts, type);
    if (input && hookType) return { decorator: sentArgs('input', type, shortcut.pipe), type: shortcut.type };
    const hooks = hookOwner ? [hookPipe('args')] : [];
    const decorator = Args({ type }, shortcut.pipe, checkingPipe(type, Boolean(hookType)), ...hooks);
    return { decorator, type: shortcut.type };
  };
  const asked = operation(method, spec.group, spec.many);
  defineParameters(shell, method, [
    ...(args ? [parameterOf(args)] : []),
    ...(spec.before ?? []),
    { decorator: ruleParameter({ modelIn: (): Model => shell.model, asked }) },
    ...(spec.after ?? []),
  ]);

  const { name = spec.field, description, complexity } = opts;
  defineMethod(shell, method, run, [
    ROOTS[spec.kind](deferred(spec.returns) as ReturnTypeFunc, { name, description, complexity } as object),
    ...(hookType && hookOwner ? [UseInterceptors(HookInterceptor(hookType, hookOwner))] : []),
    ...enhancerDecorators(opts),
  ]);
  shell.fields.set(method, name);
  if (input) shell.inputs.set(method, input);
}
