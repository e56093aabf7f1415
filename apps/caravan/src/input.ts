import { readFileSync, statSync } from 'node:fs';
import { CaravanError, messageOf } from '@caravan/kernel/model';
import { reasonOf } from './failure.ts';

const MEGABYTE = 1024 * 1024;
const LIMITS = { 'app zip': 256, 'key file': 1, 'config file': 1, 'key file or app zip': 256 } as const;

/** Reads a file that the user named. */
export function readInput(path: string, what: keyof typeof LIMITS): Buffer {
  try {
    const status = statSync(path);
    if (status.isDirectory())
      throw new Error(
        `it is a folder${what === 'app zip' ? '; "caravan build" makes the zip, in its dist' : ''}`,
      );
    if (status.size > LIMITS[what] * MEGABYTE) throw new Error(`it is larger than ${LIMITS[what]} MB`);
    return readFileSync(path);
  } catch (cause) {
    throw new CaravanError(
      'invalid',
      'unreadable-file',
      `Cannot read the ${what} ${path}: ${reasonOf(cause)}.`,
      { cause },
    );
  }
}

/** Names the file in an error about its contents. */
export function inFile(path: string, cause: unknown): CaravanError {
  const { kind, code, details } =
    cause instanceof CaravanError ? cause : new CaravanError('invalid', 'bad-file', '');
  return new CaravanError(kind, code, `${path}: ${messageOf(cause)}`, { cause, details });
}
