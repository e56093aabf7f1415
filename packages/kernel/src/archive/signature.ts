import { createHash, createPublicKey, sign, verify } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { Check } from '@sinclair/typebox/value';
import { Turns } from '../util/turns.ts';
import { type AppFiles, quote, refusal, SIGNATURE } from './files.ts';
import { fingerprintOf, pemOf, readPrivateKey, readPublicKey } from './keys.ts';
import { parseJson } from './text.ts';

const FORMAT = 1;
const MAX_BYTES = 32 * 2 ** 20;

const SignatureSchema = Type.Object({
  format: Type.Literal(FORMAT),
  algorithm: Type.Literal('Ed25519'),
  publicKey: Type.String(),
  files: Type.Array(Type.Tuple([Type.String(), Type.String()])),
  signature: Type.String(),
});

export interface SignedBy {
  readonly fingerprint: string;
  readonly publicKey: string;
}

type Digests = readonly (readonly [path: string, sha256: string])[];

const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

function digestsOf(files: AppFiles, digest = sha256): Digests {
  return [...files]
    .filter(([path]) => path !== SIGNATURE)
    .map(([path, bytes]) => [path.normalize('NFC'), digest(bytes)] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The prefix keeps a signature made for anything else from passing as an app's. */
const signedBytes = (digests: Digests): Buffer =>
  Buffer.from(`caravan-app-signature/${FORMAT}\n${JSON.stringify(digests)}`);

/** The same files with a new `signature.json`. */
export function signFiles(files: AppFiles, privateKeyPem: string): AppFiles {
  const key = readPrivateKey(privateKeyPem);
  const digests = digestsOf(files);
  const document = {
    format: FORMAT,
    algorithm: 'Ed25519',
    publicKey: pemOf(createPublicKey(key)),
    files: digests,
    signature: sign(null, signedBytes(digests), key).toString('base64'),
  };
  return new Map(files).set(SIGNATURE, Buffer.from(`${JSON.stringify(document, null, 2)}\n`));
}

/** Who signed the files, or undefined if nobody did. Throws if they are not what was signed. */
export function verifyFiles(files: AppFiles): SignedBy | undefined {
  return verifyWith(files, sha256);
}

/** As `verifyFiles`, without holding up the event loop for a large app. */
export async function verifyFilesInTurns(files: AppFiles): Promise<SignedBy | undefined> {
  if (!files.has(SIGNATURE)) return undefined;
  const turns = new Turns();
  const digests = new Map<Uint8Array, string>();
  for (const bytes of files.values()) {
    const hash = createHash('sha256');
    await turns.through(bytes, (slice) => hash.update(slice));
    digests.set(bytes, hash.digest('hex'));
  }
  return verifyWith(files, (bytes) => digests.get(bytes) as string);
}

function verifyWith(files: AppFiles, digestOf: typeof sha256): SignedBy | undefined {
  const written = files.get(SIGNATURE);
  if (!written) return undefined;
  const document = written.length <= MAX_BYTES && parseJson(written, SIGNATURE);
  if (!Check(SignatureSchema, document))
    throw broken(`${SIGNATURE} is damaged, or is in a format newer than ${FORMAT}`);

  const key = readPublicKey(document.publicKey);
  if (!verify(null, signedBytes(document.files), key, Buffer.from(document.signature, 'base64'))) {
    throw broken(`${SIGNATURE} was changed after signing`);
  }
  const signed = new Map(document.files);
  for (const [path, digest] of digestsOf(files, digestOf)) {
    if (signed.get(path) !== digest) {
      throw broken(`${quote(path)} was ${signed.has(path) ? 'changed' : 'added'} after signing`);
    }
    signed.delete(path);
  }
  for (const path of signed.keys()) throw broken(`${quote(path)} was removed after signing`);
  return { fingerprint: fingerprintOf(document.publicKey), publicKey: pemOf(key) };
}

function broken(problem: string): Error {
  return refusal(
    'bad-signature',
    `The app's signature does not match: ${problem}. Build and sign the app again.`,
  );
}
