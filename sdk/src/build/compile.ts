import { resolve } from 'node:path';
import { CaravanError } from '@caravan/kernel/model';
import { type BuildFailure, build, type Message, type OutputFile, type Plugin } from 'esbuild';
import { HOST_MODULES } from './host-modules.ts';
import { sdkModules } from './installation.ts';
import type { BundleSource, Project } from './project.ts';

export interface CompiledBundle {
  readonly code: Uint8Array;
  readonly sourceMap: Uint8Array;
  readonly inputs: readonly string[];
  readonly warnings: readonly string[];
}

const DEVELOPER_TOOLS = ['@caravan/sdk/build', '@caravan/sdk/testing'];
const MODULE_URL = 'caravan:module-url';

/** Fixed, so that a tsconfig.json above the project cannot change the output. */
export const COMPILER_OPTIONS = {
  compilerOptions: { alwaysStrict: true, experimentalDecorators: true, useDefineForClassFields: true },
};

/** Turns esbuild's failure into an error for people. */
export function refusal(heading: string): (error: Partial<BuildFailure>) => never {
  return (error) => {
    if (!error.errors) throw error;
    throw new CaravanError('invalid', 'compile-failed', [heading, ...error.errors.map(explain)].join('\n'));
  };
}

export async function compileBundle(project: Project, bundle: BundleSource): Promise<CompiledBundle> {
  const result = await build({
    absWorkingDir: project.folder,
    entryPoints: [bundle.entry],
    outfile: `bundles/${bundle.name}/index.cjs`,
    bundle: true,
    write: false,
    metafile: true,
    sourcemap: 'linked',
    platform: 'node',
    format: 'cjs',
    target: 'node20.19',
    logLevel: 'silent',
    tsconfigRaw: COMPILER_OPTIONS,
    // The kernel gives a bundle `require` and no `import()`, which would keep old revisions in memory.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    inject: [MODULE_URL],
    plugins: [moduleUrl, imports(bundle)],
  }).catch(refusal(`The bundle "${bundle.name}" does not compile.`));

  // esbuild lists a source map before its code.
  const [sourceMap, code] = result.outputFiles as [OutputFile, OutputFile];
  return {
    code: code.contents,
    sourceMap: withoutLibrarySources(sourceMap.text),
    inputs: Object.keys(result.metafile.inputs).map((path) => resolve(project.folder, path)),
    warnings: result.warnings.map(explain),
  };
}

/** Leaves out what the controller or another bundle supplies, and finds the rest of the SDK. */
function imports(bundle: BundleSource): Plugin {
  const external = new Set<string>([...HOST_MODULES, ...Object.keys(bundle.manifest.imports)]);
  const sdk = sdkModules();
  return {
    name: 'imports',
    setup(compiler) {
      const literal = (name: string): string => name.replace(/[^\w@/-]/g, '\\$&');
      const filter = new RegExp(`^(@caravan/sdk/.*|${[...external].map(literal).join('|')})$`);
      compiler.onResolve({ filter }, ({ path }) => {
        if (external.has(path)) return { path, external: true };
        if (DEVELOPER_TOOLS.includes(path))
          return { errors: [{ text: `"${path}" is for tests and tools; an app cannot import it` }] };
        const file = sdk.get(path);
        return file ? { path: file } : { errors: [{ text: `The SDK has no module "${path}"` }] };
      });
    },
  };
}

/** Gives `import.meta.url` a value in CommonJS. */
const moduleUrl: Plugin = {
  name: 'module-url',
  setup(compiler) {
    const contents = `const url = /* @__PURE__ */ (() => require('node:url').pathToFileURL(__filename).href)();
      export { url as 'import.meta.url' };`;
    compiler.onResolve({ filter: /^caravan:module-url$/ }, () => ({
      path: 'module-url',
      namespace: 'caravan',
    }));
    compiler.onLoad({ filter: /^/, namespace: 'caravan' }, () => ({ contents }));
  },
};

export function explain({ text, location }: Message): string {
  const place = location ? `${location.file}:${location.line}:${location.column + 1}: ` : '';
  return `${place}${text}${adviceOn(text)}`;
}

function adviceOn(problem: string): string {
  if (/^Could not resolve "[^./]/.test(problem))
    return '. Install the package in the project, or list it under "imports" in bundle.json if another bundle exports it.';
  if (problem.includes('".node" files')) return '. A native addon cannot be part of an app.';
  if (problem.startsWith('No loader is configured'))
    return '. Put the file in assets/ and read it from context.app.folder.';
  if (problem.startsWith('Top-level await')) return '. Await it in the activate function of a component.';
  return '';
}

/** Keeps the app's own source text for debuggers. That of its libraries would double the zip. */
function withoutLibrarySources(text: string): Uint8Array {
  const map = JSON.parse(text) as { sources: string[]; sourcesContent?: (string | null)[] };
  const sourcesContent = map.sources.map((source, index) =>
    source.includes('node_modules/') ? null : map.sourcesContent?.[index],
  );
  return Buffer.from(JSON.stringify({ ...map, sourcesContent }));
}
