import { FormatRegistry, type Static, type TSchema, Type } from '@sinclair/typebox';
import { Errors, type ValueError, ValueErrorType } from '@sinclair/typebox/errors';
import validRange from 'semver/ranges/valid.js';
import type { Requirements } from '../contracts/apps.ts';
import { MANIFEST, quote, refusal } from './files.ts';
import { parseJson } from './text.ts';
import { toSemver } from './version.ts';

const MAX_BYTES = 256 * 1024;
const FORMAT = 1;

FormatRegistry.Set('caravan-version', (text) => toSemver(text) !== undefined);
FormatRegistry.Set('caravan-range', (text) => validRange(text) !== null);

// Each description completes the sentence "It must be ...".
const Name = Type.String({
  pattern: '^[A-Za-z0-9_][A-Za-z0-9._-]*$',
  maxLength: 255,
  description: 'up to 255 letters, digits, ".", "_" and "-", not starting with "." or "-"',
});
const Version = Type.String({
  format: 'caravan-version',
  maxLength: 128,
  description: 'a version such as "1.0.0"',
});
const Range = Type.String({
  format: 'caravan-range',
  maxLength: 256,
  description: 'a semver range such as "^1.0.0"',
});
const Format = Type.Optional(
  Type.Literal(FORMAT, { description: `${FORMAT}; a higher format needs a newer Caravan` }),
);
const text = (minLength: number, maxLength: number) =>
  Type.String({ minLength, maxLength, description: `text of ${minLength} to ${maxLength} characters` });
const table = <Value extends TSchema>(value: Value, description: string) =>
  Type.Optional(Type.Record(Type.String(), value, { description }));
const names = (description: string) =>
  Type.Optional(Type.Array(Name, { uniqueItems: true, maxItems: 1000, description }));

const ManifestSchema = Type.Object(
  {
    format: Format,
    id: Name,
    name: text(1, 255),
    version: Version,
    vendor: Type.Optional(text(0, 255)),
    description: Type.Optional(text(0, 4096)),
    requires: Type.Optional(
      Type.Object(
        { platform: Type.Optional(Range), apps: table(Range, 'an object of ranges by app id') },
        {
          additionalProperties: false,
          description: 'like {"platform": "^1.0.0", "apps": {"other.app": "^2.0.0"}}',
        },
      ),
    ),
    order: names('a list of bundle names, each once'),
    aliases: names('a list of other ids for this app, each once'),
    scoped: Type.Optional(Type.Boolean({ description: 'true or false' })),
  },
  { description: 'a JSON object' },
);

const BundleSchema = Type.Object(
  {
    format: Format,
    version: Type.Optional(Version),
    imports: table(Range, 'an object of ranges by module name'),
    exports: table(Version, 'an object of versions by module name'),
  },
  { description: 'a JSON object' },
);

export interface Manifest {
  readonly id: string;
  readonly name: string;
  /** As written; `toSemver` makes it comparable. */
  readonly version: string;
  readonly vendor: string;
  readonly description: string;
  readonly requires: Requirements;
  /** Empty when the manifest gives none: bundles then start in the order of their names. */
  readonly order: readonly string[];
  readonly aliases: readonly string[];
  readonly scoped: boolean;
}

export interface BundleManifest {
  readonly version: string;
  readonly imports: Readonly<Record<string, string>>;
  /** The names, with versions, under which other bundles can import this bundle's exports. */
  readonly exports: Readonly<Record<string, string>>;
}

export function parseManifest(bytes: Uint8Array): Manifest {
  const written = read(ManifestSchema, bytes, MANIFEST);
  const { id, name, version, vendor = '', description = '', requires = {} } = written;
  const { order = [], aliases = [], scoped = false } = written;
  return { id, name, version, vendor, description, requires, order, aliases, scoped };
}

export function parseBundleManifest(bytes: Uint8Array, path: string): BundleManifest {
  const { version = '0.0.0', imports = {}, exports = {} } = read(BundleSchema, bytes, path);
  return { version, imports, exports };
}

/** A controller ignores keys that it does not know, since a newer one may. For their author they are likely typos. */
export function unknownKeyWarnings(bytes: Uint8Array, path: string): string[] {
  const known = Object.keys((path === MANIFEST ? ManifestSchema : BundleSchema).properties);
  return Object.keys(parseJson(bytes, path) as object)
    .filter((key) => !known.includes(key) && !key.startsWith('$'))
    .map(
      (key) => `${path}: ${quote(key)} is not a known key, and is ignored. The keys are ${known.join(', ')}.`,
    );
}

export function checkDescriptorSize(path: string, bytes: number): void {
  if (bytes > MAX_BYTES) throw refusal('bad-manifest', `${path} is over the limit of 256 KB. Shorten it.`);
}

function read<Schema extends TSchema>(schema: Schema, bytes: Uint8Array, path: string): Static<Schema> {
  checkDescriptorSize(path, bytes.length);
  const value = tidy(parseJson(bytes, path));
  const problems = new Map<string, string>();
  for (const error of Errors(schema, value)) {
    if (!problems.has(error.path)) problems.set(error.path, explain(error));
    if (problems.size === 5) break;
  }
  if (problems.size > 0) throw refusal('bad-manifest', `${path}: ${[...problems.values()].join(' ')}`);
  return value as Static<Schema>;
}

/** Forgives what has only one meaning: stray spaces, null for "none", and the original's comma list. */
function tidy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(
    entries.map(([key, field]) => {
      if (typeof field !== 'string') return [key, field];
      return [key, key === 'order' ? field.split(',').map((name) => name.trim()) : field.trim()];
    }),
  );
}

function explain({ type, path, schema, value }: ValueError): string {
  const field = path ? quote(path.slice(1).replaceAll('/', '.')) : 'The file';
  if (type === ValueErrorType.ObjectRequiredProperty)
    return `${field} is missing. It must be ${schema.description}.`;
  if (type === ValueErrorType.ObjectAdditionalProperties) {
    return `${field} is not a known key. Write it ${schema.description}.`;
  }
  return `${field} is ${quote(value)}. It must be ${schema.description}.`;
}
