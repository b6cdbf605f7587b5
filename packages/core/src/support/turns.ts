import { once } from './objects.js';

/** Lets pieces of work that share something run a few at a time, in the order in which they ask. */
export class Turns {
  private readonly waiting = new Set<() => void>();

  constructor(private free = 1) {}

  /** Waits for a turn, which lasts until the function that it gives is called. */
  async acquire(): Promise<() => void> {
    if (this.free > 0) this.free -= 1;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    return once(() => this.passOn());
  }

  async take<R>(work: () => Promise<R>): Promise<R> {
    const release = await this.acquire();
    try {
      return await work();
    } finally {
      release();
    }
  }

  private passOn(): void {
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next();
    else this.free += 1;
  }
}

/**
 * Turns for the transactions on a pool, which leave one connection free. An app's code inside them may use a
 * connection of its own, and on a full pool all would wait for each other for ever.
 */
export const turnsOnPool = (size: number): Turns => new Turns(size > 0 ? Math.max(size - 1, 1) : Infinity);
