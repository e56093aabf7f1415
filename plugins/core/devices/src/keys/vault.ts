import { createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Host } from '@caravan/sdk';
import { deviceError } from '../errors.ts';

const FORMAT = '1';
const CIPHER = 'aes-256-gcm';
const TAG = { authTagLength: 16 };
const stretch = promisify<string, string, number, Buffer>(scrypt);

export interface Opened {
  readonly text: string;
  /** It was sealed with the local secret, and the operator has since given one. */
  readonly outdated: boolean;
}

/** Encrypts with the operator's secret or, failing that, one in the data folder. Neither is in a backup. */
export class Vault {
  readonly #file: string;
  /** By salt and secret. Stretching is slow on purpose, so one salt serves for all that this process seals. */
  readonly #keys = new Map<string, Promise<Buffer>>();
  #salt: string | undefined;

  constructor(private readonly host: Pick<Host, 'dataDir' | 'deviceSecret' | 'etcd'>) {
    this.#file = join(host.dataDir, 'devices', 'secret');
  }

  /** `label` is authenticated too: what was sealed under one label does not open under another. */
  async seal(text: string, label: string): Promise<string> {
    const secret = this.host.deviceSecret ?? (await this.#standaloneSecret());
    this.#salt ??= randomBytes(16).toString('base64url');
    const salt = this.#salt;
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, await this.#key(secret, salt), nonce, TAG).setAAD(
      Buffer.from(label),
    );
    const data = Buffer.concat([cipher.update(text), cipher.final()]);
    const parts = [nonce, cipher.getAuthTag(), data].map((part) => part.toString('base64url'));
    return [FORMAT, salt, ...parts].join('.');
  }

  /** Throws an error that says what the operator must supply. */
  async open(sealed: string, label: string): Promise<Opened> {
    const [format, salt = '', ...parts] = sealed.split('.');
    if (format !== FORMAT) throw new Error('A newer Caravan encrypted it. Upgrade this controller.');
    const [nonce, tag, data] = parts.map((part) => Buffer.from(part, 'base64url')) as [
      Buffer,
      Buffer,
      Buffer,
    ];
    const { deviceSecret } = this.host;
    for (const secret of [deviceSecret, await this.#localSecret()]) {
      if (secret === undefined) continue;
      const key = await this.#key(secret, salt);
      try {
        const decipher = createDecipheriv(CIPHER, key, nonce, TAG).setAAD(Buffer.from(label)).setAuthTag(tag);
        const text = Buffer.concat([decipher.update(data), decipher.final()]).toString();
        this.#salt ??= salt;
        return { text, outdated: deviceSecret !== undefined && secret !== deviceSecret };
      } catch {
        // Not this secret.
      }
    }
    throw new Error(
      'It was encrypted with a secret that this controller does not have. Start it with that secret in ' +
        'CARAVAN_DEVICE_SECRET, or enter the key again.',
    );
  }

  #key(secret: string, salt: string): Promise<Buffer> {
    const id = `${salt}.${secret}`;
    const key = this.#keys.get(id) ?? stretch(secret, salt, 32);
    this.#keys.set(id, key);
    return key;
  }

  async #localSecret(): Promise<string | undefined> {
    try {
      return (await readFile(this.#file, 'utf8')).trim() || undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  async #standaloneSecret(): Promise<string> {
    if (this.host.etcd) {
      const message =
        'A team needs a secret to store keys. Start every member with the same CARAVAN_DEVICE_SECRET.';
      throw deviceError('conflict', 'secret-needed', message);
    }
    const known = await this.#localSecret();
    if (known) return known;
    const secret = randomBytes(32).toString('base64url');
    await mkdir(dirname(this.#file), { recursive: true, mode: 0o700 });
    await writeFile(`${this.#file}.new`, `${secret}\n`, { mode: 0o600, flush: true });
    await rename(`${this.#file}.new`, this.#file);
    return secret;
  }
}
