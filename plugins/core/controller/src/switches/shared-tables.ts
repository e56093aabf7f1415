import { createHash } from 'node:crypto';
import type { TableFeatures } from '@caravan/sdk';

const MAX_MODELS = 32;

/** By digest, oldest first. */
const known = new Map<string, readonly TableFeatures[]>();

/** One copy for all switches of a model: a description takes 100 KB in thousands of objects, which slow each collection. */
export function sharedTables(tables: readonly TableFeatures[]): readonly TableFeatures[] {
  const hash = createHash('sha256');
  for (const { metadata_match, metadata_write, ...rest } of tables)
    hash.update(JSON.stringify([String(metadata_match), String(metadata_write), rest]));
  const digest = hash.digest('base64');
  const shared = known.get(digest) ?? Object.freeze(tables);
  known.set(digest, shared);
  if (known.size > MAX_MODELS) known.delete(known.keys().next().value as string);
  return shared;
}
