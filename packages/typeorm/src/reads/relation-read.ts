import type { EntityManager } from 'typeorm';
import { hasKeys, type ReadOptions, type RelationReader, type Row } from '../core.js';
import type { Link } from '../schema/link.js';
import { type Session, withSession } from '../session.js';
import type { RelatedOptions } from './per-parent.js';
import { relatedAggregates, relatedCounts, relatedRows } from './related.js';

export function relationReader(
  manager: EntityManager,
  link: Link,
  parents: readonly Row[],
  distrustParents: boolean,
): RelationReader {
  const using = <R>(opts: ReadOptions, work: (session: Session, options: RelatedOptions) => Promise<R>): Promise<R> =>
    withSession(manager, link.target, opts, (session) => work(session, { ...opts, distrustParents }));
  return {
    EntityClass: link.target.EntityClass,
    many: link.many,
    async rows(query, opts) {
      const held = opts.lookedAhead && !opts.withDeleted && !hasKeys(query.filter) && heldByParents(link, parents);
      return held || using(opts, (session, options) => relatedRows(session, link, parents, query, options));
    },
    counts: (filter, opts) => using(opts, (session, options) => relatedCounts(session, link, parents, filter, options)),
    aggregates: (filter, query, opts) =>
      using(opts, (session, options) => relatedAggregates(session, link, parents, filter, query, options)),
  };
}

/** The related rows that were loaded along with the parents, if every parent holds its own. */
function heldByParents({ relation, many }: Link, parents: readonly Row[]): Row[][] | undefined {
  if (many || relation.isLazy) return undefined;
  const held = parents.map((parent) => relation.getEntityValue(parent) as Row | null | undefined);
  return held.includes(undefined) ? undefined : held.map((row) => (row ? [row] : []));
}
