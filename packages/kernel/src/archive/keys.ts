import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
} from 'node:crypto';
import { refusal } from './files.ts';

/** Both keys are PEM. */
export function generateSigningKey(): { privateKey: string; publicKey: string } {
  return generateKeyPairSync('ed25519', {
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
}

export function readPublicKey(pem: string): KeyObject {
  if (pem.includes('PRIVATE KEY')) {
    throw refusal(
      'bad-key',
      'This is a private key, which stays with its owner. Give the .pub file beside it.',
    );
  }
  // Only the base64 matters: pasting tends to lose or add line breaks.
  const der = Buffer.from(pem.replace(/-----[A-Z ]+-----|\s/g, ''), 'base64');
  return ed25519('public', () => createPublicKey({ key: der, format: 'der', type: 'spki' }));
}

export function readPrivateKey(pem: string): KeyObject {
  return ed25519('private', () => createPrivateKey(pem));
}

function ed25519(kind: string, read: () => KeyObject): KeyObject {
  let cause: unknown;
  try {
    const key = read();
    if (key.asymmetricKeyType === 'ed25519') return key;
  } catch (error) {
    cause = error;
  }
  throw refusal(
    'bad-key',
    `This is not an Ed25519 ${kind} key in PEM form. "caravan keygen FILE" makes a pair.`,
    {
      cause,
    },
  );
}

export function pemOf(publicKey: KeyObject): string {
  return publicKey.export({ type: 'spki', format: 'pem' }).toString();
}

export function fingerprintOf(publicKeyPem: string): string {
  const der = readPublicKey(publicKeyPem).export({ type: 'spki', format: 'der' });
  return `SHA256:${createHash('sha256').update(der).digest('hex')}`;
}
