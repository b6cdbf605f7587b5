import { update as applyUpdate } from 'mingo';
import { cloneDeep, isEqual } from 'mingo/util';
import { mongo } from 'mongoose';
import { compile, matcherOf, serverError } from './pipeline.js';
import { Storage } from './storage.js';
import { type Json, listen } from './wire.js';

const ACKNOWLEDGED = ['ping', 'create', 'endSessions', 'dropDatabase'];

/**
 * Stands in for a MongoDB 6.0 server: the commands that Mongoose sends, unique indexes, and transactions unless it
 * is `standalone`.
 */
export async function startStandIn({ standalone = false } = {}): Promise<{ url: string; close(): Promise<void> }> {
  const committed = new Storage();
  /** For each session, its open transaction. */
  const transactions = new Map<string, Storage>();

  const hello = (): Json => ({
    ...(!standalone && { setName: 'stand-in', hosts: [host], primary: host, me: host }),
    ...{ ismaster: true, isWritablePrimary: true, minWireVersion: 0, maxWireVersion: 17 },
    ...{ maxBsonObjectSize: 2 ** 24, maxMessageSizeBytes: 48e6, maxWriteBatchSize: 1e5 },
    logicalSessionTimeoutMinutes: 30,
  });

  function run(command: Json): Json {
    const [name] = Object.keys(command);
    if (/^(hello|ismaster)$/i.test(name)) return hello();
    if (ACKNOWLEDGED.includes(name)) return {};
    if (command.autocommit !== false) return execute(name, command, committed);

    if (standalone) throw serverError(20, 'Transaction numbers are only allowed on a replica set member or mongos');
    const session = String(command.lsid.id);
    if (command.startTransaction) transactions.set(session, committed.snapshot());
    const transaction = transactions.get(session);
    if (!transaction) throw serverError(251, 'No such transaction', { errorLabels: ['TransientTransactionError'] });
    transactions.delete(session);
    if (name === 'commitTransaction') transaction.commit();
    if (name.endsWith('Transaction')) return {};
    // A command that fails ends its transaction.
    const reply = execute(name, command, transaction);
    transactions.set(session, transaction);
    return reply;
  }

  const { host, close } = await listen((command) => {
    try {
      return { ...run(command), ok: 1 };
    } catch (error) {
      return (error as { reply?: Json }).reply ?? { ok: 0, code: 8, errmsg: String((error as Error).stack) };
    }
  });
  return { url: `mongodb://${host}/?directConnection=true`, close };
}

function execute(name: string, command: Json, storage: Storage): Json {
  const namespace = `${command.$db}.${command[name]}`;
  const matching = (filter: Json, limit?: number) =>
    storage
      .documents(namespace)
      .filter(matcherOf(filter))
      .slice(0, limit || undefined);
  const cursorOf = (pipeline: unknown[]) => {
    const run = compile(pipeline.filter(Boolean) as Json[], (from) => storage.documents(`${command.$db}.${from}`));
    return { cursor: { id: mongo.Long.ZERO, ns: namespace, firstBatch: run(storage.documents(namespace)) } };
  };
  const projected = (projection: Json = {}) => Object.keys(projection).length > 0 && { $project: projection };
  const update = (doc: Json, { $setOnInsert, ...modifiers }: Json) => {
    const updated = cloneDeep(doc);
    for (const [operator, operand] of Object.entries(modifiers)) applyUpdate(updated, { [operator]: operand });
    storage.replace(namespace, updated);
    return updated;
  };

  switch (name) {
    case 'aggregate':
      return cursorOf(command.pipeline);
    case 'find': {
      const { filter: $match, sort: $sort, skip: $skip, limit: $limit, projection } = command;
      return cursorOf([
        { $match },
        $sort && { $sort },
        $skip && { $skip },
        $limit && { $limit },
        projected(projection),
      ]);
    }
    case 'insert':
      for (const doc of command.documents) storage.insert(namespace, doc);
      return { n: command.documents.length };
    case 'update': {
      const [{ q, u, multi }] = command.updates;
      const changed = matching(q, multi ? 0 : 1).map((doc) => !isEqual(doc, update(doc, u)));
      return { n: changed.length, nModified: changed.filter(Boolean).length };
    }
    case 'delete': {
      const docs = matching(command.deletes[0].q, command.deletes[0].limit);
      for (const doc of docs) storage.delete(namespace, doc);
      return { n: docs.length };
    }
    case 'findAndModify': {
      const [doc] = matching(command.query, 1);
      if (!doc) return { value: null };
      const after = command.remove ? storage.delete(namespace, doc) : update(doc, command.update);
      const project = compile([projected(command.fields)].filter(Boolean) as Json[], () => []);
      return { value: project([command.new ? (after as Json) : doc])[0] };
    }
    case 'createIndexes':
      for (const index of command.indexes) if (index.unique) storage.uniqueIndexes.push({ ...index, namespace });
      return {};
    default:
      throw serverError(59, `no such command: '${name}'`);
  }
}
