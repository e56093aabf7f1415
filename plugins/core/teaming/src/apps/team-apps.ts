import { type AppInfo, type Apps, CaravanError, messageOf, type Scope, type Signers } from '@caravan/sdk';
import { acquire } from '../coordination/lock.ts';
import { unavailable } from '../kv/kv.ts';
import { type Peers, TEAM_API } from '../peers/peers.ts';
import type { Membership } from '../team/membership.ts';
import { liveMembers } from '../team/standing.ts';
import { entryOf, keyOf, type Member, type WantedApp } from '../team/view.ts';
import { converge, signerChanges, wantedOf } from './local-apps.ts';

const LOCK = 'lock/apps/';
const LOCK_WAIT_MS = 60_000;
/** Longer than the deadlines of a failing upgrade and its rollback. */
const MEMBER_TURN_MS = 120_000;

/**
 * Changes apps on all members, one at a time, under one lock. etcd is told last, so if this member dies half-way
 * the others find that they differ from what it says, and go back.
 */
export class TeamApps {
  constructor(
    private readonly membership: Membership,
    private readonly peers: Peers,
    private readonly apps: Apps,
    private readonly signers: Signers,
    private readonly scope: Scope,
  ) {}

  /** Runs the task while no other member changes apps, with a view that is up to date. */
  async exclusively<T>(task: (lost: AbortSignal) => Promise<T>): Promise<T> {
    const lock = await acquire(this.membership.kv, LOCK, this.scope, { waitMs: LOCK_WAIT_MS });
    if (!lock) throw unavailable('rollout-busy', 'Another member is still changing apps. Try again.');
    try {
      await this.membership.refresh();
      return await task(lock.signal);
    } finally {
      await lock.release();
    }
  }

  /** Makes a change here, and then the same on each other member. If one fails, all go back. */
  roll<T>(idOrAlias: string, change: () => Promise<T>, purge = false): Promise<T> {
    return this.exclusively(async (lost) => {
      const { id } = this.apps.get(idOrAlias);
      const { view, uid } = this.membership;
      const { state, digest } = view.get('app', id) ?? wantedOf(this.apps.find(id));
      const result = await change();
      const wanted = { ...wantedOf(this.apps.find(id)), purge };
      const changed: Member[] = [];
      try {
        await this.#shareSignerOf(this.apps.find(id));
        for (const member of liveMembers(view).filter((each) => each.uid !== uid)) {
          changed.unshift(member);
          await this.#ask(member, id, wanted);
        }
        if (lost.aborted) throw unavailable('lease-ended', 'This member lost touch with the team meanwhile.');
        await this.membership.commit({ put: [entryOf('app', id, wanted)] });
      } catch (error) {
        // Whoever cannot go back now does so when it next compares itself with etcd.
        for (const member of changed) await this.#ask(member, id, { state, digest }).catch(() => {});
        await this.apply(id, { state, digest }).catch(() => {});
        const message = `The change to ${id} was rolled back on every member. ${messageOf(error)}`;
        throw new CaravanError(
          error instanceof CaravanError ? error.kind : 'failed',
          'rollout-failed',
          message,
        );
      }
      return result;
    });
  }

  /** Makes this member's copy of the app what the team wants. */
  apply(id: string, wanted: WantedApp): Promise<void> {
    return converge(this.apps, id, wanted, (digest) => this.#fetchZip(id, digest));
  }

  async applySigners(): Promise<void> {
    for (const change of signerChanges(this.signers, this.membership.view.all('signer'))) await change();
  }

  /** Makes an app that only this member has the team's. */
  async adopt(app: AppInfo): Promise<void> {
    await this.#shareSignerOf(app);
    await this.membership.commit({ put: [entryOf('app', app.id, wantedOf(app))] });
  }

  async shareSigner(fingerprint: string | undefined): Promise<void> {
    const signer = this.signers.list().find((each) => each.fingerprint === fingerprint);
    if (!signer) return;
    const { name, publicKey } = signer;
    await this.membership.commit({
      put: [entryOf('signer', signer.fingerprint, { fingerprint: signer.fingerprint, name, publicKey })],
    });
  }

  async withdrawSigner(fingerprint: string): Promise<void> {
    await this.membership.commit({ delete: [keyOf('signer', fingerprint)] });
  }

  /** The others have to trust whoever signed an app that they are to run, even if only a flag trusts them here. */
  async #shareSignerOf(app: AppInfo | undefined): Promise<void> {
    const running = wantedOf(app).state === 'ACTIVE';
    if (running && app?.signer && !this.membership.view.get('signer', app.signer))
      await this.shareSigner(app.signer);
  }

  async #ask({ uid, address }: Member, id: string, wanted: WantedApp): Promise<void> {
    const request = {
      method: 'PUT',
      path: `${TEAM_API}/apps/${id}`,
      body: wanted,
      timeoutMs: MEMBER_TURN_MS,
    } as const;
    const gone = new AbortController();
    const isGone = (): boolean => !this.membership.view.get('live', uid);
    const stopWatching = this.membership.watch(this.scope, () => void (isGone() && gone.abort()));
    try {
      await this.peers.fetch(uid, { ...request, signal: gone.signal });
    } catch (error) {
      // One that has died since is no reason to stop: it catches up when it is back.
      if (isGone()) return;
      const kind = error instanceof CaravanError ? error.kind : 'failed';
      throw new CaravanError(kind, 'member-failed', `At ${address}: ${messageOf(error)}`);
    } finally {
      stopWatching.dispose();
    }
  }

  async #fetchZip(id: string, digest: string): Promise<Uint8Array> {
    for (const { uid } of liveMembers(this.membership.view)) {
      const request = { method: 'GET', path: `${TEAM_API}/apps/${id}/${digest}` } as const;
      const zip =
        uid !== this.membership.uid && (await this.peers.fetch(uid, request).catch(() => undefined));
      if (zip) return zip;
    }
    throw unavailable('no-source', `No running member has the team's version of ${id}.`);
  }
}
