import type { EntityManager, ObjectLiteral, QueryRunner, Repository } from 'typeorm';
import { isInTransaction } from './core.js';
import { type Connections, connectionsOf, type RunQuery } from './transactions.js';

/** The same repository, with its own methods and subclass, on another manager. */
export function onManager<Entity extends ObjectLiteral>(
  repo: Repository<Entity>,
  manager: EntityManager,
): Repository<Entity> {
  return Object.create(repo, {
    manager: { value: manager },
    queryRunner: { value: manager.queryRunner },
  }) as Repository<Entity>;
}

/** The same repository, working inside the transaction that the calling code runs in. */
export function currentRepository<Entity extends ObjectLiteral>(repo: Repository<Entity>): Repository<Entity> {
  // A mock has no data source.
  if (!isInTransaction() || typeof repo.metadata?.tablePath !== 'string') return repo;
  return onManager(repo, joiningRunner(connectionsOf(repo.manager)).manager);
}

/** A runner without a connection: the transaction may not have begun yet, so each statement asks for it. */
function joiningRunner(connections: Connections): QueryRunner {
  const { dataSource } = connections;
  const idle = dataSource.createQueryRunner('master');
  const runner = connections.adopt(Object.create(idle) as QueryRunner);
  const joining =
    (method: 'query' | 'stream'): RunQuery =>
    (...args) =>
      connections.lend(true, (lent) => (lent[method] as RunQuery)(...args));
  const Broadcaster = idle.broadcaster.constructor as new (runner: QueryRunner) => unknown;
  return Object.assign(runner, {
    isTransactionActive: true,
    transactionDepth: 1,
    query: joining('query'),
    stream: joining('stream'),
    release: async () => {},
    broadcaster: new Broadcaster(runner),
    manager: dataSource.createEntityManager(runner),
  });
}
