// Groups and meters.
import type { VNode } from 'preact';
import { type Resource, useResource } from '../../core/resource.ts';
import { path } from '../../core/rest.ts';
import type { Column } from '../../widgets/index.ts';
import { Listing } from '../network/listing.tsx';
import { type Counter, counted } from '../network/switches.ts';
import { spell } from './spelling.ts';

interface Entry {
  readonly id: number;
  readonly owner?: string;
  readonly packet_count?: Counter;
  readonly ref_count?: number;
  readonly flow_count?: number;
}

interface Group extends Entry {
  readonly type: string | number;
  readonly buckets: readonly { readonly weight: number; readonly actions: readonly object[] }[];
}

interface Meter extends Entry {
  readonly flags: readonly (string | number)[];
  readonly bands: readonly {
    readonly mtype: string | number;
    readonly rate: number;
    readonly burst_size: number;
  }[];
}

const ID: Column<Entry> = { title: 'Id', width: 100, mono: true, value: ({ id }) => id };
const USE: readonly Column<Entry>[] = [
  { title: 'App', width: 172, value: ({ owner }) => owner },
  {
    title: 'Flows',
    width: 76,
    align: 'right',
    optional: true,
    value: ({ ref_count, flow_count }) => ref_count ?? flow_count,
  },
  { title: 'Packets', width: 96, align: 'right', value: ({ packet_count }) => counted(packet_count) },
];

const GROUPS: readonly Column<Group>[] = [
  ID,
  { title: 'Type', width: 90, value: ({ type }) => type },
  {
    title: 'Buckets',
    mono: true,
    value: ({ buckets }) =>
      buckets
        .map(({ weight, actions }) => `${weight > 1 ? `${weight}× ` : ''}${spell(actions) || 'drop'}`)
        .join(' | '),
  },
  ...USE,
];

function bandsOf({ bands, flags }: Meter): string {
  const unit = flags.includes('pktps') ? 'packets/s' : 'kb/s';
  return bands
    .map(
      ({ mtype, rate, burst_size }) =>
        `${mtype} above ${rate.toLocaleString()} ${unit}${flags.includes('burst') ? `, burst ${burst_size}` : ''}`,
    )
    .join(' | ');
}

const METERS: readonly Column<Meter>[] = [ID, { title: 'Bands', value: bandsOf }, ...USE];

function useEntries<T extends Entry>(dpid: string, kind: 'group' | 'meter'): Resource<T[]> {
  return useResource(
    async (rest) => {
      const entries =
        (await rest.get<Record<string, T[]>>(path`/of/datapaths/${dpid}/${kind}s`))[`${kind}s`] ?? [];
      if (entries.length === 0) return entries;
      const { stats } = await rest.get<{ stats: Record<string, Entry[]>[] }>(`/of/stats/${kind}s`, {
        query: { dpid },
      });
      const counts = new Map(stats[0]?.[`${kind}_stats`]?.map((each) => [each.id, each]));
      return entries.map((entry) => ({ ...counts.get(entry.id), ...entry }));
    },
    [dpid, kind],
    { every: 5000 },
  );
}

export function Groups({ dpid }: { dpid: string }): VNode {
  return (
    <Listing
      of={useEntries<Group>(dpid, 'group')}
      label="Groups"
      columns={GROUPS}
      rowKey={({ id }) => String(id)}
      empty="No groups"
    />
  );
}

export function Meters({ dpid }: { dpid: string }): VNode {
  return (
    <Listing
      of={useEntries<Meter>(dpid, 'meter')}
      label="Meters"
      columns={METERS}
      rowKey={({ id }) => String(id)}
      empty="No meters"
    />
  );
}
