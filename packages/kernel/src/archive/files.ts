import type { ArchiveLimits } from '../contracts/apps.ts';
import { CaravanError, type ErrorExtras } from '../model/errors.ts';

/** An app's files by path, with forward slashes. */
export type AppFiles = ReadonlyMap<string, Uint8Array>;

export const MANIFEST = 'manifest.json';
export const SIGNATURE = 'signature.json';

export const DEFAULT_LIMITS: ArchiveLimits = {
  packedBytes: 256 * 2 ** 20,
  unpackedBytes: 2 ** 30,
  entries: 20_000,
};

export function refusal(code: string, message: string, extras?: ErrorExtras): CaravanError {
  return new CaravanError('invalid', code, message, extras);
}

/** Quotes text from an upload for a message, on one line and at a readable length. */
export function quote(value: unknown): string {
  const text = JSON.stringify(value) ?? String(value);
  return text.length > 120 ? `${text.slice(0, 117)}...` : text;
}

/** What file managers leave in folders and zips. It is neither signed nor unpacked. */
export function isClutter(path: string): boolean {
  return /(^|\/)(__MACOSX(\/|$)|(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*)$)/.test(path);
}
