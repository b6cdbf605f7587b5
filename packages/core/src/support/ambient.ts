import { AsyncLocalStorage } from 'node:async_hooks';

interface Holder<T> {
  value?: T;
  readonly outer: Holder<T> | undefined;
}

/**
 * A value that follows one piece of asynchronous work. An enabled `AsyncLocalStorage` slows every promise of
 * the process on Node 20, so this one is switched off whenever no such work is running.
 */
export class Ambient<T> {
  private readonly storage = new AsyncLocalStorage<Holder<T>>();
  private running = 0;

  get current(): T | undefined {
    return this.holder?.value;
  }

  async run<R>(value: T, work: () => Promise<R>): Promise<R> {
    const holder: Holder<T> = { value, outer: this.holder };
    this.running += 1;
    try {
      return await this.storage.run(holder, work);
    } finally {
      // Whatever the work started and did not wait for belongs to the enclosing work from now on.
      holder.value = undefined;
      if (--this.running === 0) this.storage.disable();
    }
  }

  private get holder(): Holder<T> | undefined {
    let holder = this.storage.getStore();
    while (holder && holder.value === undefined) holder = holder.outer;
    return holder;
  }
}
