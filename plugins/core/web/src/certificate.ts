import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { CaravanError, type Host, messageOf } from '@caravan/sdk';

/** The server's key and certificate as PEM. They share one file, so that a crash cannot leave half a pair. */
export async function loadCertificate({ dataDir, bind }: Host): Promise<string> {
  const folder = join(dataDir, 'web');
  const file = join(folder, 'server.pem');
  try {
    if (!existsSync(file)) {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      const { selfSigned } = await import('./self-signed.ts');
      await writeSecret(file, selfSigned(namesOf(bind)));
    }
    const pem = await readFile(file, 'utf8');
    const certificate = new X509Certificate(pem);
    if (!certificate.checkPrivateKey(createPrivateKey(pem)))
      throw new Error('the key is for another certificate');
    await publish(join(folder, 'certificate.pem'), certificate.toString());
    return pem;
  } catch (cause) {
    const message = `Cannot use ${file} (${messageOf(cause)}). It must hold a private key and its certificate as PEM; delete it to get new ones.`;
    throw new CaravanError('failed', 'bad-certificate', message, { cause });
  }
}

function namesOf(bind: string): string[] {
  const names = new Set(['localhost', '127.0.0.1', '::1', hostname(), bind]);
  return [...names].filter((name) => /^[\w.:-]+$/.test(name) && name !== '0.0.0.0' && name !== '::');
}

async function writeSecret(file: string, text: string): Promise<void> {
  const draft = `${file}.new`;
  const handle = await open(draft, 'w', 0o600);
  try {
    await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
  await rename(draft, file);
}

/** Keeps a copy for clients. It is written only when it differs, so that a full disk does not stop a start. */
async function publish(file: string, certificate: string): Promise<void> {
  if (!existsSync(file) || (await readFile(file, 'utf8')) !== certificate) await writeFile(file, certificate);
}
