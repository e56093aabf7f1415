import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { type Static, Type } from '@caravan/sdk';

export const PasswordHash = Type.Object({
  /** scrypt's N. Stored, so that it can be raised without locking anybody out. */
  cost: Type.Integer(),
  salt: Type.String(),
  key: Type.String(),
});
type PasswordHash = Static<typeof PasswordHash>;

/** Existing clients give up on a login after 0.5 s, also on a busy machine. */
const COST = 2 ** 14;
const KEY_BYTES = 32;
const NOBODY: PasswordHash = { cost: COST, salt: '', key: Buffer.alloc(KEY_BYTES).toString('hex') };

function derive(password: string, salt: string, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they compose accents.
    scrypt(password.normalize('NFC'), salt, KEY_BYTES, { N: cost, maxmem: 2048 * cost }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function hashPassword(password: string): Promise<PasswordHash> {
  const salt = randomBytes(16).toString('hex');
  return { cost: COST, salt, key: (await derive(password, salt, COST)).toString('hex') };
}

/** Takes as long without a hash, so that timing does not tell which users exist. */
export async function passwordMatches(password: string, hash: PasswordHash = NOBODY): Promise<boolean> {
  return timingSafeEqual(await derive(password, hash.salt, hash.cost), Buffer.from(hash.key, 'hex'));
}
