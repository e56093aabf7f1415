export type OpenFlowErrorCode = 'bad-bytes' | 'bad-value' | 'version-mismatch' | 'missing-prerequisite';

/** All that the codec throws. */
export class OpenFlowError extends Error {
  override readonly name: string = 'OpenFlowError';
  readonly kind = 'invalid';

  constructor(
    readonly code: OpenFlowErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** The bytes are no valid message. */
export class DecodeError extends OpenFlowError {
  override readonly name = 'DecodeError';

  /** @param offset Where the fault is, counted from the start of the bytes that were given. */
  constructor(
    readonly problem: string,
    readonly offset: number,
  ) {
    super('bad-bytes', `${problem} (at byte ${offset})`);
  }
}

/** A value has the wrong type or does not fit its field. */
export class EncodeError extends OpenFlowError {
  override readonly name = 'EncodeError';

  /** @param path The field, such as `flow_mod.match.eth_dst`. */
  constructor(
    readonly problem: string,
    readonly path = '',
  ) {
    super('bad-value', path ? `${path}: ${problem}` : problem);
  }
}

/** The version lacks a feature. The message ends in the nearest version that has it. */
export class VersionMismatchError extends OpenFlowError {
  override readonly name = 'VersionMismatchError';

  constructor(
    readonly feature: string,
    side: 'before' | 'after',
    readonly version: string,
  ) {
    super('version-mismatch', `${feature}: Not supported ${side} version ${version}`);
  }
}

/** A match field is used without the field that gives it meaning. */
export class PrerequisiteError extends OpenFlowError {
  override readonly name = 'PrerequisiteError';

  constructor(
    readonly field: string,
    needs: string,
  ) {
    super('missing-prerequisite', `Match field ${field} lacks its prerequisite: the match needs ${needs}`);
  }
}
