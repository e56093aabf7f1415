import { type AppFiles, quote, refusal } from '../archive/files.ts';
import { fingerprintOf, pemOf, readPublicKey } from '../archive/keys.ts';
import type { Manifest } from '../archive/manifest.ts';
import { verifyFilesInTurns } from '../archive/signature.ts';
import type { Signer, Signers } from '../contracts/signers.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import { DurableList } from '../util/durable.ts';
import { Serial } from '../util/serial.ts';

type StoredSigner = Omit<Signer, 'fixed'>;

const MAX_SIGNERS = 1000;
const MAX_NAME = 255;

/** Failures that a change of trust mends, with no change to the app. */
export const TRUST_FAILURES: readonly string[] = ['unsigned', 'untrusted-signer'];

export class Trust implements Signers {
  readonly #file: DurableList<StoredSigner>;
  readonly #changes = new Serial();
  readonly #fixed: StoredSigner[];
  #stored: StoredSigner[] = [];

  constructor(
    path: string,
    fixed: Readonly<Record<string, string>>,
    readonly allowUnsigned: boolean,
  ) {
    this.#file = new DurableList(path, 1);
    this.#fixed = Object.entries(fixed).map(([name, publicKey]) => {
      try {
        return signerOf(publicKey, name);
      } catch (cause) {
        throw refusal('bad-key', `Cannot trust ${name}. ${messageOf(cause)}`, { cause });
      }
    });
  }

  async load(): Promise<void> {
    this.#stored = (await this.#file.load()) ?? [];
  }

  list(): Signer[] {
    const all = [
      ...this.#stored.map((signer) => ({ ...signer, fixed: false })),
      ...this.#fixed.map((signer) => ({ ...signer, fixed: true })),
    ];
    return [...new Map(all.map((signer) => [signer.fingerprint, signer])).values()];
  }

  add(publicKey: string, name = ''): Promise<Signer> {
    return this.#changes.run(async () => {
      if (name.length > MAX_NAME)
        throw refusal('bad-signer', `A signer's name can have ${MAX_NAME} characters at most.`);
      const signer = signerOf(publicKey, name);
      const others = this.#stored.filter(({ fingerprint }) => fingerprint !== signer.fingerprint);
      if (others.length >= MAX_SIGNERS) {
        throw refusal(
          'bad-signer',
          `${MAX_SIGNERS} signers are trusted, which is the limit. Remove one first.`,
        );
      }
      await this.#save([...others, signer]);
      return { ...signer, fixed: this.#fixed.some(({ fingerprint }) => fingerprint === signer.fingerprint) };
    });
  }

  remove(fingerprint: string): Promise<void> {
    return this.#changes.run(async () => {
      const signer = this.list().find((each) => each.fingerprint === fingerprint);
      if (!signer)
        throw new CaravanError('not-found', 'no-such-signer', `No such signer: ${quote(fingerprint)}`);
      if (signer.fixed) {
        const message = `${signer.name} was given with --trust. Start the controller without it to remove it.`;
        throw new CaravanError('conflict', 'fixed-signer', message);
      }
      await this.#save(this.#stored.filter((each) => each.fingerprint !== fingerprint));
    });
  }

  /** Throws unless the files may run. Gives the signer's fingerprint, if they are signed. */
  async check(files: AppFiles, manifest: Manifest): Promise<string | undefined> {
    const signer = await verifyFilesInTurns(files);
    // Where anyone may upload without a signature, refusing an unknown one would protect nothing.
    if (this.allowUnsigned) return signer?.fingerprint;
    if (!signer) {
      throw refusal(
        'unsigned',
        `${manifest.id} is unsigned: it has no signature.json. Build it with "caravan build", which signs it, ` +
          'or start the controller with --allow-unsigned.',
      );
    }
    if (this.list().some(({ fingerprint }) => fingerprint === signer.fingerprint)) return signer.fingerprint;
    throw refusal(
      'untrusted-signer',
      `${manifest.id} is signed by ${signer.fingerprint}, which is not a trusted signer. If you know that key, ` +
        'trust it with "caravan signers add KEY.pub", or start the controller with --trust KEY.pub.',
      { details: { ...signer, manifest } },
    );
  }

  async #save(signers: StoredSigner[]): Promise<void> {
    await this.#file.save(signers);
    this.#stored = signers;
  }
}

function signerOf(publicKey: string, name: string): StoredSigner {
  return { fingerprint: fingerprintOf(publicKey), name, publicKey: pemOf(readPublicKey(publicKey)) };
}
