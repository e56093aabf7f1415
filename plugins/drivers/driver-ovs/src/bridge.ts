import { CaravanError, type Dpid } from '@caravan/sdk';
import { type Row, transact, uuidsOf } from './ovsdb.ts';

export interface Snapshot {
  readonly bridge: Row;
  readonly ports: readonly Row[];
  readonly interfaces: readonly Row[];
}

const INTERFACE_COLUMNS = [
  'name',
  'ofport',
  'mac_in_use',
  'admin_state',
  'link_state',
  'link_speed',
  'mtu',
  'type',
];

/** The rows of one bridge, in a database that may hold many. */
export class Bridge {
  constructor(
    readonly address: string,
    private readonly dpid: Dpid,
  ) {}

  async read(): Promise<Snapshot> {
    const select = (table: string, columns: readonly string[], where: unknown[] = []): object => ({
      op: 'select',
      ...{ table, where, columns: ['_uuid', ...columns] },
    });
    const [bridges, allPorts, allInterfaces] = await transact(this.address, [
      select('Bridge', ['ports', 'external_ids'], [['datapath_id', '==', this.dpid.replaceAll(':', '')]]),
      select('Port', ['name', 'interfaces', 'tag', 'trunks', 'vlan_mode']),
      select('Interface', INTERFACE_COLUMNS),
    ]);
    const [bridge] = bridges?.rows ?? [];
    if (!bridge) {
      const message = `OVSDB at ${this.address} has no bridge with the dpid ${this.dpid}. Check the endpoint.`;
      throw new CaravanError('conflict', 'device-bridge-unknown', message);
    }
    const ports = among(allPorts?.rows, uuidsOf(bridge.ports));
    const members = ports.flatMap((port) => uuidsOf(port.interfaces));
    return { bridge, ports, interfaces: among(allInterfaces?.rows, members) };
  }
}

function among(rows: readonly Row[] | undefined, uuids: readonly string[]): Row[] {
  const wanted = new Set(uuids);
  return (rows ?? []).filter((row) => wanted.has(uuidsOf(row._uuid)[0] as string));
}
