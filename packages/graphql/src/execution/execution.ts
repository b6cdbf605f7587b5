import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { attachment, type Caller, type ListOptions, type ReadOptions, requireWithin, Turns } from '../core.js';
import type { RelationLoad } from '../relations/relation-field.js';
import type { Runtime } from '../runtime.js';
import type { Batch } from './batch.js';

/** What has been read so far. A mutation starts with none of it. */
export class Memory {
  readonly loads = new Map<FieldNode | undefined, RelationLoad[]>();
  /** Those of field rules and of references, by what they are for. */
  readonly batches = new Map<object, Batch<unknown>>();
}

/** How much a read may give. */
export interface ReadSize<Result> {
  /** The most rows that its own paging allows. */
  atMost: number;
  /** How many of its rows may be there only to tell whether more follow. */
  spare?: number;
  rowsIn(result: Result): number;
}

/** The state of one operation, or of one event of a subscription. */
export class Execution {
  readonly caller: Caller;
  /** What follows a write must not ask a replica, which may lag. */
  readonly readOptions: ReadOptions;
  memory = new Memory();
  private answered = 0;
  private written = 0;
  private loaded = 0;
  private reserved = 0;
  private largeReads: Turns | undefined;

  constructor(
    readonly runtime: Runtime,
    readonly context: unknown,
    followsWrite: boolean,
  ) {
    this.caller = runtime.callers.of(context);
    this.readOptions = followsWrite ? { fromPrimary: true } : {};
  }

  /** Counts objects that go into the answer. */
  answer(objects: number): void {
    requireWithin(this.caller.limits, 'resultObjects', (this.answered += objects));
  }

  /** Counts rows that nested inputs write. */
  write(rows: number): void {
    requireWithin(this.caller.limits, 'createManyRows', (this.written += rows));
  }

  /**
   * Runs a read within what is left of the limit. Reads that could exceed it go one after the other, and each is
   * told where it may stop, so that a request never holds many more rows than it may answer with.
   */
  async read<Result>(size: ReadSize<Result>, work: (opts: ListOptions) => Promise<Result>): Promise<Result> {
    const { limits } = this.caller;
    const { atMost, spare = 0 } = size;
    const counted = (result: Result): Result => {
      this.loaded += Math.max(size.rowsIn(result) - spare, 0);
      requireWithin(limits, 'resultObjects', this.loaded);
      return result;
    };

    if (limits.resultObjects === Infinity) return work(this.readOptions);
    if (this.loaded + this.reserved + atMost > limits.resultObjects) {
      return (this.largeReads ??= new Turns()).take(async () => {
        requireWithin(limits, 'resultObjects', Math.max(this.loaded, this.answered));
        return counted(await work({ ...this.readOptions, maxRows: limits.resultObjects - this.loaded + spare }));
      });
    }
    this.reserved += atMost;
    try {
      return counted(await work(this.readOptions));
    } finally {
      this.reserved -= atMost;
    }
  }
}

const executions = attachment<Execution>();

/**
 * Executors make the variables anew for each operation and each event, while a context may outlive many. Code that
 * calls a resolver by hand has only the context, if that.
 */
export function executionOf(runtime: Runtime, context: unknown, info?: GraphQLResolveInfo): Execution {
  const key: object = info?.variableValues ?? Object(context);
  let execution = executions.get(key);
  if (!execution || execution.context !== context) {
    execution = new Execution(runtime, context, (info?.operation?.operation ?? 'query') !== 'query');
    executions.set(key, execution);
  }
  return execution;
}
