import type { VNode } from 'preact';
import { formatCompact, sentence } from '../../core/format.ts';
import { navigate } from '../../core/router.ts';
import { type Column, Stat } from '../../widgets/index.ts';
import { Listing, useList } from '../network/listing.tsx';

interface Listener {
  readonly class: string;
  readonly app: string;
  readonly role: string;
  readonly altitude: number;
  readonly sample_count: number;
  readonly av_duration_nanos: number;
  readonly failures: number;
}

type Totals = Readonly<Record<'packet_in' | 'packet_out' | 'blocked' | 'lost', { readonly packets: number }>>;

const componentOf = (listener: Listener): string => listener.class.slice(listener.app.length + 1);

export function Sequencer(): VNode {
  const listeners = useList<Listener>('/of/sequencer', 'metrics', { topics: ['apps'], every: 2000 });
  const totals = useList<Totals>('/of/stats?own=true', 'controller_stats', { every: 2000 }).data?.[0];
  const slowest = Math.max(1, ...(listeners.data ?? []).map((each) => each.av_duration_nanos));
  const columns: Column<Listener>[] = [
    {
      title: 'Role',
      width: 100,
      value: ({ role }) => sentence(role),
      tone: ({ role }) => (role === 'DIRECTOR' ? 'info' : 'neutral'),
    },
    { title: 'Listener', value: componentOf },
    { title: 'Altitude', width: 124, align: 'right', optional: true, value: ({ altitude }) => altitude },
    {
      title: 'Time per packet',
      width: 210,
      value: (each) => each.av_duration_nanos,
      render: ({ sample_count, av_duration_nanos }) => (
        <span class="share">
          <span>{sample_count > 0 ? `${(av_duration_nanos / 1000).toFixed(1)} µs` : '–'}</span>
          <i style={{ width: `${(av_duration_nanos / slowest) * 100}px` }} />
        </span>
      ),
    },
    {
      title: 'Samples',
      width: 92,
      align: 'right',
      optional: true,
      value: ({ sample_count }) => sample_count,
    },
    { title: 'Failures', width: 92, align: 'right', value: ({ failures }) => failures },
  ];
  const count = (name: keyof Totals): string => (totals ? formatCompact(totals[name].packets) : '–');
  return (
    <>
      <div class="stats">
        <Stat label="Packets in" value={count('packet_in')} />
        <Stat label="Packets out" value={count('packet_out')} />
        <Stat label="Blocked" value={count('blocked')} />
        <Stat label="Unhandled" value={count('lost')} />
      </div>
      <Listing
        of={listeners}
        label="Packet listeners, in calling order"
        search={false}
        columns={columns}
        empty="No app listens for packets"
        rowKey={(each) => `${each.class} ${each.role} ${each.altitude}`}
        onOpen={(each) => navigate('wiring', each.app, componentOf(each))}
      />
    </>
  );
}
