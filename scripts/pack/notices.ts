import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { children } from '../build/target.ts';
import { isLibrary, readPackage, SOURCE_PACKAGES } from './packages.ts';

/** npm installs these with their own licences, and nothing of them is bundled. */
const NEVER_BUNDLED = /^(@types\/.*|better-sqlite3(-13)?|cassandra-driver|esbuild|typescript)$/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;
const HEADING = 'Caravan bundles code from the libraries below. Each is under its own licence.';

/** The licence texts of the libraries that the shipped packages depend on, directly or not. */
export function notices(): string {
  const shipped = [...SOURCE_PACKAGES, ...children('apps'), ...children('plugins').flatMap(children)];
  const libraries = new Set(shipped.filter(isPackage).flatMap(librariesOf));
  // A set's loop also visits what is added meanwhile.
  for (const folder of libraries) for (const further of librariesOf(folder)) libraries.add(further);
  const entries = [...new Set([...libraries].map(noticeOf))].sort();
  return `${[HEADING, ...entries].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}

const isPackage = (folder: string): boolean => existsSync(join(folder, 'package.json'));

function librariesOf(folder: string): string[] {
  return Object.keys(readPackage(folder).dependencies ?? {})
    .filter((name) => isLibrary(name) && !NEVER_BUNDLED.test(name))
    .map((name) => locate(name, realpathSync(folder)));
}

/** `require.resolve` will not do: many packages do not export their package.json. */
function locate(name: string, from: string): string {
  const folder = join(from, 'node_modules', name);
  if (isPackage(folder)) return realpathSync(folder);
  if (dirname(from) === from) throw new Error(`${name} is not installed. Run "npm run build".`);
  return locate(name, dirname(from));
}

function noticeOf(folder: string): string {
  const { name, version, license = 'see below' } = readPackage(folder);
  const texts = children(folder)
    .filter((path) => LICENCE_FILE.test(basename(path)) && statSync(path).isFile())
    .map((path) => readFileSync(path, 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}
