import {
  ALL_GROUPS,
  ANY_GROUP,
  type Bucket,
  type Group,
  type GroupMod,
  type GroupStats,
  Port,
  type SwitchedPacket,
} from '@caravan/openflow';
import { durationSince } from '../time.ts';
import { Counter } from './counter.ts';
import type { Datapath } from './datapath.ts';
import { Refusal } from './refusal.ts';

interface Entry {
  readonly group: Group;
  readonly addedAt: number;
  readonly counter: Counter;
  readonly buckets: ReadonlyMap<Bucket, Counter>;
}

const MAX_GROUP_ID = 0xffffff00;
const HASHED = [
  'eth_src',
  'eth_dst',
  'ipv4_src',
  'ipv4_dst',
  'tcp_src',
  'tcp_dst',
  'udp_src',
  'udp_dst',
] as const;

const refusal = (code: string): Refusal => new Refusal('group_mod_failed', code);

function chainedFrom({ buckets }: Group): number[] {
  return buckets.flatMap(({ actions }) => actions.flatMap((it) => (it.type === 'group' ? it.group_id : [])));
}

/** The same for all packets of a conversation. */
function selectByWeight(buckets: readonly Bucket[], packet: SwitchedPacket): Bucket | undefined {
  const hash = HASHED.reduce((sum, field) => (sum * 31n + (packet.bits(field) ?? 0n)) % 1_000_003n, 0n);
  const total = buckets.reduce((sum, { weight = 0 }) => sum + weight, 0);
  if (total === 0) return buckets[Number(hash) % buckets.length];
  let rest = Number(hash) % total;
  return buckets.find(({ weight = 0 }) => {
    rest -= weight;
    return rest < 0;
  });
}

export class Groups {
  readonly entries = new Map<number, Entry>();

  constructor(private readonly datapath: Datapath) {}

  change({ command, group_id, group_type, buckets }: GroupMod): void {
    if (command === 'delete') {
      this.#delete(group_id);
      return;
    }
    const group = { group_id, group_type, buckets };
    const old = this.entries.get(group_id);
    if (typeof command === 'number') throw refusal('bad_command');
    if (typeof group_type === 'number') throw refusal('bad_type');
    if (group_id > MAX_GROUP_ID || (group_type === 'indirect' && buckets.length !== 1))
      throw refusal('invalid_group');
    if (command === 'add' && old) throw refusal('group_exists');
    if (command === 'modify' && !old) throw refusal('unknown_group');
    if (this.#leadsTo(group, group_id)) throw refusal('loop');
    for (const { actions } of buckets) this.datapath.checkActions(actions);
    this.entries.set(group_id, {
      group,
      addedAt: old?.addedAt ?? this.datapath.clock.now(),
      counter: old?.counter ?? new Counter(),
      buckets: new Map(buckets.map((bucket) => [bucket, new Counter()])),
    });
  }

  /** Counts the packet, and gives the buckets that it takes. */
  take(id: number, packet: SwitchedPacket): readonly Bucket[] {
    const entry = this.entries.get(id);
    if (!entry) return [];
    const { group_type, buckets } = entry.group;
    let taken = buckets;
    if (group_type === 'select' || group_type === 'ff') {
      const live = buckets.filter((bucket) => this.#isLive(bucket, [id]));
      const chosen = group_type === 'ff' ? live[0] : selectByWeight(live, packet);
      taken = chosen ? [chosen] : [];
    }
    entry.counter.count(packet.frame.bytes.length);
    for (const bucket of taken) entry.buckets.get(bucket)?.count(packet.frame.bytes.length);
    return taken;
  }

  stats(id = ALL_GROUPS): GroupStats[] {
    return this.#select(id).map(({ group: { group_id }, addedAt, counter, buckets }) => ({
      group_id,
      ref_count: this.datapath.flows.select({ out_group: group_id }).length + this.#users(group_id).length,
      ...counter.stats,
      ...durationSince(addedAt, this.datapath.clock.now()),
      bucket_stats: [...buckets.values()].map(({ stats }) => stats),
    }));
  }

  #select(id: number): Entry[] {
    return [...this.entries.values()].filter(({ group }) => id === ALL_GROUPS || group.group_id === id);
  }

  #users(id: number): Entry[] {
    return [...this.entries.values()].filter(({ group }) => chainedFrom(group).includes(id));
  }

  #delete(id: number): void {
    if (this.#users(id).length > 0) throw refusal('chained_group');
    const { flows } = this.datapath;
    for (const { group } of this.#select(id)) {
      this.entries.delete(group.group_id);
      for (const entry of flows.select({ out_group: group.group_id })) flows.remove(entry, 'group_delete');
    }
  }

  #leadsTo(from: Group, id: number): boolean {
    return chainedFrom(from).some((next) => {
      const entry = this.entries.get(next);
      return next === id || (entry !== undefined && this.#leadsTo(entry.group, id));
    });
  }

  #isLive({ watch_port = Port.ANY, watch_group = ANY_GROUP }: Bucket, asking: readonly number[]): boolean {
    if (watch_port === Port.ANY && watch_group === ANY_GROUP) return true;
    if (this.datapath.ports.get(watch_port)?.isUp) return true;
    const watched = asking.includes(watch_group) ? undefined : this.entries.get(watch_group);
    return watched?.group.buckets.some((bucket) => this.#isLive(bucket, [...asking, watch_group])) ?? false;
  }
}
