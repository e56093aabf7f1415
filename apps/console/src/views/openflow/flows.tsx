import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatBytes } from '../../core/format.ts';
import { href } from '../../core/place.ts';
import { path, rest } from '../../core/rest.ts';
import { Button, type Column, Facts, openDialog, Select } from '../../widgets/index.ts';
import { ifConfirmed } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';
import { type Counter, counted } from '../network/switches.ts';
import { formatSeconds, spell } from './spelling.ts';

interface Flow {
  readonly table_id: number;
  readonly priority: number;
  readonly cookie: string;
  readonly owner?: string;
  readonly idle_timeout: number;
  readonly hard_timeout: number;
  readonly duration_sec: number;
  readonly packet_count: Counter;
  readonly byte_count: Counter;
  readonly match: readonly object[];
  readonly actions?: readonly object[];
  readonly instructions?: readonly object[];
}

/** A switch with more flows than this is asked less often. */
const MANY = 2000;

const matchOf = ({ match }: Flow): string => spell(match) || 'any';
const treatmentOf = ({ actions, instructions }: Flow): string =>
  spell(instructions ?? actions ?? []) || 'drop';

const COLUMNS: readonly Column<Flow>[] = [
  { title: 'Table', width: 68, optional: true, value: ({ table_id }) => table_id },
  { title: 'Priority', width: 80, mono: true, value: ({ priority }) => priority },
  {
    title: 'Match',
    mono: true,
    value: matchOf,
    render: (flow) => <span class="two-lines">{matchOf(flow)}</span>,
  },
  { title: 'Actions', width: 148, mono: true, value: treatmentOf },
  { title: 'App', width: 164, value: ({ owner }) => owner },
  {
    title: 'Packets',
    width: 88,
    optional: true,
    align: 'right',
    value: ({ packet_count }) => counted(packet_count),
  },
  {
    title: 'Age',
    width: 72,
    align: 'right',
    optional: true,
    value: ({ duration_sec }) => duration_sec,
    render: ({ duration_sec }) => formatSeconds(duration_sec),
  },
];

function show(flow: Flow, remove: () => Promise<unknown>): void {
  const { owner, idle_timeout, hard_timeout } = flow;
  const bytes = counted(flow.byte_count);
  const warning = owner
    ? `It belongs to ${owner}, which may add it again.`
    : 'The packets that it matches then meet the flows below it.';
  openDialog(`Flow in table ${flow.table_id}`, (close) => (
    <>
      <Facts
        facts={{
          Match: <code class="wrap">{flow.match.map(spell).join('\n') || 'any'}</code>,
          Actions: <code>{treatmentOf(flow)}</code>,
          Priority: flow.priority,
          App: owner ? <a href={href('apps', owner)}>{owner}</a> : 'None',
          Cookie: <code>{flow.cookie}</code>,
          Packets: flow.packet_count.toLocaleString(),
          Bytes: bytes === undefined ? undefined : formatBytes(bytes),
          Age: formatSeconds(flow.duration_sec),
          'Idle time-out': idle_timeout > 0 && `${idle_timeout} s`,
          'Hard time-out': hard_timeout > 0 && `${hard_timeout} s`,
        }}
      />
      <div class="row end">
        <Button
          admin
          kind="danger"
          onClick={() => ifConfirmed('Delete this flow?', warning, () => remove().then(close))}
        >
          Delete flow
        </Button>
      </div>
    </>
  ));
}

export function Flows({ dpid }: { dpid: string }): VNode {
  const target = path`/of/datapaths/${dpid}/flows`;
  const [every, setEvery] = useState(3000);
  const [owner, setOwner] = useState('');
  const flows = useList<Flow>(target, 'flows', { every });
  if (every === 3000 && (flows.data?.length ?? 0) > MANY) setEvery(30_000);
  const owners = Object.fromEntries(
    [...new Set([owner, ...(flows.data ?? []).map((each) => each.owner ?? '')])].map((id) => [
      id,
      id || 'Any app',
    ]),
  );
  const data = useMemo(
    () => flows.data?.filter((each) => !owner || each.owner === owner),
    [flows.data, owner],
  );
  return (
    <Listing
      of={{ ...flows, data }}
      label="Flows"
      columns={COLUMNS}
      empty="No flows"
      rowKey={(flow) => `${flow.table_id} ${flow.priority} ${matchOf(flow)}`}
      onOpen={(flow) => show(flow, () => rest.delete(target, { flow }).then(flows.reload))}
      toolbar={
        <Select label="App" value={owner} options={{ '': 'Any app', ...owners }} onChange={setOwner} />
      }
    />
  );
}
