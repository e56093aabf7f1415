import type { SnmpValue } from '@caravan/sdk';

/** Q-BRIDGE-MIB's PortList is a bitmap in which the highest bit of the first byte is port 1. */
export function portsIn(list: SnmpValue | undefined): number[] {
  if (!(list instanceof Uint8Array)) return [];
  const ports = Array.from({ length: list.length * 8 }, (_, bit) => bit + 1);
  return ports.filter((port) => (list[(port - 1) >> 3] as number) & bitOf(port));
}

/** @param bytes the length that the agent itself uses; some take no other */
export function portList(ports: readonly number[], bytes: number): Uint8Array {
  const list = new Uint8Array(Math.max(bytes, Math.ceil(Math.max(0, ...ports) / 8)));
  for (const port of ports) list[(port - 1) >> 3] = (list[(port - 1) >> 3] as number) | bitOf(port);
  return list;
}

const bitOf = (port: number): number => 0x80 >> ((port - 1) & 7);
