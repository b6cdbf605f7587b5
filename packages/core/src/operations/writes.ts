import { checkedWrite, type CheckedWrite, type DeferCheck } from '../access/checked-write.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { hooksOf, HookTypes, runAfterHooks } from '../hooks.js';
import { requireWithin } from '../limits.js';
import type { DeleteManyResponse, UpdateManyResponse, UpdateOneOptions } from '../services/options.js';
import { withTransaction } from '../services/transactions.js';
import type { Class, Id, Row } from '../support/types.js';
import type { Operation } from './operation.js';
import { authorizedFilter } from './reads.js';

// Each door validates its input, calls `requireWritable` on what the client sent and runs the before-hooks.
// These functions do the rest: the rule, the check after the write, and the after-hooks.

export interface WriteOperation extends Operation {
  /** Whether written rows must still match the rule. */
  readonly checkAfterWrite: boolean;
  /** The class of the input, whose hooks go before the DTO's. */
  readonly InputClass?: Class<unknown>;
  readonly useSoftDelete?: boolean;
  /** For a new row that is linked only later, and whose rule may go through that link. */
  readonly deferCheck?: DeferCheck;
}

export function createOne(op: WriteOperation, item: Row): Promise<Row> {
  const write = (): Promise<Row> => op.service.createOne(item);
  return checked(op, HookTypes.AFTER_CREATE_ONE, { inputs: [item], deferCheck: op.deferCheck, write });
}

export async function createMany(op: WriteOperation, items: Row[]): Promise<Row[]> {
  if (op.caller) requireWithin(op.caller.limits, 'createManyRows', items.length);
  return checked(op, HookTypes.AFTER_CREATE_MANY, { inputs: items, write: () => op.service.createMany(items) });
}

export function updateOne(op: WriteOperation, id: Id, update: Row, opts?: UpdateOneOptions<Row>): Promise<Row> {
  const write = (): Promise<Row> => op.service.updateOne(id, update, { ...opts, filter: ruleOf(op) });
  return checked(op, HookTypes.AFTER_UPDATE_ONE, { inputs: [update], write });
}

export async function updateMany(op: WriteOperation, update: Row, filter: AnyFilter): Promise<UpdateManyResponse> {
  const selects = await authorizedFilter(op, filter);
  const write = (): Promise<UpdateManyResponse> => op.service.updateMany(update, selects);
  return checked(op, HookTypes.AFTER_UPDATE_MANY, { inputs: [update], selects, write });
}

export function deleteOne(op: WriteOperation, id: Id): Promise<Row> {
  const opts = { filter: ruleOf(op), useSoftDelete: op.useSoftDelete ?? false };
  return withAfterHooks(op, HookTypes.AFTER_DELETE_ONE, () => op.service.deleteOne(id, opts));
}

export async function deleteMany(op: WriteOperation, filter: AnyFilter): Promise<DeleteManyResponse> {
  const selects = await authorizedFilter(op, filter);
  const opts = { useSoftDelete: op.useSoftDelete ?? false };
  return withAfterHooks(op, HookTypes.AFTER_DELETE_MANY, () => op.service.deleteMany(selects, opts));
}

const ruleOf = ({ rule }: Operation): Filter<Row> => (rule ?? {}) as Filter<Row>;

function checked<Result>(
  op: WriteOperation,
  after: HookTypes,
  write: Omit<CheckedWrite<Result>, 'type' | 'rule'>,
): Promise<Result> {
  const rule = op.checkAfterWrite ? ruleOf(op) : {};
  return withAfterHooks(op, after, () => checkedWrite(op.service, { ...write, type: op.model.name, rule }));
}

function withAfterHooks<Result>(op: WriteOperation, type: HookTypes, write: () => Promise<Result>): Promise<Result> {
  const { caller } = op;
  const hooks = hooksOf(type, op.InputClass, op.model.DTOClass);
  if (!caller || hooks.length === 0) return write();
  return withTransaction(async () => {
    const result = await write();
    await runAfterHooks(caller, hooks, result);
    return result;
  });
}
