import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type AppFiles, describeApp, type Manifest, unknownKeyWarnings } from '@caravan/kernel/archive';
import { compileBundle } from './compile.ts';
import { jsonFile, listFiles } from './files.ts';
import { readProject } from './project.ts';
import { checkTypes } from './type-check.ts';
import { compileViews } from './views.ts';

export interface BuildOptions {
  /** Default true. */
  readonly typeCheck?: boolean;
}

export interface BuiltApp {
  readonly manifest: Manifest;
  /** Unsigned. The same source gives the same bytes. */
  readonly files: AppFiles;
  /** The absolute path of every source file that was compiled in. */
  readonly inputs: readonly string[];
  readonly warnings: readonly string[];
}

/** The type check of `buildApp`, by itself. */
export async function checkAppTypes(folder: string): Promise<void> {
  const project = readProject(folder);
  await checkTypes(project, (await compileViews(project)).entries);
}

export async function buildApp(folder: string, { typeCheck = true }: BuildOptions = {}): Promise<BuiltApp> {
  const project = readProject(folder);
  const files = new Map<string, Uint8Array>([['manifest.json', jsonFile(project.manifest)]]);
  const inputs: string[] = [];
  const warnings = ['manifest.json', ...project.bundles.map(({ entry }) => `${dirname(entry)}/bundle.json`)]
    .filter((path) => existsSync(join(project.folder, path)))
    .flatMap((path) => unknownKeyWarnings(readFileSync(join(project.folder, path)), path));

  const compiling = project.bundles.map((bundle) => ({ bundle, result: compileBundle(project, bundle) }));
  // All run at once, and the first bundle in order is the one whose errors are shown.
  await Promise.allSettled(compiling.map(({ result }) => result));
  for (const { bundle, result } of compiling) {
    const compiled = await result;
    files.set(`bundles/${bundle.name}/bundle.json`, jsonFile(bundle.manifest));
    files.set(`bundles/${bundle.name}/index.cjs`, compiled.code);
    files.set(`bundles/${bundle.name}/index.cjs.map`, compiled.sourceMap);
    inputs.push(...compiled.inputs);
    warnings.push(...compiled.warnings);
  }
  const views = await compileViews(project);
  for (const [path, content] of views.files) files.set(path, content);
  inputs.push(...views.inputs);
  warnings.push(...views.warnings);
  const assets = join(project.folder, 'assets');
  for (const path of listFiles(assets)) files.set(`assets/${path}`, readFileSync(join(assets, path)));

  if (typeCheck) await checkTypes(project, views.entries);
  // The controller's own reading of the result, so that it refuses here what it would refuse at upload.
  return { manifest: describeApp(files).manifest, files, inputs, warnings };
}
