import { type Mac, readMac } from '../address/mac.ts';
import { type Draft, join, macBytes, pack, u8, u16, u32 } from '../frame/bytes.ts';
import { EthType } from '../numbers.ts';

export interface EthernetHeader {
  readonly dst: Mac;
  readonly src: Mac;
  /** The type after any VLAN tags, as OpenFlow's `eth_type`. */
  readonly type: number;
}

export interface VlanTag {
  /** 0x8100, or 0x88a8 for the outer tag of QinQ. */
  readonly tpid: number;
  readonly pcp: number;
  readonly dei: boolean;
  readonly vid: number;
}

export interface MplsLabel {
  readonly label: number;
  readonly tc: number;
  readonly ttl: number;
}

export function readEthernet(bytes: Uint8Array, typeAt: number): EthernetHeader {
  return { dst: readMac(bytes, 0), src: readMac(bytes, 6), type: u16(bytes, typeAt) };
}

export function readVlan(bytes: Uint8Array): VlanTag {
  const tag = u16(bytes, 2);
  return { tpid: u16(bytes, 0), pcp: tag >> 13, dei: (tag & 0x1000) !== 0, vid: tag & 0xfff };
}

export function buildEthernet(
  { dst, src, type }: EthernetHeader,
  tags: readonly Draft<VlanTag, 'vid'>[],
): Buffer {
  const tagBytes = tags.map(({ tpid, pcp, dei, vid }, index) => {
    const usual = index < tags.length - 1 ? EthType.QINQ : EthType.VLAN;
    return pack('vlans', { tpid: [16, tpid ?? usual], pcp: [3, pcp], dei: [1, dei], vid: [12, vid] });
  });
  return join(macBytes(dst), macBytes(src), ...tagBytes, pack('ethernet', { type: [16, type] }));
}

export function readMpls(bytes: Uint8Array): MplsLabel {
  return { label: u32(bytes, 0) >>> 12, tc: (u8(bytes, 2) >> 1) & 7, ttl: u8(bytes, 3) };
}

export function buildMpls(labels: readonly Draft<MplsLabel, 'label'>[]): Buffer {
  return join(
    ...labels.map(({ label, tc, ttl = 64 }, index) =>
      pack('mpls', {
        label: [20, label],
        tc: [3, tc],
        bottom: [1, index === labels.length - 1],
        ttl: [8, ttl],
      }),
    ),
  );
}
