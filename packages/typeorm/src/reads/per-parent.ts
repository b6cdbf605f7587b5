import { chunks, getOrCreate, type ListOptions, type Row } from '../core.js';
import { type Identity, identityOf, isComplete, type Key, keyIn, keysPerStatement } from '../schema/keys.js';
import type { Link } from '../schema/link.js';
import { type KeyProjection, keyProjection } from '../sql/projection.js';
import { amongKeys, follow, fromOf, type Source, sourceOf, sqlOf } from '../sql/source.js';
import { equalPairs, Statement, whereClause } from '../sql/statement.js';
import { filterSql } from '../sql/where.js';

export interface RelatedOptions extends ListOptions {
  /** Takes foreign keys from the database, because those on the parents may be out of date. */
  distrustParents?: boolean;
}

/** The related rows of some parents, each with the key of its parent. */
interface Batch {
  source: Source;
  /** From FROM to the end of WHERE. */
  body: string;
  parentSql: string[];
  parent: KeyProjection;
  hasOneParent: boolean;
  /** Where an index makes that cheap: a table of the parents, and the body for the rows of one of them. */
  parentByParent(): { parents: string; body: string } | undefined;
}

/**
 * Runs one statement for all parents, and sorts its results by parent. The parents' own values select the rows
 * where they can; otherwise the owner's table is joined and their primary keys do.
 */
export async function perParent<Result>(
  link: Link,
  parents: readonly Row[],
  filter: unknown,
  { withDeleted = false, distrustParents }: RelatedOptions,
  load: (batch: Batch) => Promise<{ raws: Row[]; results: Result[] }>,
): Promise<Result[][]> {
  const { owner, ownerColumns } = link;
  const ownValues = parents.map((parent) => keyIn(ownerColumns, parent));
  const needsOwner =
    (distrustParents && link.keyHolder === 'owner') ||
    !ownerColumns.every((column) => owner.dialect.comparesExactly(column)) ||
    ownValues.some((key) => key.includes(undefined));
  const joinsOwner = needsOwner && owner.key.length > 0;
  const columns = joinsOwner ? owner.key : ownerColumns;
  const keys = joinsOwner ? parents.map((parent) => keyIn(columns, parent)) : ownValues;

  const wanted = new Map<Identity, Key>();
  const identities = keys.map((key) => {
    if (!isComplete(key)) return undefined;
    const identity = identityOf(columns, key);
    wanted.set(identity, key);
    return identity;
  });

  const byParent = new Map<Identity | undefined, Result[]>();
  for (const batch of chunks([...wanted.values()], keysPerStatement(columns))) {
    const { source, from, ties, conditions } = follow(new Statement(), link, withDeleted);
    const joined = joinsOwner ? sourceOf(source.statement, owner) : undefined;
    const join = joined ? ` JOIN ${fromOf(joined)} ON ${equalPairs(ties, sqlOf(ownerColumns, joined.alias))}` : '';
    const parentSql = joined ? sqlOf(columns, joined.alias) : ties;
    const matching = [...conditions, filterSql(source, filter)];
    const bodyFor = (parentage: string): string => `FROM ${from}${join}${whereClause([parentage, ...matching])}`;
    const parent = keyProjection(owner, columns, parentSql);
    const { raws, results } = await load({
      source,
      body: bodyFor(amongKeys(source, columns, batch, parentSql)),
      parentSql,
      parent,
      hasOneParent: batch.length === 1,
      parentByParent() {
        if (!link.isIndexed || joinsOwner || columns.length > 1) return undefined;
        const values = batch.map(([value]) => columns[0].toDatabase(value));
        const table = owner.dialect.tableOfValues(source.statement, columns[0], values);
        return table ? { parents: `${table} parent(id)`, body: bodyFor(`${parentSql[0]} = parent.id`) } : undefined;
      },
    });
    raws.forEach((raw, index) => getOrCreate(byParent, parent.identify(raw), () => []).push(results[index]));
  }
  return identities.map((identity) => byParent.get(identity) ?? []);
}

interface Page {
  limit: number | undefined;
  offset: number;
}

/** Cuts a page out of each parent's rows, in one pass over them all. `select` and `body` are the two halves of a statement. */
export function pagePerParent(
  statement: Statement,
  [select, body]: [string, string],
  parentSql: readonly string[],
  order: string,
  { limit, offset }: Page,
): string {
  if (limit === undefined && offset === 0) return `${select} ${body}${order}`;
  const numbered = `${select}, ROW_NUMBER() OVER (PARTITION BY ${parentSql.join(', ')}${order}) AS n ${body}`;
  const end = limit === undefined ? '' : ` AND n <= ${statement.bind(offset + limit)}`;
  return `SELECT * FROM (${numbered}) numbered WHERE n > ${statement.bind(offset)}${end} ORDER BY n`;
}

/** Reads each parent's page and stops there, where the database can. Without an index, each would cost a whole scan. */
export function pagesOfRows(batch: Batch, select: string, order: string, { limit, offset }: Page): string {
  const { statement, table } = batch.source;
  const pageOf = (body: string): string => `${select} ${body}${order}${table.dialect.page(statement, limit, offset)}`;
  const lateral = limit === undefined ? undefined : batch.parentByParent();
  if (!lateral) return pagePerParent(statement, [select, batch.body], batch.parentSql, order, { limit, offset });
  const numbered = `SELECT *, ROW_NUMBER() OVER () AS n FROM (${pageOf(lateral.body)}) page`;
  return `SELECT numbered.* FROM ${lateral.parents}, LATERAL (${numbered}) numbered ORDER BY n`;
}
