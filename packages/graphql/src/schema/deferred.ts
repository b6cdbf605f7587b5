import { once, SetupError } from '../core.js';
import { applyNotedDecorators, beforeNextSchema } from './nest.js';

const pending: (() => void)[] = [];
let isSettling = false;

export const isSettlingDeferred = (): boolean => isSettling;

/**
 * A type that is made at first use, and at the latest before the schema is built. By then every file has loaded,
 * so DTOs may import each other.
 */
export function deferred<T>(create: () => T): () => T {
  let get = once(create);
  defer(() => {
    try {
      get();
    } catch (error) {
      // Nest looks at every type of the process for each schema, and other apps must not trip over this one.
      get = () => String as T;
      throw error;
    }
  });
  return () => get();
}

export function defer(work: () => void): void {
  if (pending.push(work) > 1 || isSettling) return;
  beforeNextSchema(() => {
    const faults = settleDeferred();
    if (faults.length > 0) throw new SetupError(faults);
  });
}

/** Makes all that was deferred, and gives the faults that it met. */
export function settleDeferred(): string[] {
  if (isSettling || pending.length === 0) return [];
  isSettling = true;
  const faults = new Set<string>();
  try {
    applyNotedDecorators();
    // Work may defer further work, which this loop reaches too.
    for (const work of pending) for (const fault of faultsOf(work)) faults.add(fault);
    applyNotedDecorators();
  } finally {
    pending.length = 0;
    isSettling = false;
  }
  return [...faults];
}

/** Runs a step of the set-up, and gives what it threw as a list of faults. */
export function faultsOf(step: () => void): readonly string[] {
  try {
    step();
    return [];
  } catch (error) {
    return (error as SetupError).faults ?? [(error as Error).message];
  }
}
