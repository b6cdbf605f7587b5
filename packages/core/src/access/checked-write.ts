import { ConflictError, outsideRule } from '../errors.js';
import type { AnyFilter } from '../filter/filter.js';
import { restrictsNothing } from '../filter/parse.js';
import type { UpdateManyResponse } from '../services/options.js';
import { type QueryService, storeOf } from '../services/query-service.js';
import type { Row } from '../support/types.js';
import { verdictFromValues } from './verdict.js';

/** Puts a check off until the end of the larger write, in the same transaction, that this one is a part of. */
export type DeferCheck = (check: () => Promise<void>) => void;

export interface CheckedWrite<Result> {
  /** The type's name, for the error. */
  type: string;
  /** What the written rows must match. */
  rule: AnyFilter;
  /** The values to be written. */
  inputs: readonly Row[];
  /** The rows that an update of many will change. */
  selects?: AnyFilter;
  deferCheck?: DeferCheck;
  write(): Promise<Result>;
}

/**
 * Runs a write and undoes it unless its rows match the rule afterwards. A service without transactions cannot undo
 * anything, so there the inputs are judged beforehand, as far as they tell.
 */
export async function checkedWrite<Result>(
  service: QueryService<unknown>,
  { type, rule, inputs, selects, deferCheck, write }: CheckedWrite<Result>,
): Promise<Result> {
  if (restrictsNothing(rule)) return write();
  const store = storeOf(service);
  if (!store || store.canUndo?.() === false) {
    if (inputs.some((input) => verdictFromValues(input, rule) === false)) throw outsideRule(type);
    return write();
  }
  return store.transaction(async () => {
    const selected = selects && (await store.track({ filter: selects }));
    const result = await write();
    const written = selected ?? (await store.track([result].flat()));
    const check = async (): Promise<void> => {
      const matches = await written.match(rule);
      if (matches.includes(false)) throw outsideRule(type);
      if (selected && (result as UpdateManyResponse).updatedCount > matches.length) {
        // A row came to match between the two statements, and nothing has checked it.
        throw new ConflictError(`Another request changed ${type} at the same time. Try again.`);
      }
    };
    await (deferCheck ? deferCheck(check) : check());
    return result;
  });
}
