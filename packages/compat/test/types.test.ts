import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

const ROOT = resolve(__dirname, '../../..');
const APP = join(__dirname, 'fixtures/app.ts');
const entryOf = (name: string): string => join(ROOT, 'packages', name, 'src/index.ts');

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
const program = ts.createProgram([APP], { ...options, noEmit: false, declaration: true, rootDir: ROOT });

function exportsOf(name: string): string[] {
  const checker = program.getTypeChecker();
  const entry = checker.getSymbolAtLocation(program.getSourceFile(entryOf(name))!)!;
  return checker
    .getExportsOfModule(entry)
    .map((symbol) => symbol.name)
    .sort();
}

const listIn = (name: string): string[] =>
  readFileSync(join(__dirname, `fixtures/${name}-exports.txt`), 'utf8')
    .split(/\s+/)
    .filter(Boolean);

describe('an app that was written for nestjs-query', () => {
  const app = program.getSourceFile(APP)!;

  it('compiles under strict', () => {
    const errors = [...program.getSemanticDiagnostics(app), ...program.getDeclarationDiagnostics(app)];
    expect(ts.formatDiagnostics(errors, ts.createCompilerHost(options))).toBe('');
  }, 180_000);

  it('gets declarations that name only the entry points', () => {
    let declarations = '';
    program.emit(app, (_, text) => (declarations = text), undefined, true);
    expect(declarations).toContain('declare class TodoResolver');
    expect(declarations.match(/import\("[^"]*\/src\/[^"]*"\)\.\w+/g)).toBeNull();
  });
});

// Every export is a promise for good, so a change to these lists should be a decision.
it.each([
  ['core', 'core'],
  ['graphql', 'graphql'],
  ['compat', 'graphql'],
])('quernel/%s exports what is listed for %s', (name, list) => {
  expect(exportsOf(name)).toEqual(listIn(list));
});
