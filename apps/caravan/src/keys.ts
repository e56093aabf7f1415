import { createPrivateKey } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText, fingerprintOf, generateSigningKey, readZip, verifyFiles } from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';
import { homeFile } from './home.ts';
import { inFile, readInput } from './input.ts';

/** Writes `path` and `path.pub`, and gives the fingerprint. */
export function writeKeyPair(path: string): string {
  const taken = [path, `${path}.pub`].find((file) => existsSync(file));
  if (taken)
    throw new CaravanError('conflict', 'key-exists', `${taken} already exists. Choose another name.`);
  const { privateKey, publicKey } = generateSigningKey();
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeFileSync(path, privateKey, { mode: 0o600, flag: 'wx' });
  writeFileSync(`${path}.pub`, publicKey, { flag: 'wx' });
  return fingerprintOf(publicKey);
}

export function readPrivateKey(path: string): string {
  const pem = decodeText(readInput(path, 'key file'), path);
  try {
    if (createPrivateKey(pem).asymmetricKeyType === 'ed25519') return pem;
  } catch {
    // OpenSSL's own message names neither the cause nor the fix.
  }
  const message = `${path} is not an Ed25519 private key. Give the file that "caravan keygen" wrote, without ".pub".`;
  throw new CaravanError('invalid', 'bad-key', message);
}

export const KEY_FLAG = [
  '--key <FILE>',
  'the private key to sign with (default: a personal key, made on first use)',
] as const;

export const personalKeyFile = (): string => homeFile('personal.key');

export function personalKey(): string {
  const path = personalKeyFile();
  if (!existsSync(path)) {
    writeKeyPair(path);
    console.error(`Made your personal signing key. Its public half is ${path}.pub`);
  }
  return readPrivateKey(path);
}

/** The PEM in a public key file, or that of the signer of an app zip. */
export async function readPublicKey(path: string): Promise<string> {
  const bytes = readInput(path, 'key file or app zip');
  try {
    const pem =
      bytes.toString('latin1', 0, 2) === 'PK' ? await signerOf(bytes) : decodeText(bytes, 'the key');
    if (pem.includes('PRIVATE KEY')) throw new Error('this is a private key. Give its ".pub" file.');
    fingerprintOf(pem);
    return pem;
  } catch (error) {
    throw inFile(path, error);
  }
}

async function signerOf(zip: Uint8Array): Promise<string> {
  const signer = verifyFiles(await readZip(zip));
  if (!signer) throw new Error('this app is not signed, so it has no signer to trust.');
  return signer.publicKey;
}
