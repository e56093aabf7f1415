import { CaravanError, Serial, type Snmp, type SnmpWrite, type Vlan, type VlanHandler } from '@caravan/sdk';
import { readInterfaceNames } from './interfaces.ts';
import { missingMib, textOf } from './mib.ts';
import { portList, portsIn } from './port-list.ts';

const BASE_PORT_IF_INDEX = '1.3.6.1.2.1.17.1.4.1.2';
/** dot1qVlanStaticEntry */
const STATIC = '1.3.6.1.2.1.17.7.1.4.3.1';
const [NAME, EGRESS, UNTAGGED, ROW_STATUS] = [`${STATIC}.1`, `${STATIC}.2`, `${STATIC}.4`, `${STATIC}.5`];
const PVID = '1.3.6.1.2.1.17.7.1.4.5.1.1';
const [CREATE_AND_GO, DESTROY] = [4, 6];
const MAX_BRIDGE_PORT = 65_535;

interface Row {
  readonly id: number;
  readonly name: string | undefined;
  readonly egress: readonly number[];
  readonly untagged: readonly number[];
}

interface Bridge {
  /** Interface names by bridge port. */
  readonly names: ReadonlyMap<number, string>;
  readonly rows: readonly Row[];
  readonly listBytes: number;
}

/** Static VLANs through Q-BRIDGE-MIB. */
export class QBridgeVlans implements VlanHandler {
  readonly #changes = new Serial();

  constructor(private readonly snmp: Snmp) {}

  async list(): Promise<Vlan[]> {
    const { names, rows } = await this.#read();
    const named = (ports: readonly number[]): string[] => ports.flatMap((port) => names.get(port) ?? []);
    return rows.map(({ id, name, egress, untagged }) => ({
      id,
      name,
      tagged: named(egress.filter((port) => !untagged.includes(port))),
      untagged: named(egress.filter((port) => untagged.includes(port))),
    }));
  }

  set(vlan: Vlan): Promise<void> {
    return this.#change((bridge) => writesFor(vlan, bridge));
  }

  remove(id: number): Promise<void> {
    return this.#change(({ rows }) =>
      rows.some((row) => row.id === id) ? [{ oid: `${ROW_STATUS}.${id}`, value: DESTROY }] : [],
    );
  }

  /** One at a time, since a change rewrites the port lists that it has read. */
  #change(plan: (bridge: Bridge) => SnmpWrite[]): Promise<void> {
    return this.#changes.run(async () => {
      const writes = plan(await this.#read());
      if (writes.length > 0) await this.snmp.set(writes);
    });
  }

  async #read(): Promise<Bridge> {
    const egress = await this.snmp.walk(EGRESS);
    if (egress.size === 0) throw missingMib('Q-BRIDGE-MIB', 'VLANs');
    const untagged = await this.snmp.walk(UNTAGGED);
    const vlanNames = await this.snmp.walk(NAME);
    const interfaces = await readInterfaceNames(this.snmp);
    const ports = [...(await this.snmp.walk(BASE_PORT_IF_INDEX))].filter(
      ([port]) => Number(port) <= MAX_BRIDGE_PORT,
    );
    return {
      names: new Map(ports.map(([port, ifIndex]) => [Number(port), interfaces.get(String(ifIndex)) ?? port])),
      rows: [...egress]
        .filter(([id]) => /^\d+$/.test(id))
        .map(([id, list]) => ({
          id: Number(id),
          name: textOf(vlanNames.get(id)),
          egress: portsIn(list),
          untagged: portsIn(untagged.get(id)),
        })),
      listBytes: Math.max(
        ...[...egress.values()].map((list) => (list instanceof Uint8Array ? list.length : 0)),
      ),
    };
  }
}

function writesFor(vlan: Vlan, { names, rows, listBytes }: Bridge): SnmpWrite[] {
  const portOf = (name: string): number => {
    const [port] = [...names].find(([, each]) => each === name) ?? [];
    if (port !== undefined) return port;
    throw new CaravanError(
      'invalid',
      'device-port-unknown',
      `The device has no bridge port named "${name}".`,
    );
  };
  const lists = ({ id, egress, untagged }: Omit<Row, 'name'>): SnmpWrite[] => [
    { oid: `${EGRESS}.${id}`, value: portList(egress, listBytes) },
    { oid: `${UNTAGGED}.${id}`, value: portList(untagged, listBytes) },
  ];
  const { id } = vlan;
  const untagged = [...new Set(vlan.untagged)].map(portOf);
  const old = rows.find((row) => row.id === id);
  const leaving = rows.flatMap((row) => {
    const moved = row.untagged.filter((port) => untagged.includes(port));
    const stays = (port: number): boolean => !moved.includes(port);
    if (row === old || moved.length === 0) return [];
    return lists({ id: row.id, egress: row.egress.filter(stays), untagged: row.untagged.filter(stays) });
  });
  return [
    ...(old ? [] : [{ oid: `${ROW_STATUS}.${id}`, value: CREATE_AND_GO }]),
    ...(vlan.name === old?.name ? [] : [{ oid: `${NAME}.${id}`, value: vlan.name ?? '' }]),
    ...lists({ id, egress: [...vlan.tagged.map(portOf), ...untagged], untagged }),
    ...leaving,
    ...untagged.map((port) => ({ oid: `${PVID}.${port}`, value: id, unsigned: true })),
  ];
}
