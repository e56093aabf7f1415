import { getSystemErrorMap } from 'node:util';
import { CaravanError, type ErrorKind, messageOf } from '@caravan/kernel/model';
import { printable } from './output.ts';

export const EXIT = {
  failed: 1,
  conflict: 1,
  precondition: 1,
  invalid: 2,
  'too-large': 2,
  unauthenticated: 3,
  forbidden: 3,
  'not-found': 4,
  unavailable: 5,
  throttled: 5,
} as const satisfies Record<ErrorKind, number>;

/** Tells the user on standard error why the command failed, and gives the exit code. */
export function report(error: unknown, json = false): number {
  const known =
    error instanceof CaravanError ? error : new CaravanError('failed', 'failed', messageOf(error));
  const { code, message, details } = known;
  process.stderr.write(
    json ? `${JSON.stringify({ code, message, details })}\n` : `caravan: ${printable(message)}\n`,
  );
  return EXIT[known.kind];
}

/** A system error in words, without the call and path that Node adds. */
export function reasonOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
}

export function hasCode(error: unknown, code: string): boolean {
  return (error as { code?: unknown } | undefined)?.code === code;
}
