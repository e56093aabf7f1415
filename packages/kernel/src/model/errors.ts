/** What sort of failure an error is. Front ends map it to a status or an exit code. */
export type ErrorKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'precondition'
  | 'too-large'
  | 'throttled'
  | 'unavailable'
  | 'failed';

export interface ErrorExtras {
  readonly cause?: unknown;
  /** Facts for programs, such as a signer's fingerprint. They are shown to the caller. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** An error meant for a person: its message names the cause and the fix, and its code is stable. */
export class CaravanError extends Error {
  override readonly name: string = 'CaravanError';
  readonly details: ErrorExtras['details'];

  constructor(
    readonly kind: ErrorKind,
    readonly code: string,
    message: string,
    { cause, details }: ErrorExtras = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.details = details;
  }
}

/** The text of anything that was thrown. Never throws itself. */
export function messageOf(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return 'a value that cannot be printed';
  }
}
