import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { CaravanError, type Host, messageOf } from '@caravan/sdk';

export type TlsSettings = NonNullable<Host['openflowTls']>;

const MAX_FILE_BYTES = 4 * 1024 * 1024;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

async function load<T>(flag: string, file: string, parse: (pem: string) => T): Promise<T> {
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`);
    return parse(await readFile(file, 'utf8'));
  } catch (cause) {
    const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    const message = `Cannot use ${file} as --openflow-tls-${flag}: ${isMissing ? 'there is no such file' : messageOf(cause)}.`;
    throw new CaravanError('invalid', 'bad-tls-file', message, { cause });
  }
}

function certificatesIn(pem: string): X509Certificate[] {
  const blocks = pem.match(CERTIFICATE);
  if (!blocks) throw new Error('it holds no certificate as PEM ("BEGIN CERTIFICATE")');
  return blocks.map((block) => new X509Certificate(block));
}

function keyIn(pem: string): string {
  if (pem.includes('ENCRYPTED')) throw new Error('the key has a passphrase; remove it with "openssl pkey"');
  const block = /-----BEGIN ([A-Z]+ )?PRIVATE KEY-----[^-]+-----END [A-Z ]+-----/.exec(pem)?.[0];
  if (!block) throw new Error('it holds no private key as PEM ("BEGIN PRIVATE KEY")');
  createPrivateKey(block);
  return block;
}

/** Finds at start what would otherwise show only as a failed handshake in a switch's log. */
export async function loadCredentials(files: TlsSettings): Promise<SecureContextOptions> {
  const key = await load('key', files.key, keyIn);
  const cert = await load('cert', files.certificate, (pem) => {
    const chain = certificatesIn(pem);
    if (!chain[0]?.checkPrivateKey(createPrivateKey(key)))
      throw new Error(`its first certificate is not for the key in ${files.key}`);
    createSecureContext({ key, cert: chain.join('') });
    return chain.join('');
  });
  const ca = await load('ca', files.ca, (pem) => certificatesIn(pem).map(String));
  return { key, cert, ca };
}
