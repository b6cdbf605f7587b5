import { Logger } from '@nestjs/common';
import { withTransaction } from 'quernel/core';
import {
  afterCommit,
  inTransaction,
  isInTransaction,
  joinTransaction,
  type Transaction,
  type Transactional,
} from '../src/internal.js';

let log: string[];
beforeEach(() => void (log = []));

/** Notes each step, and fails the one that is named. A savepoint's name ends in one more `'`. */
function source(name: string, failing?: string): Transactional<Transaction & { label: string }> {
  const step = async (text: string) => {
    log.push(text);
    if (text === failing) throw new Error(`${text} failed`);
  };
  return {
    async begin(outer) {
      const label = outer ? `${outer.label}'` : name;
      await step(`begin ${label}`);
      return { label, commit: () => step(`commit ${label}`), rollback: () => step(`rollback ${label}`) };
    },
  };
}

type Source = ReturnType<typeof source>;
const write = (to: Source) => inTransaction(to, async () => void log.push('write'));
const read = (from: Source) => joinTransaction(from, async (open) => void log.push(`read ${open?.label ?? 'outside'}`));
const undo = () => Promise.reject(new Error('Undo'));
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

describe('withTransaction', () => {
  it('begins nothing that is not used, and leaves reads outside alone', async () => {
    expect(await withTransaction(() => isInTransaction())).toBe(true);
    await read(source('a'));
    expect([log, isInTransaction()]).toEqual([['read outside'], false]);
  });

  it('gives each write a savepoint, and lets no other work overlap it', async () => {
    const a = source('a');
    await withTransaction(() => Promise.all([write(a), read(a), write(a)]));
    expect(log.join()).toBe("begin a,begin a',write,commit a',read a,begin a',write,commit a',commit a");
  });

  it('does not deadlock on nested work that takes two sources in opposite orders', async () => {
    const [a, b] = [source('a'), source('b')];
    const both = (first: Source, second: Source) => withTransaction(() => read(first).then(() => read(second)));
    await withTransaction(() => Promise.all([both(a, b), both(b, a)]));
    expect(log.slice(-2)).toEqual(['commit a', 'commit b']);
  });

  it('rolls back the sources that have not committed when one commit fails', async () => {
    const sources = [source('a'), source('b', 'commit b'), source('c')];
    const work = withTransaction(() => Promise.all([...sources.map(read), afterCommit(() => log.push('told'))]));
    await expect(work).rejects.toThrow('commit b failed');
    expect(log.slice(6)).toEqual(['commit a', 'commit b', 'rollback b', 'rollback c']);
  });

  it("reports the work's error, not that of the rollback", async () => {
    await expect(inTransaction(source('a', 'rollback a'), undo)).rejects.toThrow('Undo');
  });

  it('cannot commit once a part of it could not be undone', async () => {
    const a = source('a', "rollback a'");
    await expect(withTransaction(() => inTransaction(a, undo).catch(() => 'ignored'))).rejects.toThrow(
      'none of its work is kept',
    );
    expect(log.at(-1)).toBe('rollback a');
  });

  it('waits for a write that is under way, and leaves later work outside', async () => {
    const a = source('a');
    let later: Promise<unknown> | undefined;
    await withTransaction(() => {
      later = inTransaction(a, nextTurn)
        .then(nextTurn)
        .then(() => read(a));
    });
    await later;
    expect(log.join()).toBe("begin a,begin a',commit a',commit a,read outside");
  });

  it('keeps in the transaction what a finished part of it has started', async () => {
    const a = source('a');
    await withTransaction(async () => {
      const { started } = await withTransaction(() => ({ started: nextTurn().then(() => read(a)) }));
      await started;
    });
    expect(log).toEqual(['begin a', 'read a', 'commit a']);
  });
});

describe('afterCommit', () => {
  it('runs at once outside a transaction, and only then gives a promise', async () => {
    const done = afterCommit(() => log.push('told'));
    expect(log).toEqual(['told']);
    await expect(done).resolves.toBeUndefined();
    await expect(afterCommit(undo)).rejects.toThrow('Undo');
    expect(await withTransaction(() => [afterCommit(() => {})])).toEqual([undefined]);
  });

  it('runs in order and outside the transaction, without those of a part that was undone', async () => {
    const a = source('a');
    const note = (text: string) => afterCommit(() => log.push(`${text} ${isInTransaction()}`));
    await inTransaction(a, async () => {
      note('first');
      await withTransaction(() => (note('undone'), undo())).catch(() => undefined);
      await withTransaction(() => note('second'));
    });
    expect(log).toEqual(['begin a', 'commit a', 'first false', 'second false']);
  });

  it('logs a callback that fails, since the work is committed all the same', async () => {
    const logged = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => {});
    expect(await withTransaction(() => (afterCommit(undo), afterCommit(() => log.push('told')), 'result'))).toBe(
      'result',
    );
    expect([log, logged.mock.calls]).toEqual([['told'], [[new Error('Undo')]]]);
    logged.mockRestore();
  });
});
