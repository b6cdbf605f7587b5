import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { type Page, ROOT } from './pages.js';

/**
 * Compiles the `ts` blocks of each page as one module, under the repository's own options. A relative import finds
 * the files of the examples. Gives the errors, each with its page and line.
 */
export function typeErrorsIn(pages: Page[]): string[] {
  const modules = new Map(pages.map((page) => [join(ROOT, `${page.path}.ts`), moduleOf(page)]));
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const examples = readdirSync(join(ROOT, 'examples')).map((name) => join(ROOT, 'examples', name, 'src'));
  const options = {
    ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
    rootDirs: [ROOT, join(ROOT, 'docs'), ...examples],
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => modules.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...modules.keys()], options, host);

  return [...modules.keys()].flatMap((path) => {
    const file = program.getSourceFile(path) as ts.SourceFile;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
      const { line } = file.getLineAndCharacterOfPosition(error.start ?? 0);
      return `${relative(ROOT, path).slice(0, -3)}:${line + 1} ${ts.flattenDiagnosticMessageText(error.messageText, '\n')}`;
    });
  });
}

/** The code keeps the lines that it has on the page. */
function moduleOf({ blocks }: Page): string {
  const lines: string[] = [];
  for (const { code, line } of blocks.filter(({ language }) => language === 'ts')) {
    code.split('\n').forEach((text, index) => (lines[line - 1 + index] = text));
  }
  return `${withoutRepeatedImports(lines.join('\n'))}\nexport {};`;
}

/** A block may import what another imports too, or what the page itself declares as another file. */
function withoutRepeatedImports(code: string): string {
  const { statements } = ts.createSourceFile('page.ts', code, ts.ScriptTarget.Latest, true);
  const declared = statements.flatMap(namesDeclaredBy);
  const imported = new Set<string>();
  const characters = code.split('');

  for (const statement of statements.filter(ts.isImportDeclaration)) {
    const source = (statement.moduleSpecifier as ts.StringLiteral).text;
    const { name, namedBindings } = statement.importClause ?? {};
    const named = namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : undefined;
    const bindings = [...(name ? [name] : []), ...(named ?? (namedBindings ? [namedBindings] : []))];
    const repeats = bindings.filter((binding) => {
      const local = ts.getNameOfDeclaration(binding as ts.Declaration)?.getText() as string;
      const isRepeat = imported.has(`${source} ${local}`) || (source.startsWith('.') && declared.includes(local));
      imported.add(`${source} ${local}`);
      return isRepeat;
    });
    for (const node of repeats.length > 0 && repeats.length === bindings.length ? [statement] : repeats) {
      const end = code[node.end] === ',' ? node.end + 1 : node.end;
      for (let at = node.getStart(); at < end; at++) if (code[at] !== '\n') characters[at] = ' ';
    }
  }
  return characters.join('');
}

function namesDeclaredBy(statement: ts.Statement): string[] {
  const declarations = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [statement];
  return declarations.flatMap((node) => (node as ts.NamedDeclaration).name?.getText() ?? []);
}
