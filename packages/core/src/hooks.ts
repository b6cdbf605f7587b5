/* eslint-disable @typescript-eslint/no-explicit-any -- each app has its own type of context */
import type { Caller } from './access/caller.js';
import { ClassRecord } from './support/class-record.js';
import { isClassWith } from './support/objects.js';
import type { Class, MaybePromise } from './support/types.js';

export enum HookTypes {
  BEFORE_CREATE_ONE = 'BeforeCreateOne',
  BEFORE_CREATE_MANY = 'BeforeCreateMany',
  BEFORE_UPDATE_ONE = 'BeforeUpdateOne',
  BEFORE_UPDATE_MANY = 'BeforeUpdateMany',
  BEFORE_DELETE_ONE = 'BeforeDeleteOne',
  BEFORE_DELETE_MANY = 'BeforeDeleteMany',
  BEFORE_QUERY_MANY = 'BeforeQueryMany',
  BEFORE_FIND_ONE = 'BeforeFindOne',
  AFTER_CREATE_ONE = 'AfterCreateOne',
  AFTER_CREATE_MANY = 'AfterCreateMany',
  AFTER_UPDATE_ONE = 'AfterUpdateOne',
  AFTER_UPDATE_MANY = 'AfterUpdateMany',
  AFTER_DELETE_ONE = 'AfterDeleteOne',
  AFTER_DELETE_MANY = 'AfterDeleteMany',
}

/** Changes the input of an operation after it was validated. What it returns goes on to the service. */
export interface Hook<T, Context = any> {
  run(instance: T, context: Context): MaybePromise<T>;
}

/** Sees the result of a write inside its transaction. If it throws, the write is undone. */
export interface AfterHook<Result, Context = any> {
  run(result: Result, context: Context): unknown;
}

/** A hook as a function, or as an injectable class. */
export type HookSource<H extends AfterHook<any> = AfterHook<any>> = H['run'] | Class<H>;

const recordOf = (type: HookTypes): ClassRecord<HookSource[]> => new ClassRecord(`hooks:${type}`);

export function recordHooks(type: HookTypes, hooks: HookSource[]): ClassDecorator {
  return (target) => recordOf(type).set(target, hooks);
}

/** The hooks of the first of the classes that has any of this type. */
export function hooksOf(type: HookTypes, ...classes: (Class<unknown> | undefined)[]): HookSource[] {
  return classes.map((cls) => cls && recordOf(type).inherited(cls)).find((hooks) => hooks?.length) ?? [];
}

export function isHookClass(hook: HookSource): hook is Class<Hook<unknown>> {
  return isClassWith(hook, 'run');
}

async function runHook(caller: Caller, hook: HookSource, value: unknown): Promise<unknown> {
  return isHookClass(hook) ? (await caller.instanceOf(hook)).run(value, caller.context) : hook(value, caller.context);
}

/** Runs each hook on the result of the one before. */
export async function runBeforeHooks<T>(caller: Caller, hooks: readonly HookSource[], input: T): Promise<T> {
  let value = input;
  for (const hook of hooks) {
    value = (await runHook(caller, hook, value)) as T;
    if (value == null) throw new Error('A hook must return the input that it was given, or a replacement.');
  }
  return value;
}

export async function runAfterHooks(caller: Caller, hooks: readonly HookSource[], result: unknown): Promise<void> {
  for (const hook of hooks) await runHook(caller, hook, result);
}
