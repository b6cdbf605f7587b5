/* eslint-disable @typescript-eslint/no-explicit-any -- each app has its own type of context */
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
}

/** Changes the input of an operation after it was validated. What it returns goes on to the service. */
export interface Hook<T, Context = any> {
  run(instance: T, context: Context): MaybePromise<T>;
}

/** A hook as a function, or as an injectable class. */
export type HookSource<H extends Hook<any> = Hook<any>> = H['run'] | Class<H>;

const recordOf = (type: HookTypes): ClassRecord<HookSource[]> => new ClassRecord(`hooks:${type}`);

export function recordHooks(type: HookTypes, hooks: HookSource[]): (target: Class<unknown>) => void {
  return (target) => recordOf(type).set(target, hooks);
}

/** The hooks of the first of the classes that has any of this type. */
export function hooksOf(type: HookTypes, ...classes: (Class<unknown> | undefined)[]): HookSource[] {
  return classes.map((cls) => cls && recordOf(type).inherited(cls)).find((hooks) => hooks?.length) ?? [];
}

export function isHookClass(hook: HookSource): hook is Class<Hook<unknown>> {
  return isClassWith(hook, 'run');
}

export async function runHooks<T>(hooks: readonly Hook<T>[], input: T, context: unknown): Promise<T> {
  let value = input;
  for (const hook of hooks) {
    value = await hook.run(value, context);
    if (value == null) throw new Error('A hook must return the input that it was given, or a replacement.');
  }
  return value;
}
