import type { AggregateQuery, AggregateResponse } from '../aggregates/aggregate.js';
import type { AnyAssembler } from '../assemblers/assembler.js';
import { AssemblerFactory, onlyCopies } from '../assemblers/class-transformer-assembler.js';
import type { Query } from '../query/query.js';
import type { FindRelationOptions, ListOptions } from '../services/options.js';
import type { RelationRead } from '../services/relation-methods.js';
import { mapShared } from '../support/objects.js';
import type { Class, Row } from '../support/types.js';

/** One relation of some parents, in the related entity's terms. Each result has an item for each parent. */
export interface RelationReader {
  readonly EntityClass: Class<unknown>;
  readonly many: boolean;
  rows(query: Query<Row>, opts: ListOptions & FindRelationOptions<Row>): Promise<object[][]>;
  counts(filter: unknown, opts: ListOptions): Promise<number[]>;
  aggregates(filter: unknown, query: AggregateQuery<Row>, opts: ListOptions): Promise<AggregateResponse<Row>[][]>;
}

/**
 * Answers a relation read for one parent or a list, in the terms of the class that the caller asked for. A list is
 * fresh from a query, while a lone parent may have been held since before a write, which makes its keys `stale`.
 */
export async function answerThroughReader(
  read: RelationRead,
  parents: unknown,
  readerOf: (parents: readonly Row[], stale: boolean) => RelationReader,
): Promise<unknown> {
  if (!Array.isArray(parents)) return (await answer(read, readerOf([parents as Row], true)))[0];
  const results = await answer(read, readerOf(parents, false));
  const byParent = new Map<unknown, unknown>();
  parents.forEach((parent, index) => byParent.set(parent, results[index]));
  return byParent;
}

async function answer(read: RelationRead, reader: RelationReader): Promise<unknown[]> {
  const assembler: AnyAssembler = AssemblerFactory.getAssembler(read.RelationClass, reader.EntityClass);
  const stored = (filter: object = {}): Row => assembler.convertQuery({ filter }).filter as Row;

  if (read.method === 'countRelations') return reader.counts(stored(read.args[0]), read.args[1] ?? {});
  if (read.method === 'aggregateRelations') {
    const [filter, query, opts = {}] = read.args;
    const lists = await reader.aggregates(stored(filter), assembler.convertAggregateQuery(query), opts);
    return lists.map((groups) => groups.map((group) => assembler.convertAggregateResponse(group)));
  }
  // An assembler of the app's may read any property.
  const checked = <Opts extends ListOptions>(opts: Opts): Opts =>
    opts.select && !onlyCopies(assembler) ? { ...opts, select: undefined } : opts;
  if (read.method === 'queryRelations') {
    return assembled(assembler, await reader.rows(assembler.convertQuery(read.args[0]), checked(read.args[1] ?? {})));
  }
  const opts = checked((read.args[0] ?? {}) as FindRelationOptions<Row>);
  const lists = await reader.rows({ filter: stored(opts.filter), ...(reader.many && { paging: { limit: 1 } }) }, opts);
  return (await assembled(assembler, lists)).map(([first]) => first);
}

/** A list that several parents share is converted once. */
async function assembled(assembler: AnyAssembler, lists: object[][]): Promise<unknown[][]> {
  const entities: object[] = [];
  for (const list of new Set(lists)) for (const entity of list) entities.push(entity);
  const dtos = await assembler.convertToDTOs(entities);
  let end = 0;
  return mapShared(lists, ({ length }) => dtos.slice(end, (end += length)));
}
