import { type FindOptions, type Model, QueryTypes, type Transaction } from 'sequelize';
import { inTransaction, joinTransaction, type ReadOptions, type Row } from './core.js';
import { type Action, translateError } from './errors.js';
import { internalsOf, scopeOf } from './schema/internals.js';
import type { Table } from './schema/table.js';
import { databaseOf } from './transactions.js';

/** Where the statements of one call of a service go. */
export class Session {
  constructor(
    private readonly home: Table,
    /** What each call of Sequelize takes. */
    readonly options: { transaction?: Transaction; useMaster?: boolean },
  ) {}

  select(sql: string): Promise<Row[]> {
    return this.send(() =>
      this.home.sequelize.query<Row>(sql, { ...this.options, type: QueryTypes.SELECT, raw: true }),
    );
  }

  findAll({ model }: Table, options: FindOptions): Promise<Model[]> {
    const find = (): Promise<Model[]> =>
      model.findAll({ ...options, ...this.options, rejectOnEmpty: false } as FindOptions);
    // A hook may call a service, which would wait for the turn that this call holds.
    return FIND_HOOKS.some((name) => hasHook(model, name)) ? find() : this.send(find);
  }

  /** What the model's scopes and hooks make of a query for all rows. Statements of our own keep to it too. */
  async restrictionsOf({ model }: Table, hooks = ['beforeFind']): Promise<FindOptions> {
    const options = { where: {}, ...scopeOf(model), ...this.options };
    for (const hook of hooks) await internalsOf(model).runHooks(hook, options);
    return options;
  }

  private send<R>(statement: () => Promise<R>): Promise<R> {
    return this.options.transaction ? statement() : databaseOf(this.home.sequelize).outside(statement);
  }
}

const FIND_HOOKS = ['beforeFind', 'beforeFindAfterExpandIncludeAll', 'beforeFindAfterOptions', 'afterFind'] as const;

const hasHook = (model: Table['model'], name: (typeof FIND_HOOKS)[number]): boolean =>
  model.hasHook(name) || Boolean(model.sequelize?.hasHook(name));

export function reading<R>(
  table: Table,
  opts: ReadOptions | undefined,
  work: (session: Session) => Promise<R>,
): Promise<R> {
  const run = joinTransaction(databaseOf(table.sequelize), async (open) =>
    work(new Session(table, { transaction: open?.transaction, useMaster: opts?.fromPrimary })),
  );
  return run.catch((error: unknown) => Promise.reject(translateError(error, table, 'read')));
}

/** Runs work in a transaction, or in a savepoint of the open one. */
export function writing<R>(table: Table, action: Action, work: (session: Session) => Promise<R>): Promise<R> {
  const run = inTransaction(databaseOf(table.sequelize), async ({ transaction }) =>
    work(new Session(table, { transaction })),
  );
  return run.catch((error: unknown) => Promise.reject(translateError(error, table, action)));
}
