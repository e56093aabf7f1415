import { ALL_TABLES, type Apps, type Dpid, type Flow, type MessageDraft } from '@caravan/sdk';
import type { Switch } from '../switches/switch.ts';
import { baseCookie, DEFAULT_TAG, deletionOf, OWNER_MASK } from './cookies.ts';
import { flowDigest, type Holding, type Holdings } from './holdings.ts';
import { CONTROLLER_APP } from './initial-flows.ts';
import type { OwnerTags } from './owner-tags.ts';
import type { Writer } from './writer.ts';

const DELETIONS_PER_BARRIER = 4096;

/** Knows whose each flow is, and removes the flows, groups and meters of apps that no longer run. */
export class Reaper {
  constructor(
    private readonly tags: OwnerTags,
    private readonly holdings: Holdings,
    private readonly writer: Writer,
    private readonly apps: Apps,
  ) {}

  ownerOf(dpid: Dpid, flow: Flow): string | undefined {
    const { cookie = 0n } = flow;
    const app = cookie === baseCookie(DEFAULT_TAG) ? CONTROLLER_APP : this.tags.appOf(cookie);
    return app === undefined || this.holdings.isClientFlow(dpid, flow) ? undefined : app;
  }

  /** Catches up on what happened while the switch, or this controller, was away. Never rejects. */
  async reconcile(target: Switch): Promise<void> {
    const holders = this.holdings.of(target.datapath.dpid).flatMap(({ app }) => app ?? []);
    const ended = [...new Set([...this.tags.byApp.keys(), ...holders])].filter((id) => this.#hasEnded(id));
    await Promise.all([
      ended.length > 0 && this.reap(target, ended),
      this.#forgetWhatIsGone(target).catch((err) => warn(target, err, 'Could not check groups and meters')),
    ]);
  }

  /** Never rejects. */
  async reap(target: Switch, ids: readonly string[]): Promise<void> {
    try {
      await this.#deleteFlows(target, ids);
      await this.#deleteGroupsAndMeters(target, ids);
    } catch (err) {
      warn(target, err, `Could not remove all that ${ids.join(', ')} left behind`);
    }
  }

  // An app in the middle of an operation has not ended.
  #hasEnded(id: string): boolean {
    const app = this.apps.find(id);
    if (app?.state === 'UPGRADE_STAGED') return !app.running;
    return !app || app.state === 'DISABLED' || app.state === 'RESOLVED' || app.state === 'STAGED';
  }

  /** A slow switch can take until the app is running again. */
  #stillEnded(ids: readonly string[]): string[] {
    return ids.filter((id) => !this.apps.find(id)?.running);
  }

  async #deleteFlows(target: Switch, ids: readonly string[]): Promise<void> {
    const { connection, datapath } = target;
    // OpenFlow 1.0 cannot delete by cookie, and a client's flow with an app's cookie must be spared.
    if (
      connection.version !== '1.0' &&
      !this.holdings.of(datapath.dpid).some(({ kind }) => kind === 'flow')
    ) {
      await this.#write(target, ids.flatMap((id) => this.tags.byApp.get(id) ?? []).map(deletionOfAll));
      return;
    }
    // Without the barrier, the list could overtake the app's last flows.
    await connection.confirm([]);
    const flows = await connection.read('flow');
    for (let first = 0; first < flows.length; first += DELETIONS_PER_BARRIER) {
      const ended = new Set<string | undefined>(this.#stillEnded(ids));
      const batch = flows.slice(first, first + DELETIONS_PER_BARRIER);
      await this.#write(
        target,
        batch.filter((flow) => ended.has(this.ownerOf(datapath.dpid, flow))).map(deletionOf),
      );
    }
  }

  /** Newest first, since a group can only refer to older ones. */
  async #deleteGroupsAndMeters(target: Switch, ids: readonly string[]): Promise<void> {
    if (target.connection.version === '1.0') return;
    const ended = new Set<string | undefined>(this.#stillEnded(ids));
    const held = this.holdings
      .of(target.datapath.dpid)
      .filter(({ app }) => ended.has(app))
      .reverse();
    for (let first = 0; first < held.length; first += DELETIONS_PER_BARRIER) {
      await this.#write(target, held.slice(first, first + DELETIONS_PER_BARRIER).map(deletionOfHolding));
    }
  }

  async #write(target: Switch, drafts: readonly MessageDraft[]): Promise<void> {
    if (drafts.length > 0 && target.isMaster) await this.writer.deliver(target, drafts, CONTROLLER_APP);
  }

  /** A switch that was restarted has lost them, and their numbers may now be somebody else's. */
  async #forgetWhatIsGone({ connection, datapath }: Switch): Promise<void> {
    const recorded = this.holdings.of(datapath.dpid);
    const modern = connection.version !== '1.0';
    const listings: Record<Holding['kind'], () => Promise<readonly (string | number)[]>> = {
      flow: async () => (await connection.read('flow')).map(flowDigest),
      group: async () =>
        modern ? (await connection.read('group_desc')).map(({ group_id }) => group_id) : [],
      meter: async () =>
        modern ? (await connection.read('meter_config')).map(({ meter_id }) => meter_id) : [],
    };
    for (const kind of new Set(recorded.map((row) => row.kind))) {
      const present = new Set((await listings[kind]()).map(String));
      for (const row of recorded) if (row.kind === kind && !present.has(row.id)) this.holdings.drop(row);
    }
  }
}

function warn({ connection }: Switch, err: unknown, message: string): void {
  if (connection.isOpen) connection.log.warn({ err }, message);
}

function deletionOfAll(tag: number): MessageDraft {
  return {
    type: 'flow_mod',
    command: 'delete',
    table_id: ALL_TABLES,
    cookie: baseCookie(tag),
    cookie_mask: OWNER_MASK,
  };
}

function deletionOfHolding({ kind, id }: Holding): MessageDraft {
  return kind === 'group'
    ? { type: 'group_mod', command: 'delete', group_id: Number(id), group_type: 'all', buckets: [] }
    : { type: 'meter_mod', command: 'delete', meter_id: Number(id), flags: [], bands: [] };
}
