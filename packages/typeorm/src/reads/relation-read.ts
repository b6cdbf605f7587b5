import type { EntityManager } from 'typeorm';
import { type AnyAssembler, AssemblerFactory, hasKeys, type RelationRead, type Row } from '../core.js';
import type { Link } from '../schema/link.js';
import { type Session, withSession } from '../session.js';
import { relatedAggregates, relatedCounts, type RelatedOptions, relatedRows } from './related.js';

/** Answers a relation read for each parent, in the terms of the class that the caller asked for. */
export async function answerRelationRead(
  manager: EntityManager,
  link: Link,
  read: RelationRead,
  parents: readonly Row[],
  { distrustParents }: RelatedOptions,
): Promise<unknown[]> {
  const assembler: AnyAssembler = AssemblerFactory.getAssembler(read.RelationClass, link.target.EntityClass);
  const filterOf = (filter: object | undefined): unknown => assembler.convertQuery({ filter: filter ?? {} }).filter;
  const using = <R>(
    opts: RelatedOptions | undefined,
    work: (session: Session, options: RelatedOptions) => Promise<R>,
  ): Promise<R> => withSession(manager, link.target, opts, (session) => work(session, { ...opts, distrustParents }));

  switch (read.method) {
    case 'findRelation': {
      const [opts] = read.args;
      const query = { filter: filterOf(opts?.filter) as Row, paging: link.many ? { limit: 1 } : undefined };
      const held =
        opts?.lookedAhead && !opts.withDeleted && !hasKeys(opts.filter) ? heldByParents(link, parents) : undefined;
      const lists =
        held ?? (await using(opts, (session, options) => relatedRows(session, link, parents, query, options)));
      return (await convertLists(assembler, lists)).map(([row]) => row);
    }
    case 'queryRelations': {
      const query = assembler.convertQuery(read.args[0]);
      return convertLists(
        assembler,
        await using(read.args[1], (session, options) => relatedRows(session, link, parents, query, options)),
      );
    }
    case 'countRelations':
      return using(read.args[1], (session, options) =>
        relatedCounts(session, link, parents, filterOf(read.args[0]), options),
      );
    case 'aggregateRelations': {
      const [filter, aggregate, opts] = read.args;
      const query = assembler.convertAggregateQuery(aggregate);
      const lists = await using(opts, (session, options) =>
        relatedAggregates(session, link, parents, filterOf(filter), query, options),
      );
      return lists.map((groups) => groups.map((group) => assembler.convertAggregateResponse(group)));
    }
  }
}

/** The related rows that were loaded along with the parents, if every parent holds its own. */
function heldByParents({ relation }: Link, parents: readonly Row[]): Row[][] | undefined {
  const held = parents.map((parent) => relation.getEntityValue(parent) as Row | null | undefined);
  return held.includes(undefined) || relation.isLazy ? undefined : held.map((row) => (row ? [row] : []));
}

/** A row that several parents share is converted once. */
async function convertLists(assembler: AnyAssembler, lists: Row[][]): Promise<unknown[][]> {
  const entities = new Set<Row>();
  for (const list of lists) for (const entity of list) entities.add(entity);
  const dtos = await assembler.convertToDTOs([...entities]);
  const dtoOf = new Map<Row, unknown>();
  for (const entity of entities) dtoOf.set(entity, dtos[dtoOf.size]);
  return lists.map((list) => list.map((entity) => dtoOf.get(entity)));
}
