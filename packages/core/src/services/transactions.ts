import { Logger } from '@nestjs/common';
import { Ambient } from '../support/ambient.js';
import { processWide } from '../support/objects.js';
import { type Transaction, type Transactional, TransactionScope } from './transaction-scope.js';

const scopes = processWide('transactionScopes', () => new Ambient<TransactionScope>());

/**
 * Runs work so that everything it does through quernel's services is committed together, or undone if it throws.
 * Each data source gets one transaction, begun at its first use. A call inside another is a savepoint.
 *
 * @example
 * await withTransaction(async () => {
 *   const order = await orders.createOne({ customerId });
 *   await lines.createMany(items.map((item) => ({ ...item, orderId: order.id })));
 * });
 */
export function withTransaction<R>(work: () => R | Promise<R>): Promise<R> {
  return runScope(true, async () => work());
}

/** For an adapter's writes: runs work in a new transaction of a data source, or in a savepoint of the open one. */
export function inTransaction<T extends Transaction, R>(
  source: Transactional<T>,
  work: (transaction: T) => Promise<R>,
): Promise<R> {
  return runScope(true, async (scope) => work(await scope.enlist(source)));
}

/** For an adapter's reads: runs work in the open transaction, or at once without one if none is open. */
export function joinTransaction<T extends Transaction, R>(
  source: Transactional<T>,
  work: (transaction: T | undefined) => Promise<R>,
): Promise<R> {
  return isInTransaction() ? runScope(false, async (scope) => work(await scope.enlist(source))) : work(undefined);
}

export const isInTransaction = (): boolean => scopes.current !== undefined;

/**
 * Runs a callback after the outermost transaction has committed, and never if this part of it is undone. Outside
 * any transaction it runs at once, and only then is a promise returned.
 */
export function afterCommit(callback: () => unknown): Promise<void> | undefined {
  return scopes.current?.defer(callback) ? undefined : (async () => void (await callback()))();
}

async function runScope<R>(isAtomic: boolean, work: (scope: TransactionScope) => Promise<R>): Promise<R> {
  const scope = new TransactionScope(scopes.current, isAtomic);
  const undo = (error: unknown): Promise<never> => scope.rollback(error).then(() => Promise.reject(error));
  // The rollback runs inside the scope, so that work which is still under way is refused and does not go on outside.
  const result = await scopes.run(scope, () => work(scope).catch(undo));
  const due = await scope.commit().catch(undo);
  for (const callback of due) {
    try {
      await callback();
    } catch (error) {
      // The work is committed, so its caller must not hear that it failed.
      new Logger('quernel').error(error);
    }
  }
  return result;
}
