import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { CaravanError, messageOf } from '@caravan/kernel/model';
import { type BuildFailure, build, type Plugin } from 'esbuild';
import { checkViewCatalog, VIEW_CATALOG, type ViewCatalog } from '../view-catalog.ts';
import { explain } from './compile.ts';
import { jsonFile, listFiles } from './files.ts';
import { sdkModules } from './installation.ts';
import type { Project } from './project.ts';

export interface CompiledViews {
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** The source file of each view, relative to the project. */
  readonly entries: readonly string[];
  readonly inputs: readonly string[];
  readonly warnings: readonly string[];
}

const VIEW_MODULE = '@caravan/sdk/view';
const ENTRY_ENDINGS = ['.ts', '.tsx', '.js', '.jsx', '/index.ts', '/index.tsx', '/index.js', '/index.jsx'];
const FILE_TYPES = ['.svg', '.png', '.jpg', '.webp', '.woff2'];

const refusal = (message: string): CaravanError => new CaravanError('invalid', 'bad-views', message);

/** Compiles the project's `views/` for the browser: one module and one style sheet for each view. */
export async function compileViews({ folder }: Project): Promise<CompiledViews> {
  if (!existsSync(join(folder, VIEW_CATALOG))) {
    const stray = listFiles(join(folder, 'views')).length > 0;
    const warnings = stray ? [`views/ is left out, because there is no ${VIEW_CATALOG}.`] : [];
    return { files: new Map(), entries: [], inputs: [], warnings };
  }
  const catalog = readCatalog(folder);
  const entryPoints = catalog.views.map(({ id }) => ({ in: entryOf(folder, id), out: id }));
  const result = await build({
    absWorkingDir: folder,
    entryPoints,
    outdir: 'views',
    chunkNames: 'shared/[hash]',
    loader: Object.fromEntries(FILE_TYPES.map((type) => [type, 'dataurl'])),
    bundle: true,
    splitting: true,
    write: false,
    metafile: true,
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    define: { 'process.env.NODE_ENV': '"production"' },
    // Fixed, so that a tsconfig.json above the project cannot change the output.
    tsconfigRaw: { compilerOptions: { jsx: 'react-jsx' } },
    logLevel: 'silent',
    plugins: [browserSdk],
  }).catch((error: Partial<BuildFailure>) => {
    if (!error.errors) throw error;
    const message = ['The views do not compile.', ...error.errors.map(explain)].join('\n');
    throw new CaravanError('invalid', 'compile-failed', message);
  });

  const files = new Map<string, Uint8Array>([[VIEW_CATALOG, jsonFile(catalog)]]);
  for (const { path, contents } of result.outputFiles)
    files.set(relative(folder, path).replaceAll(sep, '/'), contents);
  return {
    files,
    entries: entryPoints.map((entry) => entry.in),
    inputs: Object.keys(result.metafile.inputs).map((path) => resolve(folder, path)),
    warnings: result.warnings.map(explain),
  };
}

function readCatalog(project: string): ViewCatalog {
  const read = (path: string): unknown => {
    try {
      return JSON.parse(new TextDecoder().decode(readFileSync(join(project, path))));
    } catch (error) {
      throw refusal(`${path} is not valid JSON: ${messageOf(error)}`);
    }
  };
  const texts = listFiles(join(project, 'views/texts'))
    .filter((name) => name.endsWith('.json'))
    .map((name) => [name.slice(0, -'.json'.length), read(`views/texts/${name}`)]);
  const written = read(VIEW_CATALOG);
  try {
    const catalog = checkViewCatalog(written);
    return checkViewCatalog({ ...catalog, texts: { ...catalog.texts, ...Object.fromEntries(texts) } });
  } catch (error) {
    throw refusal(`${VIEW_CATALOG}: ${messageOf(error)}`);
  }
}

function entryOf(project: string, id: string): string {
  const entry = ENTRY_ENDINGS.map((end) => `views/${id}${end}`).find((path) =>
    existsSync(join(project, path)),
  );
  if (entry) return entry;
  throw refusal(`${VIEW_CATALOG} lists the view "${id}", but there is no views/${id}.ts.`);
}

const browserSdk: Plugin = {
  name: 'browser-sdk',
  setup(compiler) {
    const advice = `runs in the controller. A view imports "${VIEW_MODULE}", and only types from the rest`;
    compiler.onResolve({ filter: /^@caravan\/sdk(\/|$)/ }, ({ path }) =>
      path === VIEW_MODULE ? { path: sdkModules().get(path) } : { errors: [{ text: `"${path}" ${advice}` }] },
    );
  },
};
