// Runs the GraphQL suites on SQLite once for each other way of serving a request.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const jest = createRequire(import.meta.url).resolve('jest/bin/jest');
const SUITES = ['packages/graphql/test', 'packages/compat/test/compat', 'packages/rest/test/with-graphql'];
// These go through every path by themselves.
const LEFT_OUT = '/node_modules/|/(access|limits|speed)/';

for (const TEST_PATH of ['dataloaders', 'enhanced', 'compiled']) {
  console.log(`\nTEST_PATH=${TEST_PATH}`);
  const env = { ...process.env, TEST_PATH, POSTGRES_URL: '', MYSQL_URL: '' };
  const args = [jest, ...SUITES, '--testPathIgnorePatterns', LEFT_OUT];
  if (spawnSync(process.execPath, args, { env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
