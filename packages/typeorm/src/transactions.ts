import type { DataSource, EntityManager, ObjectLiteral, Repository } from 'typeorm';
import { Ambient, getOrCreate } from './core.js';
import { dialectOf } from './dialects/index.js';
import { dataSourceOf } from './schema/table.js';

/** Lets pieces of work that share a connection run one after the other. */
class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<R>(work: () => Promise<R>): Promise<R> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }
}

interface Transaction {
  manager: EntityManager;
  /** For the savepoints inside it, which must not overlap. */
  turns: Turns;
}

const open = new Ambient<ReadonlyMap<DataSource, Transaction>>();
const singleConnections = new WeakMap<DataSource, Turns>();

/** The manager of the transaction that the calling code runs in, or else the given one. */
export function currentManager(manager: EntityManager): EntityManager {
  return manager.queryRunner ? manager : (open.current?.get(dataSourceOf(manager))?.manager ?? manager);
}

/** The same repository, working inside the transaction that the calling code runs in. */
export function currentRepository<Entity extends ObjectLiteral>(repo: Repository<Entity>): Repository<Entity> {
  if (!open.current) return repo;
  const manager = currentManager(repo.manager);
  if (manager === repo.manager) return repo;
  return Object.create(repo, {
    manager: { value: manager },
    queryRunner: { value: manager.queryRunner },
  }) as Repository<Entity>;
}

/** Runs work in a transaction, or in a savepoint of the one that is open. Services that it calls take part. */
export function inTransaction<R>(given: EntityManager, work: (manager: EntityManager) => Promise<R>): Promise<R> {
  const dataSource = dataSourceOf(given);
  const manager = currentManager(given);
  const outer = open.current;
  const begin = (): Promise<R> =>
    manager.transaction((inner) =>
      open.run(new Map(outer).set(dataSource, { manager: inner, turns: new Turns() }), () => work(inner)),
    );

  const enclosing = outer?.get(dataSource);
  return enclosing ? enclosing.turns.take(begin) : outsideOtherTransactions(manager, begin);
}

/** On a single connection, work would otherwise run in the middle of somebody else's transaction. */
export function outsideOtherTransactions<R>(manager: EntityManager, work: () => Promise<R>): Promise<R> {
  const dataSource = dataSourceOf(manager);
  if (manager.queryRunner || !dialectOf(dataSource).hasOneConnection) return work();
  return getOrCreate(singleConnections, dataSource, () => new Turns()).take(work);
}
