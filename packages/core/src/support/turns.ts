/** Lets pieces of work that share something run one after the other, in the order in which they ask. */
export class Turns {
  private last: Promise<void> = Promise.resolve();

  /** Waits for a turn, which lasts until the function that it gives is called. */
  acquire(): Promise<() => void> {
    const previous = this.last;
    let release: () => void;
    this.last = new Promise((resolve) => (release = resolve));
    return previous.then(() => release);
  }

  async take<R>(work: () => Promise<R>): Promise<R> {
    const release = await this.acquire();
    try {
      return await work();
    } finally {
      release();
    }
  }
}
