import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { typeErrorsIn } from './compile.js';
import { PAGES, parsePage, ROOT } from './pages.js';

describe('the TypeScript in the docs', () => {
  const faulty = parsePage(
    'docs/faulty.md',
    [
      '```ts',
      "import type { Filter } from 'quernel/core';",
      '```',
      '```ts',
      "import type { Filter, Query } from 'quernel/core';",
      "const filter: Filter<{ id: number }> = { id: { eq: 'one' } };",
      '```',
    ].join('\n'),
  );
  let errors: string[];
  beforeAll(() => void (errors = typeErrorsIn([...PAGES, faulty])), 300_000);

  it.each(PAGES.map(({ path }) => path))('compiles in %s', (path) => {
    expect(errors.filter((error) => error.startsWith(path))).toEqual([]);
  });

  it('would not compile with a fault in it', () => {
    expect(errors.filter((error) => error.startsWith(faulty.path))).toEqual([
      expect.stringMatching(/^docs\/faulty.md:6 /),
    ]);
  });

  const excerpts = PAGES.flatMap(({ path: page, blocks }) =>
    blocks.flatMap(({ code }) => {
      const [, file, excerpt] = /^\/\/ (examples\/\S+)\n([^]*)/.exec(code) ?? [];
      return file ? [{ page, file, excerpt }] : [];
    }),
  );

  it.each(excerpts)('quotes $file as it is, in $page', ({ file, excerpt }) => {
    expect(readFileSync(join(ROOT, file), 'utf8')).toContain(excerpt);
  });
});
