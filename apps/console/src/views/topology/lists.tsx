import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { sentence } from '../../core/format.ts';
import { type Column, Table } from '../../widgets/index.ts';
import type { Traffic } from '../network/port-traffic.ts';
import { formatBitRate, nameOf, portName } from '../network/switches.ts';
import { CABLE_TONES, cableName, switchName } from './names.tsx';
import type { Cable, Network } from './network.ts';
import { loadOf } from './scene.ts';

interface Row {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
  readonly where: string;
  readonly state: Cable['state'];
  readonly load?: number;
}

const COLUMNS: readonly Column<Row>[] = [
  { title: 'Kind', width: 84, value: ({ kind }) => kind },
  { title: 'Name', value: ({ name }) => name },
  { title: 'Where', optional: true, value: ({ where }) => where },
  {
    title: 'State',
    width: 96,
    value: ({ state }) => sentence(state),
    tone: ({ state }) => CABLE_TONES[state],
  },
  {
    title: 'Load',
    width: 100,
    align: 'right',
    value: ({ load }) => load,
    render: ({ load }) => load !== undefined && formatBitRate(load),
  },
];

function rowsOf(network: Network, traffic: Traffic | undefined): Row[] {
  const rows: Row[] = [];
  for (const [id, each] of network.switches)
    rows.push({ id, kind: 'Switch', name: nameOf(each), where: id, state: 'up' });
  for (const [id, cable] of network.cables) {
    const where = `Ports ${cable.ends.map(({ port }) => port).join(' and ')}`;
    rows.push({
      id,
      kind: 'Link',
      name: cableName(network, cable),
      where,
      state: cable.state,
      load: loadOf(traffic, cable),
    });
  }
  for (const { id, name, dpid, port } of network.hosts.values())
    rows.push({
      id,
      kind: 'Host',
      name,
      where: `${switchName(network, dpid)}, port ${portName(port)}`,
      state: 'up',
    });
  return rows;
}

interface ListProps {
  network: Network;
  traffic: Traffic | undefined;
  picked: string | undefined;
  onPick(id: string): void;
}

/** All that the map shows, for the keyboard and for screen readers. */
export function NetworkList({ network, traffic, picked, onPick }: ListProps): VNode {
  const rows = useMemo(() => rowsOf(network, traffic), [network, traffic]);
  return (
    <Table
      label="Switches, links and hosts"
      columns={COLUMNS}
      rows={rows}
      rowKey={({ id }) => id}
      selected={picked}
      onOpen={({ id }) => onPick(id)}
    />
  );
}
