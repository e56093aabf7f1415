import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseManifest } from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';
import { jsonFile, listFiles, writeFiles } from './files.ts';
import { sdkFolder } from './installation.ts';
import { type Naming, placeholdersOf } from './naming.ts';
import { readProject } from './project.ts';
import { refreshEditorConfig } from './type-check.ts';

export interface NewProject extends Naming {
  /** Default `skeleton`. */
  readonly template?: string;
  readonly name?: string;
  readonly vendor?: string;
  readonly description?: string;
}

const TEMPLATES = join(sdkFolder, 'templates');
/** Holds the files that every template has. */
const SHARED = 'shared';

/** Writes a project from a template and returns its files' paths. If any of them exists, it writes none. */
export function createProject(folder: string, options: NewProject): string[] {
  const { template = 'skeleton', id, name = id, vendor, description } = options;
  const source = templateFolder(template);
  const defaults = JSON.parse(readFileSync(join(source, 'manifest.json'), 'utf8')) as object;
  const manifest = jsonFile({
    ...defaults,
    id,
    name,
    ...(vendor && { vendor }),
    ...(description && { description }),
  });
  parseManifest(manifest);

  // Free text goes only into the manifest. npm drops dot files, so templates spell the dot `_`.
  const values = placeholdersOf(options);
  const files = new Map<string, Uint8Array>();
  for (const home of [join(TEMPLATES, SHARED), source]) {
    for (const path of listFiles(home)) {
      const text = readFileSync(join(home, path), 'utf8');
      const filled = text.replace(/\$(\w+)\$/g, (whole, key: string) => values.get(key) ?? whole);
      files.set(path.replace(/^_/, '.'), Buffer.from(filled));
    }
  }
  files.set('manifest.json', manifest);

  const taken = [...files.keys()].filter((path) => existsSync(join(folder, path)));
  if (taken.length > 0) {
    const message = `${folder} already has ${taken.join(', ')}. Nothing was written; choose another folder.`;
    throw new CaravanError('conflict', 'project-exists', message);
  }
  writeFiles(folder, files);
  refreshEditorConfig(readProject(folder));
  return [...files.keys()];
}

function templateFolder(name: string): string {
  const known = readdirSync(TEMPLATES).filter((each) => each !== SHARED);
  if (known.includes(name)) return join(TEMPLATES, name);
  throw new CaravanError(
    'invalid',
    'unknown-template',
    `There is no template "${name}". Choose from: ${known.join(', ')}.`,
  );
}
