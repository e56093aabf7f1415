import type { SwitchedPacket } from '@caravan/openflow';
import { isMulticastMac } from '@caravan/packet';

/** Addresses that IEEE 802.1D keeps to one link, such as LLDP's. */
const LINK_LOCAL = '01:80:c2:00:00:0';
const AGE_MS = 300_000;

/** The NORMAL port: a learning bridge for each VLAN, without spanning tree. */
export class Bridge {
  readonly #seen = new Map<string, { readonly port: number; readonly at: number }>();

  /** Learns from the packet, and says where it goes. */
  direct({ frame, inPort }: SwitchedPacket, now: number): number | 'flood' | 'drop' {
    const { ethernet, vlans } = frame;
    if (!ethernet || ethernet.dst.startsWith(LINK_LOCAL)) return 'drop';
    const vlan = vlans[0]?.vid ?? 0;
    if (!isMulticastMac(ethernet.src)) this.#seen.set(`${vlan} ${ethernet.src}`, { port: inPort, at: now });
    const known = this.#seen.get(`${vlan} ${ethernet.dst}`);
    return known && now - known.at < AGE_MS ? known.port : 'flood';
  }

  forget(port: number): void {
    for (const [key, seen] of this.#seen) if (seen.port === port) this.#seen.delete(key);
  }
}
