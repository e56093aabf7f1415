import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CaravanError } from '@caravan/kernel/model';
import { build, type Plugin } from 'esbuild';
import { COMPILER_OPTIONS, refusal } from './compile.ts';
import { listFiles } from './files.ts';
import { sdkModules } from './installation.ts';
import { exportedModules, readProject } from './project.ts';
import { refreshEditorConfig } from './type-check.ts';

const TEST_FILE = /\.test\.[jt]s$/;

export interface TestBuild {
  /** Where the compiled files go. */
  readonly out: string;
  /** Compiled modules, by the name under which tests import them. They are loaded, and not compiled in. */
  readonly supplied: Readonly<Record<string, string>>;
  /** Only the files whose path has one of these in it. */
  readonly only?: readonly string[];
}

/** Compiles each test file under the project's `test` into a module that Node runs, and gives their paths. */
export async function compileTests(
  folder: string,
  { out, supplied, only = [] }: TestBuild,
): Promise<string[]> {
  const project = readProject(folder);
  refreshEditorConfig(project);
  const tests = listFiles(join(project.folder, 'test'))
    .map((path) => `test/${path}`)
    .filter(
      (path) => TEST_FILE.test(path) && (only.length === 0 || only.some((part) => path.includes(part))),
    );
  if (tests.length === 0) {
    const named = only.length > 0 ? ` with ${only.join(' or ')} in its path` : '';
    throw new CaravanError('not-found', 'no-tests', `${folder} has no test/*.test.ts file${named}.`);
  }
  const plugin = modules(new Map([...sdkModules(), ...exportedModules(project)]), supplied);
  const compiled: string[] = [];
  for (const path of tests) {
    const source = join(project.folder, path);
    const outfile = join(out, `${path}.mjs`);
    await build({
      absWorkingDir: project.folder,
      entryPoints: [source],
      outfile,
      bundle: true,
      sourcemap: 'inline',
      platform: 'node',
      format: 'esm',
      target: 'node20.19',
      logLevel: 'silent',
      tsconfigRaw: COMPILER_OPTIONS,
      define: {
        'import.meta.url': JSON.stringify(pathToFileURL(source).href),
        'import.meta.filename': JSON.stringify(source),
        'import.meta.dirname': JSON.stringify(dirname(source)),
      },
      // For CommonJS libraries.
      banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
      plugins: [plugin],
    }).catch(refusal(`${path} does not compile.`));
    compiled.push(outfile);
  }
  return compiled;
}

function modules(sources: ReadonlyMap<string, string>, supplied: TestBuild['supplied']): Plugin {
  return {
    name: 'modules',
    setup(compiler) {
      compiler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
        const compiled = Object.hasOwn(supplied, path) && supplied[path];
        if (compiled) return { path: pathToFileURL(compiled).href, external: true };
        const source = sources.get(path);
        return source ? { path: source } : undefined;
      });
    },
  };
}
