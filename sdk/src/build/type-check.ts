import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { CaravanError } from '@caravan/kernel/model';
import { jsonFile, writeFiles } from './files.ts';
import { sdkDependency, sdkModules } from './installation.ts';
import { exportedModules, type Project } from './project.ts';

/** What a project's tsconfig.json extends, so that an editor finds the SDK on this machine. */
const EDITOR_CONFIG = '.caravan/tsconfig.json';
const BROWSER_OPTIONS = {
  lib: ['ES2023', 'DOM', 'DOM.Iterable'],
  jsx: 'react-jsx',
  noUncheckedSideEffectImports: false,
};
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

export function refreshEditorConfig(project: Project): void {
  const own = join(project.folder, 'tsconfig.json');
  if (existsSync(own) && readFileSync(own, 'utf8').includes(EDITOR_CONFIG))
    writeFiles(project.folder, new Map([[EDITOR_CONFIG, baseConfig(project)]]));
}

/** Views are checked apart from bundles, so that only they see the browser's globals. */
export async function checkTypes(project: Project, views: readonly string[] = []): Promise<void> {
  refreshEditorConfig(project);
  await checkFiles(
    project,
    project.bundles.map(({ entry }) => entry),
    ['src', 'bundles'],
  );
  if (views.length > 0) await checkFiles(project, views, ['views'], BROWSER_OPTIONS);
}

async function checkFiles(
  project: Project,
  entries: readonly string[],
  homes: readonly string[],
  options: object = {},
): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'caravan-types-'));
  try {
    const own = join(project.folder, 'tsconfig.json');
    const config = {
      extends: ['./base.json', ...(existsSync(own) ? [own] : [])],
      compilerOptions: { noEmit: true, ...options },
      files: entries.map((entry) => join(project.folder, entry)),
      include: homes.map((home) => join(project.folder, home, '**/*.d.ts')),
    };
    const files = { 'base.json': baseConfig(project), 'tsconfig.json': jsonFile(config) };
    writeFiles(scratch, new Map(Object.entries(files)));
    const problems = await runCompiler(scratch, project.folder);
    if (problems.length > 0)
      throw new CaravanError('invalid', 'type-errors', ['The type check failed.', ...problems].join('\n'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function baseConfig(project: Project): Buffer {
  return jsonFile({
    compilerOptions: {
      target: 'ES2023',
      lib: ['ES2023'],
      module: 'preserve',
      moduleResolution: 'bundler',
      strict: true,
      isolatedModules: true,
      allowJs: true,
      allowImportingTsExtensions: true,
      experimentalDecorators: true,
      resolveJsonModule: true,
      skipLibCheck: true,
      noEmit: true,
      types: ['node'],
      typeRoots: [dirname(sdkDependency('@types/node'))],
      paths: Object.fromEntries(
        [...sdkModules(), ...exportedModules(project)].map(([name, file]) => [name, [file]]),
      ),
    },
  });
}

function runCompiler(configFolder: string, cwd: string): Promise<string[]> {
  const args = [join(sdkDependency('typescript'), 'bin/tsc'), '-p', configFolder, '--pretty', 'false'];
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, { cwd, maxBuffer: MAX_OUTPUT_BYTES }, (error, output) => {
      if (error && !output.includes('error TS')) return reject(error);
      // A diagnostic's further lines are indented.
      const diagnostics = output.split(/\r?\n(?=\S)/).filter((text) => text.includes('error TS'));
      resolve(diagnostics.filter(concernsProject).map(asLocation));
    });
  });
}

/** The SDK's own sources need not meet a project's stricter options. */
function concernsProject(diagnostic: string): boolean {
  return !/^\.\.[^(]*\/(sdk|packages\/\w+|@caravan\/\w+)\/src\/[^(]*\(\d/.test(diagnostic);
}

function asLocation(diagnostic: string): string {
  return diagnostic.trimEnd().replace(/^(.*?)\((\d+),(\d+)\): error /, '$1:$2:$3: ');
}
