import type { Row } from '../core.js';
import { unsupported } from '../errors.js';
import type { Field } from '../schema/field.js';
import type { Level } from '../schema/level.js';
import type { Link } from '../schema/link.js';

export type Stage = Row;

/** The field under which a pipeline keeps what it has worked out. */
export const SCRATCH = '_quernel';

const CONVERSIONS: Record<string, string> = { ObjectId: 'objectId', String: 'string' };

/** Collects the stages that add working values to a document. Each method gives the path of its value. */
export class Scratch {
  readonly stages: Stage[] = [];

  constructor(private readonly tag: string) {}

  set(expression: unknown): string {
    return this.add((path) => ({ $set: { [path]: expression } }));
  }

  /** What a pipeline makes of the related documents. */
  related(link: Link, pipeline: Stage[]): string {
    const { owner, local, foreign, target } = link;
    if (target.model.db.name !== owner.collection.model.db.name || !sharesClient(link)) {
      throw unsupported(`filter or sort through ${link.label}, which leads to another database`);
    }
    // A missing key would otherwise meet every document that has none either.
    const keyed = local.path === '_id' || foreign.path === '_id' ? [] : [{ [foreign.path]: { $ne: null } }];
    const conditions = [...keyed, target.membership, matchOfLink(link)].filter(Boolean);
    const localField = this.keyOf(link);
    return this.add((as) => ({
      $lookup: {
        from: target.model.collection.collectionName,
        localField,
        foreignField: foreign.path,
        pipeline: [...conditions.map(($match) => ({ $match })), ...pipeline],
        as,
      },
    }));
  }

  /** What a pipeline makes of an expression's objects. Any one document of the collection gets it started. */
  items({ collection }: Level, items: string, pipeline: Stage[]): string {
    const spread = [{ $limit: 1 }, { $replaceWith: { item: '$$items' } }, { $unwind: '$item' }];
    return this.add((as) => ({
      $lookup: {
        from: collection.model.collection.collectionName,
        let: { items },
        pipeline: [...spread, { $match: { item: { $ne: null } } }, { $replaceWith: '$item' }, ...pipeline],
        as,
      },
    }));
  }

  /** Mongoose lets a reference be text where the id is an ObjectId, but to the server those never match. */
  private keyOf({ local, foreign }: Link): string {
    const to = CONVERSIONS[foreign.kind];
    if (!to || local.kind === foreign.kind) return local.path;
    return this.set({ $map: { input: listOf(local), in: { $convert: { input: '$$this', to, onError: null } } } });
  }

  private add(stage: (path: string) => Stage): string {
    const path = `${SCRATCH}.${this.tag}${this.stages.length}`;
    this.stages.push(stage(path));
    return path;
  }
}

const sharesClient = ({ owner, target }: Link): boolean =>
  target.model.db.getClient() === owner.collection.model.db.getClient();

/** The `match` option of a virtual, cast as Mongoose does it for `find`. */
export function matchOfLink({ match, target }: Link): Row | undefined {
  return match && (target.model.find(match).cast() as Row);
}

/** An expression for the values of a field, whether it holds one or a list. */
export const listOf = ({ path }: Field): Row => ({ $cond: [{ $isArray: `$${path}` }, `$${path}`, [`$${path}`]] });

export const isNull = (path: string): Row => ({ $eq: [{ $ifNull: [`$${path}`, null] }, null] });
