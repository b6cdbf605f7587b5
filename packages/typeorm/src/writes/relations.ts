import { chunks, hasKeys, outsideRule, relationChangeOf, type RelationWrite, type Row } from '../core.js';
import { addCondition, sourceIn } from '../filter-query-builder.js';
import { relatedRows } from '../reads/related.js';
import { keyBatches, keysMatch, selectRows } from '../reads/rows.js';
import { distinctKeys, type Identity, identityOf, keyIn, keyOfId } from '../schema/keys.js';
import type { Junction, Link } from '../schema/link.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { amongKeys, type Source, sqlOf, unaliased } from '../sql/source.js';
import { forgetRelation } from './inputs.js';

/** TypeORM spells some of these statements as chains of OR, whose length SQLite limits. */
const ROWS_PER_STATEMENT = 400;

/**
 * Links and unlinks rows. It must run in a transaction that has locked the owner. `relationFilter` is in the
 * related entity's terms.
 */
export async function changeRelation(
  session: Session,
  link: Link,
  owner: Row,
  write: RelationWrite<Row>,
): Promise<void> {
  const { filter, relationFilter, checkAfterWrite } = write.opts ?? {};
  const { verb, ids, unfound } = relationChangeOf(write, link.owner.name, link.many);
  const given = await findAll(session, link, ids, relationFilter);
  if (!given) throw unfound();

  const [removes, replaces] = [verb === 'remove', verb === 'set'];
  if (link.junction?.deleteDate && !removes)
    await reviveLinks(session, link, link.junction, owner, [...given.values()]);
  const members = await membersOf(
    session,
    link,
    owner,
    replaces ? relationFilter : among(link.target, [...given.values()]),
  );

  const leaving = [...members]
    .filter(([id]) => (removes ? given.has(id) : replaces && !given.has(id)))
    .map(([, row]) => row);
  const joining = removes ? [] : [...given].filter(([id]) => !members.has(id)).map(([, row]) => row);
  if (leaving.length + joining.length === 0) return;

  if (link.keyHolder === 'owner') await pointAt(session, link, owner, joining[0] ?? null);
  else {
    for (const rows of chunks(leaving, ROWS_PER_STATEMENT)) await unlink(session, link, owner, rows);
    for (const rows of chunks(joining, ROWS_PER_STATEMENT)) await linkUp(session, link, owner, rows);
  }

  if (!checkAfterWrite) return;
  if (link.keyHolder === 'owner') await requireMatch(session, link.owner, [owner], filter);
  if (link.keyHolder === 'target') await requireMatch(session, link.target, [...leaving, ...joining], relationFilter);
}

function byIdentity(table: Table, rows: Row[]): Map<Identity, Row> {
  return new Map(rows.map((row) => [identityOf(table.key, keyIn(table.key, row)), row]));
}

/** The rows with these ids, or undefined if any is missing or hidden. */
async function findAll(
  session: Session,
  { target, keyHolder }: Link,
  ids: unknown[],
  filter: object | undefined,
): Promise<Map<Identity, Row> | undefined> {
  const keys = distinctKeys(
    target.key,
    ids.map((id) => keyOfId(target, id)),
  );
  const found: Row[][] = [];
  for (const batch of keyBatches(target, keys)) {
    found.push(
      await selectRows(session, target, { filter: filter as Row }, { keys: batch, lock: keyHolder === 'target' }),
    );
  }
  const rows = byIdentity(target, found.flat());
  return rows.size === keys.length ? rows : undefined;
}

/** A filter that admits these rows, and with a key of several columns perhaps some more. */
function among(table: Table, rows: Row[]): Row {
  return Object.fromEntries(table.key.map((column) => [column.path, { in: rows.map((row) => column.valueIn(row)) }]));
}

async function membersOf(
  session: Session,
  link: Link,
  owner: Row,
  filter: object | undefined,
): Promise<Map<Identity, Row>> {
  const [members] = await relatedRows(session, link, [owner], { filter: filter as Row }, { distrustParents: true });
  return byIdentity(link.target, members);
}

async function pointAt({ manager }: Session, link: Link, owner: Row, target: Row | null): Promise<void> {
  await manager
    .createQueryBuilder()
    .relation(link.owner.metadata.target, link.relation.propertyPath)
    .of(owner)
    .set(target);
  // The owner goes back to the caller, who may read the relation from it next.
  forgetRelation(link.relation, owner);
  link.ownerColumns.forEach(({ metadata }, index) => {
    if (!metadata.isVirtual) metadata.setEntityValue(owner, target && link.targetColumns[index].valueIn(target));
  });
}

function linkUp({ manager }: Session, link: Link, owner: Row, rows: Row[]): Promise<void> {
  const builder = manager.createQueryBuilder();
  if (link.junction)
    return builder.relation(link.owner.metadata.target, link.relation.propertyPath).of(owner).add(rows);
  return builder.relation(link.target.metadata.target, inversePath(link)).of(rows).set(owner);
}

async function unlink({ manager }: Session, link: Link, owner: Row, rows: Row[]): Promise<unknown> {
  const builder = manager.createQueryBuilder();
  if (!link.junction) return builder.relation(link.target.metadata.target, inversePath(link)).of(rows).set(null);
  const deletion = builder.delete().from(link.junction.table.metadata.target);
  const source = sourceIn(deletion, link.junction.table);
  return addCondition(deletion, source.statement, linksTo(source, link, link.junction, owner, rows)).execute();
}

/** A soft-deleted link still holds its key, so adding that member again brings the link back. */
async function reviveLinks(session: Session, link: Link, junction: Junction, owner: Row, rows: Row[]): Promise<void> {
  const { table, deleteDate } = junction;
  for (const batch of chunks(rows, ROWS_PER_STATEMENT)) {
    const source = unaliased(table);
    await session.run(
      table,
      source.statement,
      `UPDATE ${table.sql} SET ${deleteDate?.name} = NULL WHERE ${linksTo(source, link, junction, owner, batch)}`,
    );
  }
}

function linksTo(source: Source, link: Link, { toOwner, toTarget }: Junction, owner: Row, rows: Row[]): string {
  const ownerSide = amongKeys(
    source,
    link.ownerColumns,
    [keyIn(link.ownerColumns, owner)],
    sqlOf(toOwner, source.alias),
  );
  const targets = rows.map((row) => keyIn(link.targetColumns, row));
  return `${ownerSide} AND ${amongKeys(source, link.targetColumns, targets, sqlOf(toTarget, source.alias))}`;
}

const inversePath = ({ relation }: Link): string => relation.inverseRelation?.propertyPath as string;

async function requireMatch(session: Session, table: Table, rows: Row[], filter: object | undefined): Promise<void> {
  if (!hasKeys(filter)) return;
  const matches = await keysMatch(
    session,
    table,
    rows.map((row) => keyIn(table.key, row)),
    filter,
  );
  if (matches.includes(false)) throw outsideRule(table.name);
}
