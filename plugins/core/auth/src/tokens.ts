import { createHash, randomBytes } from 'node:crypto';
import { type Authenticator, type DaoOf, entity, type Identity, type Principal, Type } from '@caravan/sdk';
import { RoleName } from './schemas.ts';

export const StoredToken = entity({
  name: 'tokens',
  version: 1,
  key: 'hash',
  fields: Type.Object({
    hash: Type.String(),
    userId: Type.String(),
    name: Type.String(),
    role: RoleName,
    expires: Type.Integer(),
  }),
  indexes: { byExpiry: { sort: 'expires' }, byUser: { equal: ['userId'] } },
});

export interface IssuedToken {
  readonly token: string;
  readonly expires: number;
}

interface Known {
  readonly userId: string;
  readonly principal: Principal;
  readonly expires: number;
  readonly recheckAt: number;
}

/** How long a revocation by another controller on the same store can go unnoticed. */
const RECHECK_MS = 5000;
const MAX_KNOWN = 10_000;
const TOKEN = /^[0-9a-f]{32}$/;

const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** The store holds only hashes. Tokens in use are remembered, so that a request costs one map look-up. */
export class Tokens implements Authenticator {
  readonly #known = new Map<string, Known>();
  #revocations = 0;
  /** Counts the calls of `revokeAllOf`. */
  userChanges = 0;

  constructor(
    private readonly stored: DaoOf<typeof StoredToken>,
    private readonly now: () => number,
  ) {}

  async issue({ id, name, role }: Identity, lifetimeMs: number): Promise<IssuedToken> {
    const token = randomBytes(16).toString('hex');
    const expires = Math.floor(this.now() + lifetimeMs);
    await this.stored.put({ hash: hashOf(token), userId: id, name, role, expires });
    return { token, expires };
  }

  authenticate(token: string): Principal | undefined | Promise<Principal | undefined> {
    const known = this.#known.get(token);
    if (known && this.now() < known.recheckAt) return known.principal;
    return TOKEN.test(token) ? this.#lookUp(token) : undefined;
  }

  async revoke(token: string): Promise<void> {
    await this.stored.delete(hashOf(token));
    this.#revocations++;
    this.#known.delete(token);
  }

  async revokeAllOf(userId: string): Promise<void> {
    this.userChanges++;
    for await (const { hash } of this.stored.scan({ where: { userId } })) await this.stored.delete(hash);
    this.#revocations++;
    for (const [token, known] of this.#known) if (known.userId === userId) this.#known.delete(token);
  }

  async removeExpired(): Promise<void> {
    const now = this.now();
    for (const [token, { expires }] of this.#known) if (expires <= now) this.#known.delete(token);
    for await (const { hash } of this.stored.scan({ where: { expires: { lte: now } } }))
      await this.stored.delete(hash);
  }

  async #lookUp(token: string): Promise<Principal | undefined> {
    const revocations = this.#revocations;
    const found = await this.#read(token);
    // What was read may be what has been revoked since.
    if (revocations !== this.#revocations) return this.#lookUp(token);
    this.#known.delete(token);
    if (!found || found.expires <= this.now()) return undefined;
    if (this.#known.size >= MAX_KNOWN) this.#known.clear();
    this.#known.set(token, { ...found, recheckAt: Math.min(found.expires, this.now() + RECHECK_MS) });
    return found.principal;
  }

  async #read(token: string): Promise<Omit<Known, 'recheckAt'> | undefined> {
    try {
      const row = await this.stored.get(hashOf(token));
      return (
        row && {
          principal: Object.freeze({ name: row.name, role: row.role }),
          userId: row.userId,
          expires: row.expires,
        }
      );
    } catch (error) {
      // While the store is down, those who are logged in must still be able to find out why.
      const known = this.#known.get(token);
      if (known) return known;
      throw error;
    }
  }
}
