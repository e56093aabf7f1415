import { randomInt, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { CaravanError, messageOf } from '@caravan/sdk';

const FORMAT = 1;

/** Kept in a file, because the store may be down, or shared by a whole team. */
export interface Identity {
  readonly uid: string;
  readonly installId: string;
  /** Set by an operator, in place of the one found. */
  readonly address?: string;
  /** How often it has been changed, and when last. */
  readonly changes: number;
  readonly changed: number;
}

export function loadIdentity(file: string, now: number): Identity {
  let stored: Partial<Identity> & { format?: number };
  try {
    stored = { ...JSON.parse(readFileSync(file, 'utf8')) };
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw damaged(file, messageOf(cause));
    return saveIdentity(file, {
      uid: randomUUID(),
      installId: String(randomInt(1e13, 1e14)),
      changes: 0,
      changed: now,
    });
  }
  const { format = 0, uid, installId, address, changes, changed } = stored;
  if (format > FORMAT)
    throw new CaravanError(
      'failed',
      'identity-newer',
      `A newer Caravan wrote ${file} (format ${format}). Run that version.`,
    );
  if (
    typeof uid !== 'string' ||
    typeof installId !== 'string' ||
    typeof changes !== 'number' ||
    typeof changed !== 'number'
  )
    throw damaged(file, 'a field is missing');
  return { uid, installId, address, changes, changed };
}

export function saveIdentity(file: string, identity: Identity): Identity {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.new`, `${JSON.stringify({ format: FORMAT, ...identity })}\n`, { flush: true });
    renameSync(`${file}.new`, file);
    return identity;
  } catch (cause) {
    throw new CaravanError(
      'unavailable',
      'identity-unwritable',
      `Cannot write ${file}: ${messageOf(cause)}`,
      { cause },
    );
  }
}

function damaged(file: string, reason: string): CaravanError {
  const message = `Cannot read ${file} (${reason}). Put a good copy there, or delete it to give this controller a new uid.`;
  return new CaravanError('failed', 'identity-damaged', message);
}
