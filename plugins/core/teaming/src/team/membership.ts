import { createHash, randomBytes } from 'node:crypto';
import { type Disposable, type Logger, messageOf, type Scope, type SystemInfo } from '@caravan/sdk';
import { type Kv, type Transaction, unavailable } from '../kv/kv.ts';
import { Lease } from '../kv/lease.ts';
import { mirror } from '../kv/mirror.ts';
import { pause } from '../kv/pause.ts';
import { missingQuorum, roster } from './standing.ts';
import { entryOf, keyOf, type Member, TEAM_PREFIX, View } from './view.ts';

/** etcd's shortest lease with its default election time-out. */
const LEASE_MS = 2000;
const RETRY_MS = 250;
const CHECK_PRESENCE_MS = 1000;
const CATCH_UP_MS = 3000;

export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** This controller's session with etcd: its lease, its presence, and its copy of the team's keys. */
export class Membership {
  readonly view = new View();
  /** Proves to its peers that a call comes from this process. */
  readonly token = `team-${randomBytes(32).toString('hex')}`;
  readonly uid: string;
  readonly #listeners = new Set<() => void>();
  #lease: Lease | undefined;
  #problem = 'it is still connecting to etcd';

  /** @param describe gives what it says of itself, which can change while it runs */
  constructor(
    readonly kv: Kv,
    private readonly describe: () => Member & { readonly certificate: string },
    private readonly log: Logger,
  ) {
    this.uid = describe().uid;
  }

  /** The lease under which it is known to be present, unless that is in doubt. */
  get lease(): string | undefined {
    const id = this.#lease?.sure ? this.#lease.id : undefined;
    return id === this.view.get('live', this.uid)?.lease ? id : undefined;
  }

  get inTeam(): boolean {
    return this.view.get('record')?.members.some(({ uid }) => uid === this.uid) ?? false;
  }

  /** Why it must not act, if it must not. */
  get suspension(): string | undefined {
    if (!this.lease) return this.#problem;
    return this.inTeam ? missingQuorum(this.view) : undefined;
  }

  /** Whether it is a member that may act. */
  get active(): boolean {
    return this.inTeam && !this.suspension;
  }

  roster(): SystemInfo[] {
    return this.inTeam ? roster(this.view, this.uid, this.suspension !== undefined) : [];
  }

  requireQuorum(): void {
    const { suspension } = this;
    if (suspension)
      throw unavailable('suspended', `This controller is suspended: ${suspension}. Use another member.`);
  }

  /** Called after any change of the view or the lease. */
  watch(scope: Scope, listener: () => void): Disposable {
    this.#listeners.add(listener);
    return scope.defer(() => this.#listeners.delete(listener));
  }

  /** Writes, and waits until the view shows it. False if an expectation failed. */
  async commit(transaction: Transaction): Promise<boolean> {
    const revision = await this.kv.commit(transaction);
    if (revision !== undefined) await this.until(() => this.view.revision >= revision, CATCH_UP_MS);
    return revision !== undefined;
  }

  /** Waits until the view is no older than the store was at this call. A write of its own presence marks the place. */
  async refresh(): Promise<void> {
    if (this.#lease) await this.commit({ put: [this.#presence(this.#lease.id)] });
  }

  /** Gives up quietly after the time. */
  until(condition: () => boolean, milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        this.#listeners.delete(check);
        resolve();
      };
      const check = (): void => void (condition() && done());
      const timer = setTimeout(done, milliseconds);
      this.#listeners.add(check);
      check();
    });
  }

  /** Keeps a session going for as long as the scope lasts. Leaving revokes the lease, so the others take over at once. */
  start(scope: Scope): void {
    scope.defer(() => this.#lease?.revoke());
    void this.#run(scope.signal);
  }

  async #run(signal: AbortSignal): Promise<void> {
    let mirrored = false;
    while (!signal.aborted) {
      try {
        if (!mirrored) {
          const take = (...news: Parameters<View['apply']>): void => {
            this.view.apply(...news);
            this.#changed();
          };
          await mirror(this.kv, TEAM_PREFIX, take, signal);
          mirrored = true;
        }
        await this.#session(signal);
      } catch (error) {
        if (this.#problem !== messageOf(error) && !signal.aborted) this.log.warn(messageOf(error));
        this.#problem = messageOf(error).replace(/\.$/, '');
        await pause(RETRY_MS, signal);
      } finally {
        await this.#lease?.revoke();
      }
    }
  }

  async #session(signal: AbortSignal): Promise<void> {
    // What this controller's last process held is free at once.
    const earlier = this.view.get('live', this.uid)?.lease;
    if (earlier) await this.kv.revoke(earlier);
    if (!this.view.get('secret')) {
      const secret = { epoch: Math.floor(Date.now() / 1000), probeKey: randomBytes(32).toString('base64') };
      await this.kv.commit({ expect: { [keyOf('secret')]: 0 }, put: [entryOf('secret', 'team', secret)] });
    }
    const lease = await Lease.grant(this.kv, LEASE_MS, () => this.#changed());
    this.#lease = lease;
    for (
      let written = '';
      !signal.aborted && !lease.ended.aborted;
      await pause(CHECK_PRESENCE_MS, lease.ended)
    ) {
      const presence = this.#presence(lease.id);
      if (presence.value.toString() !== written) await this.kv.commit({ put: [presence] });
      written = presence.value.toString();
      this.#problem = 'it has lost touch with a quorum of etcd';
    }
  }

  #presence(lease: string): ReturnType<typeof entryOf> {
    return entryOf('live', this.uid, { ...this.describe(), lease, tokenHash: hashOf(this.token) }, lease);
  }

  #changed(): void {
    for (const listener of [...this.#listeners]) {
      try {
        listener();
      } catch (err) {
        this.log.error({ err }, 'A team listener failed');
      }
    }
  }
}
