import type { Model, PipelineStage } from 'mongoose';
import {
  allOf,
  ALWAYS,
  checkedPaging,
  type Condition,
  isRecord,
  NEVER,
  parseFilter,
  type Query,
  type Row,
} from '../core.js';
import { type Collection, collectionOf } from '../schema/collection.js';
import { SCRATCH, type Stage } from './lookups.js';
import { findFilter, partStages, splitCondition } from './match.js';
import { pageStages } from './paging.js';
import { type Order, orderOf, sortStages } from './sort.js';

/** A checked query of one collection, which can be spelled as a pipeline and in simple cases for `find`. */
export class Selection {
  readonly limit: number | undefined;
  readonly offset: number;
  readonly order: Order | undefined;
  private readonly parts: { plain: Condition; staged: Condition };

  constructor(
    readonly collection: Collection,
    { filter, sorting, paging }: Query<Row>,
    /** A MongoDB filter that the documents must match too. */
    private readonly among?: Row,
  ) {
    ({ limit: this.limit, offset: this.offset } = checkedPaging(paging));
    // MongoDB refuses a limit of zero in a pipeline, and reads it as "all" in `find`.
    const condition = allOf([parseFilter(filter, collection.root), this.limit === 0 ? NEVER : ALWAYS]);
    this.parts = splitCondition(collection.root, condition);
    this.order = sorting?.length || this.isPaged ? orderOf(collection, sorting) : undefined;
  }

  get isPaged(): boolean {
    return this.limit !== undefined || this.offset > 0;
  }

  get needsPipeline(): boolean {
    return this.parts.staged !== ALWAYS || Boolean(this.order?.stages.length);
  }

  /** For `find` and its kin: as much of the filter as a document tells by itself, and perhaps a further one. */
  ownFilter(further?: Row): Row {
    const own = this.parts.plain === ALWAYS ? undefined : findFilter(this.collection.root, this.parts.plain);
    const $and = [further, this.among, own].filter(Boolean);
    // Under `$and`, no condition is lost when a middleware adds one on the same path.
    return $and.length > 0 ? trusted(this.collection, { $and }) : {};
  }

  /** Filters and sorts. */
  stages(): Stage[] {
    const { plain, staged, sort } = this.steps();
    return [...plain, ...staged, ...sort];
  }

  pagedStages(): Stage[] {
    const { plain, staged, sort } = this.steps();
    // A lookup costs far more than a place in a sort, and after the sort the lookups end once the page is full.
    const sortsFirst = this.limit !== undefined && looksUp(staged) && !looksUp(sort);
    return [...plain, ...(sortsFirst ? [...sort, ...staged] : [...staged, ...sort]), ...pageStages(this)];
  }

  private steps(): Record<'plain' | 'staged' | 'sort', Stage[]> {
    const { collection, among, parts, order } = this;
    return {
      plain: [...(among ? [{ $match: among }] : []), ...partStages(collection.root, parts.plain)],
      staged: partStages(collection.root, parts.staged),
      sort: order ? sortStages(order) : [],
    };
  }
}

const looksUp = (stages: Stage[]): boolean => stages.some((stage) => '$lookup' in stage);

/** Under its setting `sanitizeFilter`, Mongoose would take our operators for a client's. */
function trusted(collection: Collection, filter: Row): Row {
  for (const [key, value] of Object.entries(filter)) {
    if (Array.isArray(value) && key.startsWith('$')) for (const member of value) trusted(collection, member);
    else if (isRecord(value) && Object.keys(value)[0]?.startsWith('$')) collection.model.base.trusted(value);
  }
  return filter;
}

/**
 * A query as an aggregation pipeline, to run or to extend. It gives the stored documents as they are, also the
 * paths that the schema does not select.
 *
 * @example
 * const pipeline = toPipeline(TrackModel, { filter: { album: { title: { eq: 'Dawn' } } }, paging: { limit: 5 } });
 * const names = await TrackModel.aggregate([...pipeline, { $project: { name: 1 } }]);
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a model's helpers and virtuals do not matter here
export function toPipeline<T>(model: Model<T, any, any, any, any, any>, query: Query<NoInfer<T>>): PipelineStage[] {
  const selection = new Selection(collectionOf(model), query as Query<Row>);
  const stages = [...selection.pagedStages(), ...(selection.needsPipeline ? [{ $unset: SCRATCH }] : [])];
  // Mongoose refuses to run an empty pipeline.
  return (stages.length > 0 ? stages : [{ $match: {} }]) as unknown as PipelineStage[];
}
