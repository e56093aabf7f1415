import { token } from '../model/token.ts';

export interface Signer {
  /** `SHA256:` and the hex digest of the public key's DER form. */
  readonly fingerprint: string;
  readonly name: string;
  /** PEM. */
  readonly publicKey: string;
  /** Given when the controller was started, and not stored; it cannot be removed while running. */
  readonly fixed: boolean;
}

/**
 * Whose apps may run. Changes hold at once for uploads and loads; apps that are running keep running.
 * An upload by anyone else is refused with the code `untrusted-signer`, whose details hold `fingerprint`,
 * `publicKey` and `manifest`.
 */
export interface Signers {
  readonly allowUnsigned: boolean;
  list(): Signer[];
  add(publicKey: string, name?: string): Promise<Signer>;
  remove(fingerprint: string): Promise<void>;
}

export const Signers = token<Signers>('caravan.signers');
