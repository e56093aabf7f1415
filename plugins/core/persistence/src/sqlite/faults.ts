import { CaravanError, messageOf } from '@caravan/sdk';

export const DAMAGED = 'store-damaged';

export function damaged(path: string, cause: unknown): CaravanError {
  return new CaravanError(
    'unavailable',
    DAMAGED,
    `The store ${path} is damaged (${messageOf(cause)}). Put a good copy in its place, ` +
      'or move its folder away, restart, and restore a backup.',
    { cause },
  );
}

export function full(path: string, cause?: unknown): CaravanError {
  const message = `The disk that holds ${path} is full, so nothing can be saved. Free some space.`;
  return new CaravanError('unavailable', 'store-full', message, { cause });
}

/** Explains an error from SQLite or the file system. */
export function faultOf(path: string, cause: unknown): CaravanError {
  if (cause instanceof CaravanError) return cause;
  const code = String((cause as { code?: unknown } | undefined)?.code);
  if (/^(SQLITE_FULL|ENOSPC|EDQUOT)/.test(code)) return full(path, cause);
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return damaged(path, cause);
  if (code.startsWith('SQLITE_BUSY')) {
    const message = `Another process is using ${path}. Stop it, or use another data folder.`;
    return new CaravanError('unavailable', 'store-locked', message, { cause });
  }
  const message = `Cannot use the store ${path}: ${messageOf(cause)}. Check the disk and the file's permissions.`;
  return new CaravanError('unavailable', 'store-failed', message, { cause });
}
