import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt, run } from './command.ts';

/** Packages that are installed together into a folder of their own under `.cache/`. */
export interface PackageSet {
  name: string;
  /** Pinned: `os-ken==2.5.0` for PyPI, `cordis@3.18.1` for npm, `group:artifact:version` for Maven. */
  packages: readonly string[];
  /** PyPI only: more packages, whose own dependencies are not installed. */
  withoutDependencies?: readonly string[];
}

/** What a system suite or a benchmark needs beyond Node. */
export interface Needs {
  debian?: readonly string[];
  /** Each set becomes a virtual environment: see {@link pythonProgram}. */
  pypi?: readonly PackageSet[];
  /** Each set becomes a folder of jars, dependencies included: see {@link jarFolder}. */
  maven?: readonly PackageSet[];
  /** Each set becomes a `node_modules` folder: see {@link npmFolder}. */
  npm?: readonly PackageSet[];
}

/** Debian's own Python, which sees Debian's Python packages whatever is first on the PATH. */
export const DEBIAN_PYTHON = '/usr/bin/python3';

type Kind = 'pypi' | 'maven' | 'npm';

const CACHE = fileURLToPath(new URL('../../../.cache', import.meta.url));

function folderOf(kind: Kind, { name, packages, withoutDependencies = [] }: PackageSet): string {
  const digest = createHash('sha256')
    .update([...packages, ...withoutDependencies].join('\n'))
    .digest('hex')
    .slice(0, 8);
  return join(CACHE, kind, `${name}-${digest}`);
}

/** The path of a program in an installed PyPI set. */
export function pythonProgram(set: PackageSet, program = 'python'): string {
  return join(folderOf('pypi', set), 'bin', program);
}

/** The folder that holds the jars of an installed Maven set. */
export function jarFolder(set: PackageSet): string {
  return join(folderOf('maven', set), 'jars');
}

/** The `node_modules` folder of an installed npm set. */
export function npmFolder(set: PackageSet): string {
  return join(folderOf('npm', set), 'node_modules');
}

/** Installs whatever is missing. With nothing missing it needs neither root nor a network. */
export async function install(...all: Needs[]): Promise<void> {
  const pypi = all.flatMap((needs) => needs.pypi ?? []);
  const maven = all.flatMap((needs) => needs.maven ?? []);
  await installDebian([
    ...all.flatMap((needs) => needs.debian ?? []),
    ...(pypi.length > 0 ? ['python3-venv'] : []),
    ...(maven.length > 0 ? ['maven', 'openjdk-17-jre-headless'] : []),
  ]);
  for (const set of pypi) await fillOnce('pypi', set, fillVirtualEnvironment);
  for (const set of maven) await fillOnce('maven', set, fillJarFolder);
  for (const set of all.flatMap((needs) => needs.npm ?? [])) await fillOnce('npm', set, fillNodeModules);
}

async function installDebian(packages: string[]): Promise<void> {
  if (packages.length === 0) return;
  const query = await attempt(['dpkg-query', '--show', '--showformat', DPKG_FORMAT, ...packages]).catch(
    () => {
      throw new Error(`This needs Debian, to install ${packages.join(', ')}. Run it in a Debian 12 machine.`);
    },
  );
  const present = new Set(query.stdout.split('\n'));
  const missing = [...new Set(packages)].filter((name) => !present.has(`${name} installed`));
  if (missing.length === 0) return;
  if (process.getuid?.() !== 0) {
    throw new Error(`Debian packages are missing. Run: sudo apt-get install ${missing.join(' ')}`);
  }
  console.error(`setup: installing Debian's ${missing.join(', ')}`);
  const apt = ['apt-get', '-y', '-o', 'DPkg::Lock::Timeout=600', '-o', 'Acquire::Retries=3'] as const;
  const env = { DEBIAN_FRONTEND: 'noninteractive' };
  await run([...apt, 'update'], { env });
  await withoutStartingServices(() =>
    run([...apt, 'install', '--no-install-recommends', ...missing], { env }),
  );
}

// biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg-query's own syntax
const DPKG_FORMAT = '${Package} ${db:Status-Status}\n';

/** Debian starts a package's service on installation unless this policy script refuses. */
async function withoutStartingServices(action: () => Promise<unknown>): Promise<void> {
  const policy = '/usr/sbin/policy-rc.d';
  const ours = !existsSync(policy);
  if (ours) await writeFile(policy, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    await action();
  } finally {
    if (ours) await rm(policy);
  }
}

/** The stamp is written last, so an interrupted installation starts again from nothing. */
async function fillOnce(
  kind: Kind,
  set: PackageSet,
  fill: (folder: string, set: PackageSet) => Promise<void>,
): Promise<void> {
  const folder = folderOf(kind, set);
  const stamp = join(folder, '.installed');
  if (existsSync(stamp)) return;
  console.error(`setup: installing ${set.packages.join(', ')}`);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await fill(folder, set);
  await writeFile(stamp, '');
}

async function fillVirtualEnvironment(folder: string, set: PackageSet): Promise<void> {
  await run([DEBIAN_PYTHON, '-m', 'venv', folder]);
  const pip = [pythonProgram(set), '-m', 'pip', 'install', '--quiet'] as const;
  await run([...pip, ...set.packages]);
  if (set.withoutDependencies) await run([...pip, '--no-deps', ...set.withoutDependencies]);
}

async function fillNodeModules(folder: string, set: PackageSet): Promise<void> {
  await run(['npm', 'install', '--prefix', folder, '--no-save', '--ignore-scripts', ...set.packages]);
}

async function fillJarFolder(folder: string, set: PackageSet): Promise<void> {
  const coordinates = (artifact: string): string => {
    const [group, name, version] = artifact.split(':');
    return `<groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version>`;
  };
  const dependencies = set.packages.map((artifact) => `<dependency>${coordinates(artifact)}</dependency>`);
  await writeFile(
    join(folder, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion>${coordinates(`caravan:${set.name}:1`)}
      <dependencies>${dependencies.join('\n')}</dependencies></project>`,
  );
  const copy = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
  await run(['mvn', '--batch-mode', '--quiet', copy, `-DoutputDirectory=${jarFolder(set)}`], { cwd: folder });
}
