import { HOST_MODULES } from '../../sdk/src/build/host-modules.ts';
import { isLibrary, type Ranges, readPackage, SOURCE_PACKAGES } from './packages.ts';

export interface Need {
  readonly name: string;
  readonly range: string;
  /** The folder of the package that needs it. */
  readonly by: string;
}

const COMMAND = 'apps/caravan';

/** The libraries that npm has to install, because they are not bundled. */
export function runTimeNeeds(): Need[] {
  const ofSources = SOURCE_PACKAGES.flatMap((by) => {
    const { dependencies = {}, devDependencies = {} } = readPackage(by);
    const types = Object.entries(devDependencies).filter(([name]) => name.startsWith('@types/'));
    return [...Object.entries(dependencies), ...types].map(([name, range]) => ({ name, range, by }));
  });
  const { dependencies = {} } = readPackage(COMMAND);
  const ofHost = [...HOST_MODULES, 'better-sqlite3-13'].map((name) => ({
    name,
    range: dependencies[name] ?? '*',
    by: COMMAND,
  }));
  return [...ofSources, ...ofHost].filter(({ name }) => isLibrary(name));
}

/** What has to change for `declared` to be just what is needed. */
export function dependencyProblems(declared: Ranges, needs: readonly Need[]): string[] {
  const unmet = needs.filter(({ name, range }) => declared[name] !== range);
  const unused = Object.keys(declared).filter((name) => !needs.some((need) => need.name === name));
  return [
    ...unmet.map(({ name, range, by }) => `${by} needs "${name}": "${range}"`),
    ...unused.map((name) => `nothing that is installed needs "${name}"`),
  ];
}
