import { type AppFiles, MANIFEST, quote, refusal } from './files.ts';
import { type BundleManifest, type Manifest, parseBundleManifest, parseManifest } from './manifest.ts';

export interface Bundle extends BundleManifest {
  readonly name: string;
}

export interface AppLayout {
  readonly manifest: Manifest;
  /** In start order. */
  readonly bundles: readonly Bundle[];
}

export const bundleCodePath = (name: string): string => `bundles/${name}/index.cjs`;

/** Whether `describeApp` reads the file, and does not just look for it. */
export const isDescriptor = (path: string): boolean =>
  path === MANIFEST || /^bundles\/[^/]+\/bundle\.json$/.test(path);

/** Checks that the files make an app, and says which. */
export function describeApp(files: AppFiles): AppLayout {
  const written = files.get(MANIFEST);
  if (!written) throw missingManifest([...files.keys()]);
  const manifest = parseManifest(written);

  const present = [...files.keys()]
    .flatMap((path) => /^bundles\/([^/]+)\/index\.cjs$/.exec(path)?.[1] ?? [])
    .sort();
  const order = manifest.order.length > 0 ? manifest.order : present;
  const bundles = order.map((name) => describeBundle(files, name));
  const listed = new Set(order);
  const unlisted = present.find((name) => !listed.has(name));
  if (unlisted) {
    throw refusal(
      'bad-manifest',
      `${MANIFEST}: "order" does not list the bundle ${quote(unlisted)}. Add it there.`,
    );
  }
  if (bundles.length === 0) {
    throw refusal(
      'no-bundles',
      'The app has no bundles/<name>/index.cjs. Make the zip with "caravan build".',
    );
  }
  return { manifest, bundles };
}

function describeBundle(files: AppFiles, name: string): Bundle {
  if (!files.has(bundleCodePath(name))) {
    throw refusal(
      'missing-bundle',
      `${MANIFEST} lists the bundle ${quote(name)}, but ${bundleCodePath(name)} is missing. ` +
        'Correct "order", or make the zip with "caravan build".',
    );
  }
  const path = `bundles/${name}/bundle.json`;
  return { name, ...parseBundleManifest(files.get(path) ?? Buffer.from('{}'), path) };
}

function missingManifest(paths: readonly string[]): Error {
  const java = paths.find((path) => /\.(descriptor|plan|jar|par|war)$|^META-INF\/MANIFEST\.MF$/i.test(path));
  if (java) {
    return refusal(
      'java-app',
      `This is a Java app for the HP VAN SDN Controller (it holds ${quote(java)}). Caravan runs TypeScript ` +
        'and JavaScript apps: port it, starting from "caravan new".',
    );
  }
  const nested = paths.find((path) => /(^|\/)manifest\.json$|\.zip$/i.test(path));
  const hint = nested ? ` It does hold ${quote(nested)}.` : '';
  return refusal(
    'no-manifest',
    `The zip has no ${MANIFEST} at its top.${hint} Make the zip with "caravan build".`,
  );
}
