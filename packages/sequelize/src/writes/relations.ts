import type { Model } from 'sequelize';
import { hasKeys, outsideRule, relationChangeOf, type RelationWrite, type Row } from '../core.js';
import { Related } from '../reads/related.js';
import { hasKey, keyBatches, keysMatch, lockStored, rowsByKey } from '../reads/rows.js';
import type { Link } from '../schema/link.js';
import { identityOf, type Key, keyIn, type Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { allSql, amongKeys } from '../sql/text.js';
import { updateByKey, whereSql } from './rows.js';

/** Links and unlinks rows. It must run in a transaction that has locked the owner. */
export async function changeRelation(
  session: Session,
  link: Link,
  owner: Model,
  write: RelationWrite<Row>,
): Promise<void> {
  const { target, keyHolder } = link;
  const { filter, relationFilter, checkAfterWrite } = write.opts ?? {};
  const { verb, ids, unfound } = relationChangeOf(write, link.owner.name, link.many);
  const keyOf = (row: Model): Key => keyIn(target.key, row);
  const identify = (key: Key): string => identityOf(target.key, key);

  const keys = ids.map((id) => target.keyOfId(id));
  if (keyHolder === 'target' && target.dialect.lockRows) {
    for (const batch of keyBatches(keys)) await lockStored(session, target, (source) => hasKey(source, batch));
  }
  const given = await rowsByKey(session, target, keys, relationFilter);
  if (given.size < new Set(keys.map(identify)).size) throw unfound();

  // Only `set` has to know the members that were not given, and it leaves the hidden ones alone.
  const mentioned = Object.fromEntries(target.key.map(({ name }, n) => [name, { in: keys.map((key) => key[n]) }]));
  const [members] = await new Related(session, link, [owner]).rows({
    filter: (verb === 'set' ? relationFilter : mentioned) as Row,
  });
  const memberIds = new Set(members.map((row) => identify(keyOf(row))));
  const joining = verb === 'remove' ? [] : [...given].filter(([id]) => !memberIds.has(id)).map(([, row]) => row);
  const leaving =
    verb === 'add' ? [] : members.filter((row) => given.has(identify(keyOf(row))) === (verb === 'remove'));
  if (joining.length + leaving.length === 0) return;

  if (link.junction) return changeJunction(session, link, link.junction, owner, leaving, joining);
  if (keyHolder === 'owner') {
    const [value = null] = joining.flatMap((row) => keyIn([link.targetColumn], row));
    await owner.set(link.ownerColumn.name, value).save(session.options);
    if (checkAfterWrite) await requireMatch(session, link.owner, [owner], filter);
    return;
  }
  const { name } = link.targetColumn;
  await updateByKey(session, target, leaving.map(keyOf), { [name]: null });
  await updateByKey(session, target, joining.map(keyOf), {
    ...link.scope,
    [name]: keyIn([link.ownerColumn], owner)[0],
  });
  if (checkAfterWrite) await requireMatch(session, target, [...leaving, ...joining], relationFilter);
}

async function changeJunction(
  session: Session,
  link: Link,
  { table, toOwner, toTarget, scope = {} }: NonNullable<Link['junction']>,
  owner: Model,
  leaving: Model[],
  joining: Model[],
): Promise<void> {
  const model = table.model.unscoped();
  const [ownerValue] = keyIn([link.ownerColumn], owner);
  const keysOf = (rows: Model[]): Key[] => rows.map((row) => keyIn([link.targetColumn], row));
  const linksTo = (rows: Model[]) => ({
    ...session.options,
    where: {
      ...scope,
      ...whereSql(
        allSql(
          amongKeys([toOwner], [toOwner.sql()], [[ownerValue]]),
          amongKeys([toTarget], [toTarget.sql()], keysOf(rows)),
        ),
      ),
    },
  });

  if (leaving.length > 0) await model.destroy(linksTo(leaving));
  if (joining.length === 0) return;
  // A soft-deleted link still holds its key, so adding that member again brings the link back.
  if (table.deletedAt) await model.restore(linksTo(joining));
  const stored = table.deletedAt ? await model.findAll(linksTo(joining)) : [];
  const linked = new Set(stored.map((row) => identityOf([toTarget], keyIn([toTarget], row))));
  const missing = keysOf(joining).filter((key) => !linked.has(identityOf([toTarget], key)));
  const values = missing.map(([value]) => ({ ...scope, [toOwner.name]: ownerValue, [toTarget.name]: value }));
  await model.bulkCreate(values, { ...session.options, validate: true });
}

async function requireMatch(session: Session, table: Table, rows: Model[], filter: object | undefined): Promise<void> {
  const keys = hasKeys(filter) ? rows.map((row) => keyIn(table.key, row)) : [];
  if ((await keysMatch(session, table, keys, filter)).includes(false)) throw outsideRule(table.name);
}
