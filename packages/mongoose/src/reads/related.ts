import { getOrCreate, type Query, type ReadOptions, type RelationReader, type Row, SortDirection } from '../core.js';
import { groupingOf } from '../pipeline/group.js';
import { listOf, matchOfLink, SCRATCH, type Stage } from '../pipeline/lookups.js';
import { firstOfEach } from '../pipeline/paging.js';
import { Selection } from '../pipeline/selection.js';
import type { Doc } from '../schema/collection.js';
import { identityOf } from '../schema/field.js';
import type { Link } from '../schema/link.js';
import { documentsById, findDocuments, runPipeline } from './documents.js';
import { keysIn, valueAt } from './parents.js';

const PARENT = `${SCRATCH}.parent`;

/** The related documents of all parents together, and which parents each of them belongs to. */
class Batch {
  readonly selection: Selection;
  private readonly keys = new Map<string, { key: unknown; parents: Set<number> }>();

  constructor(
    private readonly link: Link,
    private readonly keysOfParents: readonly unknown[][],
    query: Query<Row>,
  ) {
    keysOfParents.forEach((keys, parent) => {
      for (const key of keys)
        getOrCreate(this.keys, identityOf(key), () => ({ key, parents: new Set<number>() })).parents.add(parent);
    });
    const among = { [link.foreign.path]: { $in: [...this.keys.values()].map(({ key }) => key) } };
    const match = matchOfLink(link);
    this.selection = new Selection(link.target, query, match ? { $and: [among, match] } : among);
  }

  get isEmpty(): boolean {
    return this.keys.size === 0;
  }

  /** A list for each parent, of the items that name it. */
  distribute<Item>(items: readonly Item[], parentsOf: (item: Item) => Iterable<unknown>): Item[][] {
    const lists = this.keysOfParents.map((): Item[] => []);
    for (const item of items) for (const parent of parentsOf(item)) lists[parent as number].push(item);
    return lists;
  }

  parentsOf(doc: Doc): Set<number> {
    const { foreign } = this.link;
    const keys = keysIn(valueAt(doc, foreign.path), foreign);
    return new Set(keys.flatMap((key) => [...(this.keys.get(identityOf(key))?.parents ?? [])]));
  }

  /** Runs stages on the related documents, each of which comes once for each of its parents. */
  async run(stages: Stage[], opts: ReadOptions): Promise<Row[]> {
    if (this.isEmpty) return [];
    const entries = [...this.keys.values()];
    // The server looks a constant list up by hash. An unknown key has the index -1, which picks the empty last list.
    const index = { $indexOfArray: [{ $literal: entries.map(({ key }) => key) }, '$$this'] };
    const parentsOfKey = { $arrayElemAt: [{ $literal: [...entries.map(({ parents }) => [...parents]), []] }, index] };
    const parents = {
      $reduce: { input: listOf(this.link.foreign), initialValue: [], in: { $setUnion: ['$$value', parentsOfKey] } },
    };
    const tagged = [...this.selection.stages(), { $set: { [PARENT]: parents } }, { $unwind: `$${PARENT}` }];
    return runPipeline(this.link.target, [...tagged, ...stages], opts);
  }
}

/** Reads a relation for any number of parents, in the same few commands. */
export function readerOf(link: Link, keysOf: (opts: ReadOptions) => Promise<unknown[][]>): RelationReader {
  const batchOf = async (query: Query<Row>, opts: ReadOptions): Promise<Batch> =>
    new Batch(link, await keysOf(opts), query);

  return {
    EntityClass: link.target.EntityClass,
    many: link.many,

    async rows({ sorting, ...query }, opts) {
      const batch = await batchOf({ ...query, sorting: sorting?.length ? sorting : BY_ID }, opts);
      const { selection } = batch;
      if (!selection.isPaged && link.foreign.type?.options.select !== false) {
        return batch.distribute(batch.isEmpty ? [] : await findDocuments(selection, opts), (doc) =>
          batch.parentsOf(doc),
        );
      }
      const groups = await batch.run([firstOfEach(`$${PARENT}`, '$_id', selection)], opts);
      const pages = batch
        .distribute(groups, ({ _id }) => [_id])
        .map(([group]) => ((group?.items ?? []) as unknown[]).slice(selection.offset));
      const byId = await documentsById(selection, pages.flat().slice(0, (opts.maxRows ?? Infinity) + 1), opts);
      return pages.map((page) => page.flatMap((id) => byId.get(identityOf(id)) ?? []));
    },

    async counts(filter, opts) {
      const batch = await batchOf({ filter: filter as Row }, opts);
      const groups = await batch.run([{ $group: { _id: `$${PARENT}`, n: { $sum: 1 } } }], opts);
      return batch.distribute(groups, ({ _id }) => [_id]).map(([group]) => Number(group?.n ?? 0));
    },

    async aggregates(filter, query, opts) {
      const { stages, read } = groupingOf(link.target, query, opts, `$${PARENT}`);
      const batch = await batchOf({ filter: filter as Row }, opts);
      return batch.distribute(await batch.run(stages, opts), ({ _id }) => [(_id as Row).per]).map(read);
    },
  };
}

const BY_ID = [{ field: '_id', direction: SortDirection.ASC }];
