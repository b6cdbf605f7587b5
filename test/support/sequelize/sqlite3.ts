// @ts-expect-error -- sql.js ships no types
import initSqlJs from 'sql.js';

type Callback = (this: object, error: Error | null, rows?: object[]) => void;

/** Sequelize reads the id of an insert only from an object whose class has this name. */
class Statement {
  constructor(
    readonly lastID: number,
    readonly changes: number,
  ) {}
}

/** As much of the `sqlite3` package as Sequelize uses, over sql.js, which needs no native build. */
export async function sqlite3OverSqlJs(): Promise<object> {
  const SQL = await initSqlJs();

  class Database {
    readonly filename = ':memory:';
    private readonly db = new SQL.Database();

    constructor(_storage: string, _mode: number, opened: (error: null) => void) {
      setImmediate(opened, null);
    }

    serialize(work: () => void) {
      work();
    }

    run(sql: string, ...rest: unknown[]) {
      this.all(sql, ...rest);
    }

    all(sql: string, ...rest: unknown[]) {
      const done = rest.find((argument) => typeof argument === 'function') as Callback | undefined;
      const rows: object[] = [];
      let error: Error | null = null;
      try {
        for (const statement of this.db.iterateStatements(sql)) {
          statement.bind(typeof rest[0] === 'object' ? rest[0] : []);
          while (statement.step()) rows.push(statement.getAsObject());
        }
      } catch (thrown) {
        const { message } = thrown as Error;
        error = Object.assign(new Error(message), {
          code: /constraint failed/.test(message) ? 'SQLITE_CONSTRAINT' : 'SQLITE_ERROR',
        });
      }
      const [[lastID, changes]] = this.db.exec('SELECT last_insert_rowid(), changes()')[0].values;
      setImmediate(() => done?.call(new Statement(lastID, changes), error, rows));
    }

    close(closed: (error: null) => void) {
      this.db.close();
      closed(null);
    }
  }
  return { Database, OPEN_READWRITE: 2, OPEN_CREATE: 4 };
}
