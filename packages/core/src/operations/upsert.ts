import type { Caller } from '../access/caller.js';
import { forbiddenField, visibilityOf } from '../access/field-rules.js';
import { provenMatches } from '../access/verdict.js';
import { outsideRule } from '../errors.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { mergeFilter } from '../filter/helpers.js';
import { restrictsNothing } from '../filter/parse.js';
import { hooksOf, HookTypes, runAfterHooks, runBeforeHooks } from '../hooks.js';
import type { UpsertResult } from '../services/options.js';
import { requireMethod } from '../services/query-service.js';
import { withTransaction } from '../services/transactions.js';
import type { Id, Row } from '../support/types.js';
import type { WriteOperation } from './writes.js';

/** An upsert is a create and an update at once, and must be allowed as both. */
export interface Upsert {
  create: WriteOperation;
  update: WriteOperation;
  key: string[];
  many: boolean;
  /** The part of an item that an update may set. */
  updateOf(item: Row): Row;
}

export async function upsert(spec: Upsert, given: Row[]): Promise<UpsertResult<Row>[]> {
  const { create, update, key, many } = spec;
  const { caller, model } = create;
  const service = requireMethod(create.service, 'upsertMany');
  // Taken first, since hooks may change the items in place.
  const changes = given.map(spec.updateOf);
  const filter = await updatableRows(spec);
  const beforeUpdate = hooksOf(HookTypes.BEFORE_UPDATE_ONE, update.InputClass, model.DTOClass);
  const updateFor = async (index: number, id: Id): Promise<Row> =>
    caller ? (await runBeforeHooks(caller, beforeUpdate, { id, update: changes[index] })).update : changes[index];

  return withTransaction(async () => {
    const items = caller ? await afterCreateHooks(spec, caller, given) : given;
    const results = await service.upsertMany(items, { key, updateFor, filter });

    const rowsWhere = (created: boolean): Row[] =>
      results.filter((each) => each.created === created).map(({ row }) => row);
    const [created, updated] = [rowsWhere(true), rowsWhere(false)];
    await requireWithinRule(create, created);
    await requireWithinRule(update, updated);
    if (!caller) return results;

    const afterCreate = hooksOf(
      many ? HookTypes.AFTER_CREATE_MANY : HookTypes.AFTER_CREATE_ONE,
      create.InputClass,
      model.DTOClass,
    );
    if (created.length > 0) await runAfterHooks(caller, afterCreate, many ? created : created[0]);
    const afterUpdate = hooksOf(HookTypes.AFTER_UPDATE_ONE, update.InputClass, model.DTOClass);
    for (const row of updated) await runAfterHooks(caller, afterUpdate, row);
    return results;
  });
}

/** They run for every item, because they may complete its key. */
async function afterCreateHooks({ create, many }: Upsert, caller: Caller, items: Row[]): Promise<Row[]> {
  const type = many ? HookTypes.BEFORE_CREATE_MANY : HookTypes.BEFORE_CREATE_ONE;
  const hooks = hooksOf(type, create.InputClass, create.model.DTOClass);
  const { input } = await runBeforeHooks(caller, hooks, { input: many ? items : items[0] });
  return [input].flat();
}

/** An update would tell that a row has the key, so it finds only the rows whose key the caller may read. */
async function updatableRows({ update: { caller, model, rule = {} }, key }: Upsert): Promise<Filter<Row>> {
  let filter: AnyFilter = rule;
  for (const field of model.fields.filter(({ property }) => key.includes(property))) {
    const visibility = !caller || (await visibilityOf(caller, model, field));
    if (visibility === false) throw forbiddenField(model, field, 'upsert by');
    if (visibility !== true) filter = mergeFilter(filter, visibility);
  }
  return filter as Filter<Row>;
}

async function requireWithinRule(
  { service, model, rule = {}, checkAfterWrite }: WriteOperation,
  rows: Row[],
): Promise<void> {
  if (!checkAfterWrite || rows.length === 0 || restrictsNothing(rule)) return;
  const matches = await provenMatches(service, rows, rule, { deleted: false });
  if (matches.includes(false)) throw outsideRule(model.name);
}
