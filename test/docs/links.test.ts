import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { type Page, PAGES, readPage, ROOT } from './pages.js';

function linksOf({ path, prose }: Page): { file: string; anchor?: string }[] {
  return [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, target, anchor]) => ({
    file: target ? posix.join(posix.dirname(path), target) : path,
    anchor,
  }));
}

/** As GitHub makes them from headings. */
function anchorsOf({ prose }: Page): string[] {
  return [...prose.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it.each(PAGES)('every link in $path leads somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(readPage(file)).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

it('the README lists every page', () => {
  const [readme, ...pages] = PAGES;
  const listed = linksOf(readme).map(({ file }) => file);
  expect(pages.map(({ path }) => path).filter((path) => !listed.includes(path))).toEqual([]);
});
