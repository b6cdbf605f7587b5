import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

export const ROOT = resolve(__dirname, '../..');

/** Runs a command to its end, and gives what it printed. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(command, args, { cwd, maxBuffer: Infinity }).catch((error) => {
    throw Object.assign(error, { message: `${error.message}\n${error.stdout}` });
  });
  return stdout;
}

/** A user's app, in a folder outside the checkout. */
export class Project {
  constructor(
    readonly folder: string,
    type: 'commonjs' | 'module',
  ) {
    mkdirSync(folder);
    // A dependency of Swagger would otherwise report the install to its makers.
    this.write('package.json', JSON.stringify({ private: true, type, scarfSettings: { enabled: false } }));
  }

  write(path: string, content: string): void {
    writeFileSync(join(this.folder, path), content);
  }

  install(packages: string[]): Promise<string> {
    return run(this.folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
  }

  /** The names that each module exports, as a new process sees them. */
  async exportsOf(modules: string[], load: 'import' | 'require'): Promise<Record<string, string[]>> {
    const script = `(async () => {
      const found = {};
      for (const name of ${JSON.stringify(modules)}) found[name] = Object.keys(await ${load}(name)).sort();
      console.log(JSON.stringify(found));
    })()`;
    return JSON.parse(await run(this.folder, process.execPath, '--input-type=commonjs', '--eval', script));
  }

  /** Compiles the app, with the types of some entry points. Gives the errors in it and in quernel's declarations. */
  build(moduleOptions: object, entryPoints: string[]): Promise<string> {
    for (const source of ['examples/todo/src', 'test/install/app']) {
      cpSync(join(ROOT, source), join(this.folder, 'src'), { recursive: true });
    }
    this.write('src/types.ts', entryPoints.map((name, n) => `export type * as entry${n} from '${name}';`).join('\n'));
    const compilerOptions = {
      ...moduleOptions,
      target: 'ES2022',
      strict: true,
      declaration: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      useDefineForClassFields: false,
      types: ['node'],
      rootDir: 'src',
      outDir: 'dist',
    };
    this.write('tsconfig.json', JSON.stringify({ compilerOptions }));
    return run(this.folder, process.execPath, 'src/compile.mjs');
  }
}
