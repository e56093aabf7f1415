import { type Datapath, type DeviceInterface, type PortDescription, readMac, type Snmp } from '@caravan/sdk';
import { missingMib, numberOf, textOf } from './mib.ts';

const IF_ENTRY = '1.3.6.1.2.1.2.2.1';
const IF_X_ENTRY = '1.3.6.1.2.1.31.1.1.1';
const UP = 1;
const MBITS: Readonly<Record<string, number>> = { m: 1, g: 1000, t: 1_000_000 };

/** By ifIndex: ifName, or ifDescr where there is none. */
export async function readInterfaceNames(snmp: Snmp): Promise<Map<string, string>> {
  const descriptions = await snmp.walk(`${IF_ENTRY}.2`);
  if (descriptions.size === 0) throw missingMib('IF-MIB', 'interfaces');
  const names = await snmp.walk(`${IF_X_ENTRY}.1`);
  return new Map(
    [...descriptions].map(([index, text]) => [index, textOf(names.get(index)) ?? textOf(text) ?? index]),
  );
}

export async function readInterfaces(snmp: Snmp): Promise<DeviceInterface[]> {
  const names = await readInterfaceNames(snmp);
  const mtus = await snmp.walk(`${IF_ENTRY}.4`);
  const bitRates = await snmp.walk(`${IF_ENTRY}.5`);
  const addresses = await snmp.walk(`${IF_ENTRY}.6`);
  const adminStates = await snmp.walk(`${IF_ENTRY}.7`);
  const operStates = await snmp.walk(`${IF_ENTRY}.8`);
  const highSpeeds = await snmp.walk(`${IF_X_ENTRY}.15`);
  const aliases = await snmp.walk(`${IF_X_ENTRY}.18`);
  return [...names].map(([index, name]) => {
    const address = addresses.get(index);
    return {
      index: Number(index),
      name,
      description: textOf(aliases.get(index)),
      mac: address instanceof Uint8Array && address.length === 6 ? readMac(address, 0) : undefined,
      enabled: adminStates.get(index) === UP,
      up: operStates.get(index) === UP,
      speed: numberOf(highSpeeds.get(index)) || (numberOf(bitRates.get(index)) ?? 0) / 1e6,
      mtu: numberOf(mtus.get(index)),
    };
  });
}

export function portsAsInterfaces({ ports }: Datapath): DeviceInterface[] {
  return [...ports.values()].map((port) => ({
    index: port.port_no,
    name: port.name,
    mac: port.hw_addr,
    enabled: !port.config.includes('port_down'),
    up: !port.config.includes('port_down') && !port.state.includes('link_down'),
    speed: speedOf(port),
  }));
}

/** OpenFlow 1.0 gives a speed only as a feature, such as `10gb_fd`. */
function speedOf({ curr_speed, curr }: PortDescription): number | undefined {
  if (curr_speed) return curr_speed / 1000;
  const [, amount, unit = ''] = /(\d+)([mgt])b_/.exec(curr.join()) ?? [];
  return amount ? Number(amount) * (MBITS[unit] ?? 0) : undefined;
}
