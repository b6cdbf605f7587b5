import { getOrCreate } from '../support/objects.js';
import { Turns } from '../support/turns.js';

/** A transaction or a savepoint of a database. */
export interface Transaction {
  /** Must reject unless all the work is kept. `rollback` is called then. */
  commit(): Promise<unknown>;
  /** If a savepoint's rollback rejects, the transactions around it can no longer commit. */
  rollback(): Promise<unknown>;
}

/** An adapter's side of a data source. It is told from others by identity, so keep one for each. */
export interface Transactional<T extends Transaction> {
  /** Begins a transaction, or a savepoint inside `outer`. */
  begin(outer: T | undefined): Promise<T>;
}

/**
 * One piece of work inside a transaction, or the whole of it. Scopes form a tree. The children of a scope share its
 * connections, and savepoints must not overlap, so a child holds its parent's turn from its first use to its end.
 */
export class TransactionScope {
  /** What is to run once the outermost scope has committed. */
  private deferred: (() => unknown)[] = [];
  private readonly enlisted = new Map<Transactional<Transaction>, Promise<Transaction>>();
  private readonly begun: Transaction[] = [];
  private readonly turns = new Turns();
  private entering: Promise<void> | undefined;
  private releaseTurn: (() => void) | undefined;
  private committed = false;
  private failure: { cause: unknown } | undefined;

  constructor(
    private parent: TransactionScope | undefined,
    /** Whether the work can be undone alone, which takes a savepoint. */
    private readonly isAtomic: boolean,
  ) {}

  /** The scope's transaction on a data source, begun at first use. */
  enlist<T extends Transaction>(source: Transactional<T>): Promise<T> {
    return getOrCreate(this.enlisted, source, async () => {
      await (this.entering ??= this.enter());
      const outer = await this.parent?.enlist(source);
      if (outer && !this.isAtomic) return outer;
      const transaction = await source.begin(outer);
      this.begun.push(transaction);
      return transaction;
    }) as Promise<T>;
  }

  /** Keeps a callback until the outermost commit. False if that has happened already. */
  defer(callback: () => unknown): boolean {
    if (this.committed) return this.parent?.defer(callback) ?? false;
    this.deferred.push(callback);
    return true;
  }

  /** Keeps the work, and gives the callbacks that are due now. */
  commit(): Promise<(() => unknown)[]> {
    return this.turns.take(async () => {
      this.requireNoFailure();
      for (; this.begun.length > 0; this.begun.shift()) await this.begun[0].commit();
      this.committed = true;
      this.releaseTurn?.();
      return this.deferred.filter((callback) => !this.defer(callback));
    });
  }

  /** Undoes the work, after the child that is running has ended. The children that still wait are refused. */
  rollback(cause: unknown): Promise<void> {
    this.failure ??= { cause };
    this.deferred = [];
    return this.turns.take(async () => {
      for (const transaction of this.begun) await transaction.rollback().catch(() => this.parent?.doom(cause));
      this.releaseTurn?.();
    });
  }

  private async enter(): Promise<void> {
    this.requireNoFailure();
    // Work that nobody waited for may outlive its parent, and then belongs to the next scope out.
    for (; this.parent; this.parent = this.parent.parent) {
      this.releaseTurn = await this.parent.turns.acquire();
      if (!this.parent.committed) break;
      this.releaseTurn();
    }
    this.requireNoFailure();
  }

  private doom(cause: unknown): void {
    this.failure ??= { cause };
    this.parent?.doom(cause);
  }

  private requireNoFailure(): void {
    if (this.failure) throw new Error('The transaction has failed, and none of its work is kept.', this.failure);
    this.parent?.requireNoFailure();
  }
}
