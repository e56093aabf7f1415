/** Thrown while a message is handled; the controller gets it as an OpenFlow error. */
export class Refusal extends Error {
  /** @param code10 What a 1.0 switch says in its place, where the names differ. */
  constructor(
    readonly errorType: string,
    readonly code: string,
    readonly code10?: readonly [errorType: string, code: string],
  ) {
    super(`${errorType}: ${code}`);
  }
}

export const UNSUPPORTED_10 = ['flow_mod_failed', 'unsupported'] as const;
