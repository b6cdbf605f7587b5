// Does what tsc does with skipLibCheck, except that quernel's declarations are checked too.
import ts from 'typescript';

const config = ts.readConfigFile('tsconfig.json', ts.sys.readFile).config;
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
const program = ts.createProgram(fileNames, options);
const checked = program.getSourceFiles().filter(({ fileName }) => !/node_modules\/(?!quernel\/)/.test(fileName));
const faults = [
  ...errors,
  ...program.getOptionsDiagnostics(),
  ...checked.flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]),
  ...program.emit().diagnostics,
];
process.stdout.write(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
