import compare from 'semver/functions/compare.js';
import satisfies from 'semver/functions/satisfies.js';
import type { Bundle } from '../archive/layout.ts';
import { toSemver } from '../archive/version.ts';
import type { Revision } from './revision.ts';
import type { Runtime } from './runtime.ts';

/** Where an imported module comes from. Without `runtime`, from the importing app itself. */
export interface Export {
  readonly runtime?: Runtime;
  readonly bundle: string;
  readonly version: string;
}

export interface Unmet {
  readonly code: 'missing-app' | 'missing-module';
  /** The app's id or the module's name. */
  readonly name: string;
  readonly message: string;
}

export interface Resolution {
  /** By bundle name, then by module name. */
  readonly imports: Map<string, Map<string, Export>>;
  readonly uses: Set<Runtime>;
  readonly unmet: Unmet[];
}

export function inRange(version: string, range: string): boolean {
  return satisfies(toSemver(version) ?? version, range, { includePrerelease: true });
}

/** Matches what a revision requires and imports with what is running. */
export function resolve({ manifest, bundles }: Revision, running: readonly Runtime[]): Resolution {
  const resolution: Resolution = { imports: new Map(), uses: new Set(), unmet: [] };
  const others = running.filter(({ handle }) => handle.id !== manifest.id);

  for (const [id, range] of Object.entries(manifest.requires.apps ?? {})) {
    const found = others.find(
      ({ handle, revision }) => handle.id === id || revision.manifest.aliases.includes(id),
    );
    if (found && inRange(found.handle.version, range)) resolution.uses.add(found);
    else {
      const but = found
        ? `version ${found.handle.version} is running`
        : 'that app is not installed or not running';
      const message = `${manifest.id} requires the app ${id} ${range}, but ${but}.`;
      resolution.unmet.push({ code: 'missing-app', name: id, message });
    }
  }

  for (const bundle of bundles) {
    const chosen = new Map<string, Export>();
    resolution.imports.set(bundle.name, chosen);
    for (const [name, range] of Object.entries(bundle.imports)) {
      // The app's own copy comes first, so that it never depends on another app for what it ships.
      const offers = [
        ...highestFirst(exportsOf(bundles, name)),
        ...highestFirst(
          others.flatMap((app) => (app.scoped ? [] : exportsOf(app.revision.bundles, name, app))),
        ),
      ];
      const best = offers.find(({ version }) => inRange(version, range));
      if (best) chosen.set(name, best);
      if (best?.runtime) resolution.uses.add(best.runtime);
      if (best) continue;
      const versions = offers.map(({ version }) => version).join(', ');
      const but = versions ? `only ${versions} is exported` : 'no running app exports it';
      const message = `The bundle ${bundle.name} of ${manifest.id} imports ${name} ${range}, but ${but}.`;
      resolution.unmet.push({ code: 'missing-module', name, message });
    }
  }
  return resolution;
}

function exportsOf(bundles: readonly Bundle[], module: string, runtime?: Runtime): Export[] {
  return bundles.flatMap(({ name, exports }) =>
    Object.hasOwn(exports, module)
      ? { runtime, bundle: name, version: toSemver(exports[module] ?? '') ?? '' }
      : [],
  );
}

function highestFirst(offers: Export[]): Export[] {
  return offers.sort((a, b) => compare(b.version, a.version));
}
