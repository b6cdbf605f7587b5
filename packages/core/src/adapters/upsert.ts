import { BadRequestError } from '../errors.js';
import type { UpsertOptions, UpsertResult } from '../services/options.js';
import { quote } from '../support/text.js';
import type { Id, Row } from '../support/types.js';
import { violationError } from './refusals.js';

/** The service's own methods, so that an app's overrides and hooks run. */
export interface Writers<Entity> {
  create(items: Row[]): Promise<Entity[]>;
  update(id: Id, update: Row): Promise<Entity>;
}

/** The stored row that has an item's key. */
export interface KeyHolder {
  id: Id;
  isVisible: boolean;
}

/** An upsert whose key and items have been checked. The adapter keeps concurrent ones apart. */
export class CheckedUpsert {
  /** `identities` are equal for items with equal keys, and undefined for an item that lacks a part of its key. */
  constructor(
    private readonly type: string,
    uniqueKeys: readonly string[][],
    private readonly opts: UpsertOptions<Row, Row>,
    identities: readonly (string | undefined)[],
  ) {
    const { key } = opts;
    if (key.length === 0 || !uniqueKeys.some((unique) => String(unique.toSorted()) === String(key.toSorted()))) {
      throw new BadRequestError(`${type} has no unique key of ${key.map(quote).join(' and ') || 'no fields'}.`);
    }
    const names = key.join(' and ');
    if (identities.includes(undefined)) throw new BadRequestError(`To upsert a ${type}, each item needs its ${names}.`);
    if (new Set(identities).size < identities.length) throw new BadRequestError(`Two items have the same ${names}.`);
  }

  async run<Entity>(
    items: readonly Row[],
    idFields: readonly string[],
    writers: Writers<Entity>,
    holderOf: (index: number) => Promise<KeyHolder | undefined>,
  ): Promise<UpsertResult<Entity>[]> {
    const { key, updateFor = (index) => items[index] } = this.opts;
    const holders: (KeyHolder | undefined)[] = [];
    for (const index of items.keys()) holders.push(await holderOf(index));
    // A hidden row is refused like any duplicate, which tells no more of it than a create would.
    if (holders.some((holder) => holder && !holder.isVisible))
      throw violationError('duplicate', this.type, key, undefined);

    const missing = items.filter((_, index) => !holders[index]);
    const updated: Entity[] = [];
    for (const [index, holder] of holders.entries()) {
      if (!holder) continue;
      const changes = Object.entries(await updateFor(index, holder.id)).filter(([field]) => !idFields.includes(field));
      updated.push(await writers.update(holder.id, Object.fromEntries(changes)));
    }
    const created = missing.length > 0 ? await writers.create(missing) : [];
    return holders.map((holder) => ({ row: (holder ? updated : created).shift() as Entity, created: !holder }));
  }
}
