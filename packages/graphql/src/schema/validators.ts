import { type Class, ClassRecord, getOrCreate } from '../core.js';
import { isWhollyGenerated } from './declare.js';
import { isSettlingDeferred } from './deferred.js';

// For each object that it validates, class-validator goes through all the classes that it knows. So the many
// classes of generated resolvers stay unknown to it until a value of theirs is about to be validated.

const waiting = new ClassRecord<{ steps: (() => void)[]; isDue: boolean }>('waiting-validators');

/** Registers validators of a class: at once if the app can get hold of the class, and otherwise when they are due. */
export function addValidators(cls: Class<object>, register: () => void): void {
  const state = getOrCreate(waiting, cls, () => ({ steps: [], isDue: false }));
  state.steps.push(register);
  if (state.isDue || !isSettlingDeferred() || !isWhollyGenerated(cls)) withValidators(cls);
}

export function withValidators<C extends Class<object>>(cls: C): C {
  const state = waiting.get(cls);
  if (state) state.isDue = true;
  for (const register of state?.steps.splice(0) ?? []) register();
  return cls;
}

/** For a class that a factory may be handing to the app, although it was made earlier for a generated resolver. */
export const exposed = <C extends Class<object>>(cls: C): C => (isSettlingDeferred() ? cls : withValidators(cls));
