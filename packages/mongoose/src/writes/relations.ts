import {
  BadRequestError,
  outsideRule,
  relationChangeOf,
  type RelationWrite,
  restrictsNothing,
  type Row,
  upperFirst,
  violationError,
} from '../core.js';
import { unsupported } from '../errors.js';
import { matchOfLink } from '../pipeline/lookups.js';
import { Selection } from '../pipeline/selection.js';
import { findDocuments, runPipeline, storedIdOf } from '../reads/documents.js';
import { keysIn, valueAt } from '../reads/parents.js';
import type { Collection, Doc } from '../schema/collection.js';
import { identityOf } from '../schema/field.js';
import type { Link } from '../schema/link.js';
import type { Target } from './documents.js';

const PRIMARY = { fromPrimary: true };

/** The relation of a write. It must be one whose ids the owner holds, so that one command changes it. */
export function writableLink({ root }: Collection, { method, relationName }: RelationWrite<Row>): Link {
  const link = root.link(relationName);
  if (link.foreign.path !== '_id' || link.local.path === '_id' || link.local.isList !== link.many) {
    throw new BadRequestError(`${upperFirst(method)} not supported for virtual relation ${relationName}`);
  }
  if (!root.find(relationName, false)) throw unsupported(`change ${link.label}, which lies in a list of subdocuments`);
  return link;
}

/** Links or unlinks documents, and gives the owner as it is afterwards. */
export async function changeRelation(link: Link, owner: Target, write: RelationWrite<Row>): Promise<Doc> {
  const { collection } = link.owner;
  const { path } = link.local;
  const { filter, relationFilter, checkAfterWrite } = write.opts ?? {};
  const { verb, ids, unfound } = relationChangeOf(write, collection.name, link.many);

  const keys = ids.map((id) => link.foreign.cast(id, { setters: true }));
  if (keys.includes(undefined)) throw unfound();
  const given = distinct(keys);
  if ((await visibleAmong(link, given, relationFilter)).length < given.length) throw unfound();

  const itself = { $match: { _id: storedIdOf(owner.doc) } };
  const [raw] = await runPipeline(collection, [itself, { $project: { [path]: 1 } }], PRIMARY);
  const stored = valueAt(raw, path) ?? null;
  const members = keysIn(stored, link.foreign);
  const setsAmongHidden = verb === 'set' && link.many && !(restrictsNothing(relationFilter) && !link.match);
  const hidden = setsAmongHidden ? without(members, await visibleAmong(link, members, relationFilter)) : [];
  const next = { add: distinct([...members, ...given]), set: [...hidden, ...given], remove: without(members, given) }[
    verb
  ];
  const value = link.many ? next : next[0];

  if (checkAfterWrite && !restrictsNothing(filter)) {
    // The server judges the document as it would be, which needs no transaction to undo anything.
    const changed = { $set: { [path]: { $literal: value ?? null } } };
    const stages = [itself, changed, ...new Selection(collection, { filter }).stages(), { $project: { _id: 1 } }];
    if ((await runPipeline(collection, stages, PRIMARY)).length === 0) throw outsideRule(collection.name);
  }
  if (verb === 'remove' && next.length === members.length) return owner.doc;
  await owner.validate({ [path]: value });

  if (link.many && stored !== null && verb !== 'set') {
    return owner.update(verb === 'add' ? { $addToSet: { [path]: { $each: given } } } : { $pullAll: { [path]: given } });
  }
  const update = value === undefined ? { $unset: { [path]: '' } } : { $set: { [path]: value } };
  if (verb === 'set' && !setsAmongHidden) return owner.update(update);
  // The new value was worked out from the stored one, so it holds only while that stays.
  const updated = await owner.tryUpdate(update, { [path]: { $eq: stored } });
  if (!updated) throw violationError('contention', collection.name, [], undefined);
  return updated;
}

async function visibleAmong(link: Link, ids: unknown[], filter: unknown): Promise<unknown[]> {
  const among = { $and: [{ _id: { $in: ids } }, matchOfLink(link) ?? {}] };
  return (await findDocuments(new Selection(link.target, { filter: filter as Row }, among), PRIMARY)).map(storedIdOf);
}

const distinct = (keys: unknown[]): unknown[] => [...new Map(keys.map((key) => [identityOf(key), key])).values()];

function without(keys: unknown[], others: unknown[]): unknown[] {
  const excluded = new Set(others.map(identityOf));
  return keys.filter((key) => !excluded.has(identityOf(key)));
}
