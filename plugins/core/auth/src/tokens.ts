import { createHash, randomBytes } from 'node:crypto';
import {
  type Authenticator,
  type DaoOf,
  entity,
  type Identity,
  type Principal,
  type RowOf,
  Type,
} from '@caravan/sdk';
import { RoleName } from './schemas.ts';

export const StoredToken = entity({
  name: 'tokens',
  version: 1,
  key: 'hash',
  backup: false,
  fields: Type.Object({
    hash: Type.String(),
    userId: Type.String(),
    name: Type.String(),
    role: RoleName,
    expires: Type.Integer(),
    created: Type.Optional(Type.Integer()),
  }),
  indexes: { byExpiry: { sort: 'expires' }, byUser: { equal: ['userId'] } },
});

export interface IssuedToken {
  readonly token: string;
  readonly expires: number;
  readonly created: number;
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

  constructor(
    private readonly stored: DaoOf<typeof StoredToken>,
    private readonly now: () => number,
  ) {}

  async issue(holder: Omit<Identity, 'domainId' | 'domainName'>, lifetimeMs: number): Promise<IssuedToken> {
    const token = randomBytes(16).toString('hex');
    const { id: userId, name, role } = holder;
    const created = Math.floor(this.now());
    const expires = Math.floor(Math.min(created + lifetimeMs, holder.expires ?? Infinity));
    await this.stored.put({ hash: hashOf(token), userId, name, role, expires, created });
    return { token, expires, created };
  }

  /** The unexpired tokens of one holder. */
  async heldBy(userId: string): Promise<RowOf<typeof StoredToken>[]> {
    const rows = [];
    for await (const row of this.stored.scan({ where: { userId } }))
      if (row.expires > this.now()) rows.push(row);
    return rows;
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

  /** With a name, only the tokens that were issued under it. */
  async revokeAllOf(userId: string, name?: string): Promise<void> {
    const named = (holder: Principal): boolean => name === undefined || holder.name === name;
    for await (const row of this.stored.scan({ where: { userId } }))
      if (named(row)) await this.stored.delete(row.hash);
    this.#revocations++;
    for (const [token, known] of this.#known)
      if (known.userId === userId && named(known.principal)) this.#known.delete(token);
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
