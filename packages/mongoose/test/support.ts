import mongoose9, { type Connection, type Mongoose } from 'mongoose';
import mongoose8 from 'mongoose-8';
import { createMongoDatabase } from '../../../test/support/mongodb/index.js';

export const VERSIONS = [mongoose9, mongoose8 as unknown as Mongoose].map((each) => [each.version, each] as const);

export interface TestConnection {
  connection: Connection;
  /** The names of the commands that were sent while some work was done. */
  commandsDuring(work: () => Promise<unknown>): Promise<string[]>;
  close(): Promise<void>;
}

export async function connect(mongoose: Mongoose, options?: { standalone: boolean }): Promise<TestConnection> {
  const database = await createMongoDatabase(options);
  const connection = await mongoose.createConnection(database.url, { monitorCommands: true }).asPromise();
  let commands: string[] = [];
  connection.getClient().on('commandStarted', ({ commandName }) => commands.push(commandName));
  return {
    connection,
    async commandsDuring(work) {
      commands = [];
      await work();
      return [...commands];
    },
    async close() {
      await connection.close();
      await database.drop();
    },
  };
}
