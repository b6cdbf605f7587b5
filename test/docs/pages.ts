import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');

export interface Block {
  language: string;
  code: string;
  /** The line of its first line of code, from 1. */
  line: number;
}

export interface Page {
  /** From the root of the repository. */
  path: string;
  blocks: Block[];
  /** All but the blocks. */
  prose: string;
}

const FENCED = /^ *```(\w*).*\n([^]*?)^ *```$/gm;

export function parsePage(path: string, text: string): Page {
  const blocks = [...text.matchAll(FENCED)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split('\n').length + 1,
  }));
  return { path, blocks, prose: text.replace(FENCED, '') };
}

export const readPage = (path: string): Page => parsePage(path, readFileSync(join(ROOT, path), 'utf8'));

export const PAGES: Page[] = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith('.md'))
  .map(readPage);
