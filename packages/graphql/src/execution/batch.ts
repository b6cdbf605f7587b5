import DataLoader from 'dataloader';
import type { Row } from '../core.js';

/** Answers for many rows at once: for those that ask in one tick, or for those that it is given ahead of time. */
export class Batch<Answer> {
  private readonly known = new Map<Row, Answer>();
  private loader: DataLoader<Row, Answer> | undefined;
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly read: (rows: Row[]) => Promise<Answer[]>,
    private readonly options?: DataLoader.Options<Row, Answer>,
  ) {}

  /** The answer, if it was loaded ahead. No answer is undefined. */
  peek(row: Row): Answer | undefined {
    return this.known.get(row);
  }

  load(row: Row): Promise<Answer> {
    if (this.failure) throw this.failure.error;
    // An app's options apply to all loaders, which must not share a cache.
    const options = { ...this.options, cacheMap: undefined, cacheKeyFn: undefined };
    return (this.loader ??= new DataLoader((rows) => this.read([...rows]), options)).load(row);
  }

  /** Loads ahead. A failure is kept for the rows' own fields to report, and gives no answers. */
  async loadAll(rows: Row[]): Promise<Answer[]> {
    const missing = [...new Set(rows)].filter((row) => !this.known.has(row));
    try {
      const answers = missing.length > 0 ? await this.read(missing) : [];
      missing.forEach((row, index) => this.known.set(row, answers[index]));
    } catch (error) {
      this.failure = { error };
      if ((error as { code?: unknown })?.code === 'LIMIT_EXCEEDED') throw error;
      return [];
    }
    return rows.map((row) => this.known.get(row) as Answer);
  }
}
