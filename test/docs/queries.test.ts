import { startStore } from '../../examples/music-store/test/support.js';
import type { Client } from '../support/graphql-app.js';
import { startScript } from '../support/process.js';
import { readPage } from './pages.js';

const todo = () => startScript('examples/todo/src/main.ts');
const gateway = () => startScript('examples/federation/src/main.ts');

/** The app that answers each page. It is started anew, so that a page sees only its own mutations. */
const APPS: Record<string, () => Promise<Client & { close(): Promise<void> }>> = {
  'README.md': todo,
  'docs/getting-started.md': todo,
  'docs/filtering.md': startStore,
  'docs/paging.md': startStore,
  'docs/relations.md': startStore,
  'docs/aggregates.md': startStore,
  'docs/mutations.md': startStore,
  'docs/errors.md': startStore,
  'docs/custom-operators.md': startStore,
  'docs/federation.md': gateway,
};

describe.each(Object.entries(APPS))('the GraphQL in %s', (path, start) => {
  let app: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => (app = await start()), 120_000);
  afterAll(() => app?.close());

  const { blocks } = readPage(path);
  // A json block that follows a graphql block is its answer.
  const examples = blocks.flatMap(({ language, code, line }, index) => {
    const next = blocks[index + 1];
    return language === 'graphql'
      ? [{ line, query: code, shown: next?.language === 'json' ? next.code : undefined }]
      : [];
  });

  it.each(examples)('is answered as shown at line $line', async ({ query, shown }) => {
    // A comment such as "# x-employee-id: 3" stands for a header.
    const headers = Object.fromEntries([...query.matchAll(/^# (x-[\w-]+): (.*)/gm)].map((match) => match.slice(1)));
    const answer = await app.ask(query, { headers });
    const expected = shown ? JSON.parse(shown) : { data: answer.data };
    // The pages leave out the parts of an error that they do not discuss.
    if (expected.errors) expect(answer).toMatchObject(expected);
    else expect(answer).toEqual(expected);
  });
});
