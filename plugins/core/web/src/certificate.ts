import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { SecureContextOptions } from 'node:tls';
import { CaravanError, type Host, messageOf, Serial } from '@caravan/sdk';

export const tlsOptionsFor = (pem: string): SecureContextOptions => ({
  key: pem,
  cert: pem,
  minVersion: 'TLSv1.2',
});

/** The server's key and certificate as PEM. They share one file, so that a crash cannot leave half a pair. */
export class ServerCertificate {
  onReplaced: (() => void) | undefined;
  #pem = '';
  readonly #changes = new Serial();
  readonly #folder: string;
  readonly #file: string;

  private constructor(private readonly host: Host) {
    this.#folder = join(host.dataDir, 'web');
    this.#file = join(this.#folder, 'server.pem');
  }

  static async load(host: Host): Promise<ServerCertificate> {
    const loaded = new ServerCertificate(host);
    const file = loaded.#file;
    try {
      if (!existsSync(file)) {
        await mkdir(loaded.#folder, { recursive: true, mode: 0o700 });
        await writeSecret(file, await loaded.newSelfSigned());
      }
      loaded.#pem = await readFile(file, 'utf8');
      if (!loaded.current.checkPrivateKey(createPrivateKey(loaded.#pem)))
        throw new Error('the key is for another certificate');
      await loaded.#publish();
      return loaded;
    } catch (cause) {
      const message = `Cannot use ${file} (${messageOf(cause)}). It must hold a private key and its certificate as PEM; delete it to get new ones.`;
      throw new CaravanError('failed', 'bad-certificate', message, { cause });
    }
  }

  get tlsOptions(): SecureContextOptions {
    return tlsOptionsFor(this.#pem);
  }

  get current(): X509Certificate {
    return new X509Certificate(this.#pem);
  }

  async newSelfSigned(): Promise<string> {
    const { selfSigned } = await import('./self-signed.ts');
    return selfSigned(namesOf(this.host.bind));
  }

  /** Stores the pair, then shows it to new connections. */
  replace(pem: string): Promise<void> {
    return this.#changes.run(async () => {
      await writeSecret(this.#file, pem).catch((cause: unknown) => {
        const message = `Cannot write ${this.#file} (${messageOf(cause)}). The old certificate stays in use.`;
        throw new CaravanError('unavailable', 'certificate-not-stored', message, { cause });
      });
      this.#pem = pem;
      this.onReplaced?.();
      await this.#publish();
    });
  }

  #publish(): Promise<void> {
    return publish(join(this.#folder, 'certificate.pem'), this.current.toString());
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
