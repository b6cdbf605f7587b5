import type { PipelineStage } from 'mongoose';
import {
  type AggregateQuery,
  type AggregateResponse,
  chunks,
  type ListOptions,
  type ReadOptions,
  type Row,
} from '../core.js';
import { groupingOf } from '../pipeline/group.js';
import type { Stage } from '../pipeline/lookups.js';
import { capStages } from '../pipeline/paging.js';
import { Selection } from '../pipeline/selection.js';
import type { Collection, Doc } from '../schema/collection.js';
import { identityOf } from '../schema/field.js';
import { send } from '../transactions.js';

/** Under `strictQuery`, Mongoose would drop a condition on a discriminator's path, and so widen the filter. */
export const AS_WRITTEN = { strictQuery: false };

/** Keeps a command well below MongoDB's 16 MB. */
const IDS_PER_COMMAND = 50_000;

export const idBatches = (ids: readonly unknown[]): Row[] =>
  chunks(ids, IDS_PER_COMMAND).map(($in) => ({ _id: { $in } }));

export function runPipeline({ model }: Collection, stages: Stage[], opts: ReadOptions): Promise<Row[]> {
  return send(model.db, opts, (options) => model.aggregate<Row>(stages as unknown as PipelineStage[]).option(options));
}

/**
 * The selected documents. They always come from `find`, so that the schema's middleware, projection and
 * discriminators apply; what `find` cannot do is left to a pipeline that picks the ids first.
 */
export async function findDocuments(selection: Selection, opts: ListOptions = {}): Promise<Doc[]> {
  if (selection.needsPipeline) {
    const ids = await findIds(selection, opts);
    const byId = await documentsById(selection, ids, opts);
    return ids.flatMap((id) => byId.get(identityOf(id)) ?? []);
  }
  const { collection, order, offset } = selection;
  const limit = Math.min(selection.limit ?? Infinity, (opts.maxRows ?? Infinity) + 1);
  const page = {
    ...(order && { sort: order.keys }),
    ...(offset > 0 && { skip: offset }),
    ...(limit < Infinity && { limit }),
  };
  const { model } = collection;
  return send(model.db, opts, (options) =>
    model.find(selection.ownFilter(), null, { ...AS_WRITTEN, ...page, ...options }),
  );
}

export async function findIds(selection: Selection, opts: ListOptions = {}): Promise<unknown[]> {
  const stages = [...selection.pagedStages(), ...capStages(opts), { $project: { _id: 1 } }];
  return (await runPipeline(selection.collection, stages, opts)).map(({ _id }) => _id);
}

/** Loads documents that a pipeline has picked. One that has since left the selection is not among them. */
export async function documentsById(
  selection: Selection,
  ids: readonly unknown[],
  opts: ReadOptions,
): Promise<Map<string, Doc>> {
  const { model } = selection.collection;
  const byId = new Map<string, Doc>();
  for (const batch of idBatches(ids)) {
    const found: Doc[] = await send(model.db, opts, (options) =>
      model.find(selection.ownFilter(batch), null, { ...AS_WRITTEN, ...options }),
    );
    for (const doc of found) byId.set(identityOf(storedIdOf(doc)), doc);
  }
  return byId;
}

/** Without the schema's getters, which show a UUID as text. */
export const storedIdOf = (doc: Doc): unknown => doc.get('_id', null, { getters: false });

export async function countDocuments(selection: Selection, opts: ReadOptions = {}): Promise<number> {
  const { collection } = selection;
  if (selection.needsPipeline) {
    const [total] = await runPipeline(collection, [...selection.stages(), { $count: 'n' }], opts);
    return Number(total?.n ?? 0);
  }
  const { model } = collection;
  return send(model.db, opts, (options) => model.countDocuments(selection.ownFilter(), { ...AS_WRITTEN, ...options }));
}

export async function aggregateDocuments(
  selection: Selection,
  query: AggregateQuery<Row>,
  opts: ListOptions = {},
): Promise<AggregateResponse<Row>[]> {
  const { stages, read } = groupingOf(selection.collection, query, opts);
  return read(await runPipeline(selection.collection, [...selection.stages(), ...stages], opts));
}

/** For each id, whether its document is stored and matches a filter. */
export async function idsMatch(collection: Collection, ids: readonly unknown[], filter: unknown): Promise<boolean[]> {
  const found = new Set<string>();
  for (const batch of idBatches(ids.filter((id) => id !== undefined))) {
    const matching = await findIds(new Selection(collection, { filter: filter as Row }, batch), { fromPrimary: true });
    for (const id of matching) found.add(identityOf(id));
  }
  return ids.map((id) => id !== undefined && found.has(identityOf(id)));
}
