import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import manifest from '../../package.json';
import { nodesOf } from '../support/graphql-app.js';
import { startNode } from '../support/process.js';
import { Project, ROOT, run } from './project.js';

jest.setTimeout(15 * 60_000);

const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => path.replace('.', 'quernel'));

/** Packages in the versions that this repository is developed with. */
const current = (...names: string[]) =>
  names.map((name) => `${name}@${(manifest.devDependencies as Record<string, string>)[name]}`);

const folder = mkdtempSync(join(tmpdir(), 'quernel-install-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function expectToServe(project: Project): Promise<void> {
  const app = await startNode(['dist/main.js'], project.folder);
  try {
    const data = await app.data(`{
      todoItems(filter: { tags: { name: { eq: "home" } } }, sorting: [{ field: subTasksCount, direction: ASC }]) {
        edges { node { title subTasks(paging: { first: 1 }) { edges { node { title } } } } }
      }
      openItems { edges { node { id } } }
      todoItemAggregate { count { id } }
    }`);
    expect(nodesOf(data.todoItems).map(({ title, subTasks }) => [title, nodesOf(subTasks)])).toEqual([
      ['Water the plants', []],
      ['Paint the fence', [{ title: 'Buy paint' }]],
    ]);
    expect(nodesOf(data.openItems)).toEqual([{ id: '1' }, { id: '2' }]);
    expect(data.todoItemAggregate).toEqual([{ count: { id: 3 } }]);

    const createTag = 'mutation { createOneTag(input: { tag: { name: "garden" } }) { id } }';
    expect(await app.data(createTag)).toEqual({ createOneTag: { id: '3' } });
    expect(await app.error(createTag)).toMatchObject({ code: 'CONFLICT' });
    expect(await app.error('{ tag(id: 9) { id } }')).toMatchObject({ code: 'NOT_FOUND' });
  } finally {
    await app.close();
  }
}

// npm clones the repository, so this tests the last commit and not the working tree.
it.concurrent('installs from a git URL into a CommonJS app on Nest 11 and TypeORM 0.3', async () => {
  const project = new Project(join(folder, 'older'), 'commonjs');
  const commit = (await run(ROOT, 'git', 'rev-parse', 'HEAD')).trim();
  await project.install([
    `git+${pathToFileURL(ROOT)}#${commit}`,
    ...['common', 'core', 'platform-express', 'typeorm'].map((name) => `@nestjs/${name}@11`),
    ...['@nestjs/graphql@13', '@nestjs/apollo@13', 'typeorm@0.3', 'class-validator@0.14', 'typescript@5.9'],
    ...current('@apollo/server', '@as-integrations/express5', '@types/node', 'graphql', 'sql.js'),
  ]);
  const used = ['core', 'graphql', 'compat', 'typeorm', 'rest'].map((name) => `quernel/${name}`);
  expect(await project.build({ module: 'commonjs', moduleResolution: 'node10' }, used)).toBe('');
  await expectToServe(project);
});

it.concurrent('installs from a tarball into an ES module app on Nest 12 and TypeORM 1', async () => {
  const project = new Project(join(folder, 'newest'), 'module');
  await run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  const tarball = join(folder, `quernel-${manifest.version}.tgz`);
  const installed = (name: string) => join(project.folder, 'node_modules', name);

  async function expectToLoad(entryPoints: string[]): Promise<void> {
    const imported = await project.exportsOf(entryPoints, 'import');
    expect(await project.exportsOf(entryPoints, 'require')).toEqual(imported);
    expect(entryPoints.filter((name) => imported[name].length === 0)).toEqual([]);
  }

  await project.install([tarball, ...current('@nestjs/common', '@nestjs/core')]);
  expect(readdirSync(installed('quernel')).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
  await expectToLoad(['quernel/core']);

  await project.install(current('@nestjs/graphql', 'graphql'));
  expect(['typeorm', 'sequelize', 'mongoose', '@apollo/subgraph'].map(installed).filter(existsSync)).toEqual([]);
  await expectToLoad(['quernel/graphql', 'quernel/compat']);

  const tools = ['@nestjs/platform-express', '@as-integrations/express5', '@types/node', 'sql.js', 'typescript'];
  await project.install(current(...Object.keys(manifest.peerDependencies), ...tools));
  await expectToLoad(ENTRY_POINTS);
  expect(await project.build({ module: 'nodenext' }, ENTRY_POINTS)).toBe('');
  await expectToServe(project);
});
