import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * A value that follows one piece of asynchronous work. An enabled `AsyncLocalStorage` slows every promise of
 * the process on Node 20, so this one is switched off whenever no such work is running.
 */
export class Ambient<T> {
  private readonly storage = new AsyncLocalStorage<{ value?: T }>();
  private running = 0;

  get current(): T | undefined {
    return this.storage.getStore()?.value;
  }

  async run<R>(value: T, work: () => Promise<R>): Promise<R> {
    const holder: { value?: T } = { value };
    this.running += 1;
    try {
      return await this.storage.run(holder, work);
    } finally {
      // Whatever the work started and did not wait for must not see the value any longer.
      holder.value = undefined;
      if (--this.running === 0) this.storage.disable();
    }
  }
}
