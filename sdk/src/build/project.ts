import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import {
  type BundleManifest,
  type Manifest,
  parseBundleManifest,
  parseJson,
  parseManifest,
} from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';
import { jsonFile } from './files.ts';

export interface BundleSource {
  readonly name: string;
  /** Relative to the project. */
  readonly entry: string;
  readonly manifest: BundleManifest;
}

export interface Project {
  /** Absolute, with links resolved. */
  readonly folder: string;
  readonly manifest: Manifest;
  readonly bundles: readonly BundleSource[];
}

const ENTRY_NAMES = ['index.ts', 'index.js'];

/** Throws `not-a-project` unless the folder has a manifest, sound or not. */
export function requireProject(path: string): void {
  if (!existsSync(join(path, 'manifest.json'))) {
    const message = `${path} has no manifest.json, so it is not an app project. Make one with "caravan new".`;
    throw new CaravanError('invalid', 'not-a-project', message);
  }
}

export function readProject(path: string): Project {
  requireProject(path);
  const folder = realpathSync(path);
  const manifest = parseManifest(readFileSync(join(folder, 'manifest.json')));
  const order = bundleOrder(folder, manifest);
  const ordered = { ...manifest, order };
  return { folder, manifest: ordered, bundles: order.map((name) => readBundle(folder, ordered, name)) };
}

/** The source file of each module that the project's own bundles export. */
export function exportedModules({ folder, bundles }: Project): Map<string, string> {
  return new Map(
    bundles.flatMap(({ entry, manifest }) =>
      Object.keys(manifest.exports).map((name) => [name, join(folder, entry)] as const),
    ),
  );
}

function bundleOrder(project: string, { order }: Manifest): readonly string[] {
  const home = join(project, 'bundles');
  const present = (existsSync(home) ? readdirSync(home) : []).filter((name) =>
    entryIn(project, `bundles/${name}`),
  );
  if (order.length === 0) return present.length > 0 ? present.sort() : ['main'];
  const unlisted = present.find((name) => !order.includes(name));
  if (unlisted === undefined) return order;
  const message = `bundles/${unlisted} is not in the "order" of manifest.json. Add it there, or remove the folder.`;
  throw new CaravanError('invalid', 'unlisted-bundle', message);
}

function readBundle(project: string, app: Manifest, name: string): BundleSource {
  const homes = app.order.length === 1 ? [`bundles/${name}`, 'src'] : [`bundles/${name}`];
  for (const home of homes) {
    const entry = entryIn(project, home);
    if (!entry) continue;
    const path = `${home}/bundle.json`;
    const declared = existsSync(join(project, path));
    const bytes = declared ? readFileSync(join(project, path)) : jsonFile({});
    const manifest = parseBundleManifest(bytes, path);
    const hasVersion = 'version' in Object(parseJson(bytes, path));
    return { name, entry, manifest: hasVersion ? manifest : { ...manifest, version: app.version } };
  }
  const wanted = homes.map((home) => `${home}/index.ts`).join(' or ');
  const message = `manifest.json lists the bundle "${name}" in "order", but there is no ${wanted}.`;
  throw new CaravanError('invalid', 'missing-bundle', message);
}

function entryIn(project: string, home: string): string | undefined {
  return ENTRY_NAMES.map((name) => `${home}/${name}`).find((path) => existsSync(join(project, path)));
}
