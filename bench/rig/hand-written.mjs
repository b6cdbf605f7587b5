// What the workloads cost without any library: one prepared statement each, behind stock Express and Apollo.
import { WORKLOADS } from './workloads.mjs';
import { load } from './workspace.mjs';
import { readFileSync } from 'node:fs';

const express = load('express');
const pool = new (load('pg').Pool)({ connectionString: process.env.BENCH_DATABASE });
const statements = new Map(WORKLOADS.map(({ name, query, sql }) => [query, { name, text: sql, rowMode: 'array' }]));

const schema = load('graphql').buildClientSchema(JSON.parse(readFileSync(process.env.BENCH_SCHEMA, 'utf8')));
for (const root of [schema.getQueryType(), schema.getMutationType()]) {
  for (const field of Object.values(root.getFields())) {
    field.resolve = async (_, __, { query }) => (await pool.query(statements.get(query))).rows[0][0];
  }
}

const apollo = new (load('@apollo/server').ApolloServer)({ schema });
await apollo.start();
const middleware = load('@as-integrations/express5').expressMiddleware(apollo, {
  context: async ({ req }) => req.body,
});
const server = express()
  .use('/graphql', express.json(), middleware)
  .listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
