import type { Datapath, Disposable, Logger, Mastership, RoleAssignment } from '@caravan/sdk';
import type { Transaction } from '../kv/kv.ts';
import { coalesced } from '../team/loop.ts';
import type { Membership } from '../team/membership.ts';
import { liveMembers } from '../team/standing.ts';
import { entryOf, keyOf } from '../team/view.ts';
import { Claim } from './claim.ts';
import { isDevice, plan, type SeenSwitch } from './plan.ts';

/** Below etcd's limit of 128 operations in a transaction. */
const BATCH = 100;
const CLAIMS_AT_ONCE = 32;

function* batches<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/**
 * Wins and gives up switches. A switch's master is whoever last wrote its key in etcd, and that write's revision is
 * its generation id. A role is only ever asserted straight after etcd has confirmed it.
 */
export class Elector implements Mastership {
  readonly #claims = new Map<string, Claim>();
  readonly #write: () => void;
  #refreshed: number;

  constructor(
    private readonly membership: Membership,
    private readonly log: Logger,
  ) {
    this.#refreshed = membership.view.revision;
    this.#write = coalesced(
      () => this.#writeKeys(),
      (err) => log.debug({ err }, 'Could not update the masters of switches'),
    );
  }

  follow(datapath: Datapath, assign: (assignment: RoleAssignment) => Promise<void>): Disposable {
    const claim = new Claim(datapath, assign, this.membership.view, this.log);
    this.#claims.set(datapath.dpid, claim);
    this.#write();
    return {
      dispose: () => {
        if (this.#claims.get(datapath.dpid) === claim) this.#claims.delete(datapath.dpid);
        this.#write();
      },
    };
  }

  /** Gives up at once what is no longer this controller's, and then sees to etcd. */
  review(): void {
    const { view, uid } = this.membership;
    const mayLead = this.#lease !== undefined;
    const refresh = view.get('refresh');
    const refreshing = refresh && refresh.revision > this.#refreshed ? refresh.devices : [];
    this.#refreshed = view.revision;
    for (const [dpid, claim] of this.#claims) {
      const master = view.get('master', dpid);
      const holds = claim.won > view.revision || (claim.won > 0 && master?.uid === uid);
      if (!mayLead || !holds) claim.becomeSlave(master?.uid === uid ? undefined : master?.revision);
      const addresses = [claim.datapath.remote.address];
      if (refreshing.some((device) => isDevice({ dpid, addresses }, device))) claim.stale = true;
    }
    this.#write();
  }

  /** Mends what no event tells of. On 1.0 there is no generation, so a deposed master could have taken the role back. */
  async audit(): Promise<void> {
    for (const claim of this.#claims.values()) claim.stale ||= claim.refused;
    this.review();
    const old = [...this.#claims].filter(([, claim]) => claim.won > 0 && claim.datapath.version === '1.0');
    for (const [dpid, claim] of old) {
      const key = await this.membership.kv.get(keyOf('master', dpid));
      if (this.#lease && key?.revision === claim.won) claim.becomeMaster(claim.won);
    }
  }

  /** A controller that is left out of a team must leave the switches to it. */
  get #lease(): string | undefined {
    const { suspension, inTeam, view, lease } = this.membership;
    return suspension || (view.get('record') && !inTeam) ? undefined : lease;
  }

  async #writeKeys(): Promise<void> {
    const { kv, view, uid } = this.membership;
    const lease = this.#lease;
    for (const transaction of this.#withdrawals(lease)) await kv.commit(transaction);
    if (!lease) return;

    const unannounced = [...this.#claims].filter(([, claim]) => claim.announced !== lease);
    for (const batch of batches(unannounced, BATCH)) {
      const put = batch.map(([dpid, { datapath }]) =>
        entryOf('seen', `${dpid}/${uid}`, { address: datapath.remote.address }, lease),
      );
      await kv.commit({ put });
      for (const [, claim] of batch) claim.announced = lease;
    }

    const mine = this.#mine();
    const due = [...this.#claims].filter(([dpid, claim]) => mine(dpid) && (claim.won === 0 || claim.stale));
    const expected = new Map(due.map(([dpid]) => [dpid, view.get('master', dpid)?.revision ?? 0]));
    for (const batch of batches(due, CLAIMS_AT_ONCE)) {
      await Promise.all(batch.map(([dpid, claim]) => this.#win(claim, expected.get(dpid) ?? 0, lease)));
    }
  }

  async #win(claim: Claim, expected: number, lease: string): Promise<void> {
    const { kv, view, uid } = this.membership;
    const { dpid } = claim.datapath;
    const put = [entryOf('master', dpid, { uid }, lease)];
    const revision = await kv.commit({ expect: { [keyOf('master', dpid)]: expected }, put });
    const overtaken =
      revision !== undefined && view.revision >= revision && view.get('master', dpid)?.revision !== revision;
    if (revision !== undefined && !overtaken && this.#lease === lease) claim.becomeMaster(revision);
  }

  /** The keys that speak for this controller and should not: the switch has left, or the controller may not act. */
  *#withdrawals(lease: string | undefined): Generator<Transaction> {
    const { view, uid } = this.membership;
    // Without a lease there is nothing to withdraw: the keys went with it, or will.
    if (!this.membership.lease) return;
    const gone = (dpid: string): boolean => !lease || !this.#claims.has(dpid);
    const seen = [...view.all('seen').keys()].filter(
      (name) => name.endsWith(`/${uid}`) && gone(name.slice(0, -uid.length - 1)),
    );
    if (!lease) for (const claim of this.#claims.values()) claim.announced = undefined;
    for (const batch of batches(seen, BATCH)) yield { delete: batch.map((name) => keyOf('seen', name)) };
    for (const [dpid, master] of [...view.all('master')]) {
      const key = keyOf('master', dpid);
      if (master.uid === uid && gone(dpid)) yield { expect: { [key]: master.revision }, delete: [key] };
    }
  }

  /** Controllers that share etcd but are no team do not balance: the first to see a switch keeps it. */
  #mine(): (dpid: string) => boolean {
    const { view, uid, inTeam } = this.membership;
    if (!inTeam) return (dpid) => (view.get('master', dpid)?.uid ?? uid) === uid;
    const members = new Set(liveMembers(view).map((member) => member.uid));
    const switches = new Map<string, SeenSwitch & { addresses: string[]; seenBy: string[] }>();
    for (const [name, { address }] of view.all('seen')) {
      const [dpid = '', by = ''] = name.split('/');
      const entry = switches.get(dpid) ?? {
        dpid,
        addresses: [],
        seenBy: [],
        master: view.get('master', dpid)?.uid,
      };
      switches.set(dpid, entry);
      entry.addresses.push(address);
      if (members.has(by)) entry.seenBy.push(by);
    }
    const masters = plan([...switches.values()], [...view.all('region').values()]);
    return (dpid) => masters.get(dpid) === uid;
  }
}
