import { createHash } from 'node:crypto';
import type { DataSource, QueryRunner } from 'typeorm';
import { getOrCreate } from './core.js';

const MAX_TEXT_LENGTH = 10_000;
const TEXTS_REMEMBERED = 1_000;
const STATEMENTS_PER_CONNECTION = 100;

/** A prepared statement that is missing or is there already: a pooler hands the connection to others in between. */
const BEHIND_POOLER = ['26000', '42P05'];
/** What a statement can fail with after a migration, since it keeps the types of its parameters and results. */
const MAYBE_OUTDATED = /^(0A|22|42)/;

interface Client {
  query(query: string | { name: string; text: string }, values?: unknown[]): Promise<unknown>;
}

/** Has PostgreSQL keep the statements that come again, so that it need not parse and plan them each time. */
export class PreparedStatements {
  /** For each text that has come, its name, once it has come twice. */
  private readonly names = new Map<string, string>();
  private readonly onConnection = new WeakMap<Client, Set<string>>();
  private generation = 0;
  private isOff = false;

  static of({ options }: DataSource): PreparedStatements | undefined {
    const isWanted = options.type === 'postgres' && options.extra?.preparedStatements !== false;
    return isWanted ? new PreparedStatements() : undefined;
  }

  /**
   * Makes a fresh runner use them; TypeORM still logs and times each statement. It must stay outside transactions,
   * where a statement that fails cannot be sent again.
   */
  attachTo(runner: QueryRunner): void {
    const connect = runner.connect.bind(runner);
    runner.connect = async () => {
      const client = (await connect()) as Client;
      return { query: (text: string, values?: unknown[]) => this.query(client, text, values) };
    };
  }

  private query(client: Client, text: string, values?: unknown[]): Promise<unknown> {
    const name = this.nameOn(client, text);
    if (!name) return client.query(text, values);
    return client.query({ name, text }, values).catch(async (error: { code: string }) => {
      if (BEHIND_POOLER.includes(error.code)) this.isOff = true;
      else if (!MAYBE_OUTDATED.test(error.code)) throw error;
      const result = await client.query(text, values);
      this.forgetNames();
      return result;
    });
  }

  private nameOn(client: Client, text: string): string | undefined {
    if (this.isOff || text.length > MAX_TEXT_LENGTH) return undefined;
    let name = this.names.get(text);
    if (name === undefined) {
      if (this.names.size >= TEXTS_REMEMBERED) this.names.clear();
      this.names.set(text, '');
      return undefined;
    }
    if (!name) {
      // The name follows from the text, so that it means the same to every process that shares a pooler.
      name = `quernel${this.generation}_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`;
      this.names.set(text, name);
    }
    const kept = getOrCreate(this.onConnection, client, () => new Set());
    return kept.has(name) || (kept.size < STATEMENTS_PER_CONNECTION && kept.add(name)) ? name : undefined;
  }

  private forgetNames(): void {
    this.generation += 1;
    this.names.clear();
  }
}
