import type { VNode } from 'preact';
import { path, rest } from '../../core/rest.ts';
import { useIsAdmin } from '../../core/session.ts';
import { Button, type Column } from '../../widgets/index.ts';
import { ifConfirmed } from '../network/actions.ts';
import { Listing, useList } from '../network/listing.tsx';
import { type PortTraffic, portKey, useTraffic } from '../network/port-traffic.ts';
import { counted, formatBitRate, portName } from '../network/switches.ts';

interface Port {
  readonly id: number;
  readonly name: string;
  readonly mac: string;
  readonly current_speed: number;
  readonly config: readonly string[];
  readonly state: readonly string[];
}

const TONES = { Up: 'good', Down: 'critical', Disabled: 'neutral' } as const;
const stateOf = ({ config, state }: Port): keyof typeof TONES =>
  config.includes('port_down') ? 'Disabled' : state.includes('link_down') ? 'Down' : 'Up';

function rateColumn(
  title: string,
  value: (port: Port) => number | undefined,
  optional = false,
): Column<Port> {
  return {
    title,
    width: 96,
    align: 'right',
    optional,
    value,
    render: (port) => (value(port) === undefined ? '–' : formatBitRate(value(port) ?? 0)),
  };
}

export function Ports({ dpid }: { dpid: string }): VNode {
  const ports = useList<Port>(path`/of/datapaths/${dpid}/ports`, 'ports', {
    topics: ['topology'],
    every: 3000,
  });
  const traffic = useTraffic(3000, dpid);
  const at = ({ id }: Port): PortTraffic | undefined => traffic?.get(portKey(dpid, id));
  const total = (port: Port, kind: 'errors' | 'dropped'): number | undefined =>
    at(port) && (counted(at(port)?.[`rx_${kind}`]) ?? 0) + (counted(at(port)?.[`tx_${kind}`]) ?? 0);
  const act = ({ id }: Port, action: string): Promise<void> =>
    rest.post(path`/of/datapaths/${dpid}/ports/${portName(id)}/action`, action).then(ports.reload);

  const columns: Column<Port>[] = [
    { title: 'Port', width: 72, value: ({ id }) => id, render: ({ id }) => portName(id) },
    { title: 'Name', value: ({ name }) => name },
    { title: 'State', width: 96, value: stateOf, tone: (port) => TONES[stateOf(port)] },
    rateColumn('In', (port) => at(port)?.received),
    rateColumn('Out', (port) => at(port)?.sent),
    rateColumn('Speed', ({ current_speed }) => current_speed * 1000 || undefined, true),
    { title: 'Errors', width: 76, align: 'right', optional: true, value: (port) => total(port, 'errors') },
    { title: 'Drops', width: 76, align: 'right', optional: true, value: (port) => total(port, 'dropped') },
    { title: 'MAC', width: 150, mono: true, optional: true, value: ({ mac }) => mac },
  ];
  const action: Column<Port> = {
    title: 'Action',
    width: 96,
    align: 'right',
    render: (port) =>
      stateOf(port) === 'Disabled' ? (
        <Button key="enable" small onClick={() => act(port, 'enable')}>
          Enable
        </Button>
      ) : (
        <Button
          key="disable"
          small
          onClick={() =>
            ifConfirmed(
              `Disable port ${portName(port.id)}?`,
              `${port.name} carries no traffic until it is enabled again.`,
              () => act(port, 'disable'),
            )
          }
        >
          Disable
        </Button>
      ),
  };
  return (
    <Listing
      of={ports}
      label="Ports"
      columns={useIsAdmin() ? [...columns, action] : columns}
      rowKey={({ id }) => String(id)}
      empty="No ports"
    />
  );
}
