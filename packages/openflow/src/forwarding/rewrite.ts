import { buildFrame, EthType, Frame, type FrameLayers, PacketError, writeMac } from '@caravan/packet';
import { MAX_VLAN } from '../match/values.ts';
import type { Action, SetFieldAction } from '../model/action.ts';

type Layer = 'arp' | 'ipv4' | 'ipv6' | 'tcp' | 'udp' | 'sctp' | 'icmp' | 'icmpv6';
type Place = readonly [property: string, ...layers: Layer[]];

const PLACES: Readonly<Record<string, Place>> = {
  ip_dscp: ['dscp', 'ipv4', 'ipv6'],
  ip_ecn: ['ecn', 'ipv4', 'ipv6'],
  ipv4_src: ['src', 'ipv4'],
  ipv4_dst: ['dst', 'ipv4'],
  ipv6_src: ['src', 'ipv6'],
  ipv6_dst: ['dst', 'ipv6'],
  ipv6_flabel: ['flowLabel', 'ipv6'],
  tcp_src: ['srcPort', 'tcp'],
  tcp_dst: ['dstPort', 'tcp'],
  udp_src: ['srcPort', 'udp'],
  udp_dst: ['dstPort', 'udp'],
  sctp_src: ['srcPort', 'sctp'],
  sctp_dst: ['dstPort', 'sctp'],
  icmpv4_type: ['type', 'icmp'],
  icmpv4_code: ['code', 'icmp'],
  icmpv6_type: ['type', 'icmpv6'],
  icmpv6_code: ['code', 'icmpv6'],
  arp_op: ['op', 'arp'],
  arp_spa: ['senderIp', 'arp'],
  arp_tpa: ['targetIp', 'arp'],
  arp_sha: ['senderMac', 'arp'],
  arp_tha: ['targetMac', 'arp'],
};

/** Where a VLAN tag starts, or else the type. */
const TAG_AT = 12;
const TAG_LENGTH = 4;

/** Builds the frame anew, so that its checksums are right. One that lacks the layer stays as it is. */
function setInLayer(frame: Frame, [property, ...layers]: Place, value: unknown): Frame {
  const layer = layers.find((name) => frame[name]);
  if (!layer) return frame;
  try {
    const changed: FrameLayers = { ...frame.layers(), [layer]: { ...frame[layer], [property]: value } };
    return new Frame(buildFrame(changed));
  } catch (error) {
    if (error instanceof PacketError) return frame;
    throw error;
  }
}

function pushTag({ bytes, vlans }: Frame, tpid: number): Frame {
  const tag = Buffer.alloc(TAG_LENGTH);
  tag.writeUInt16BE(tpid);
  if (vlans.length > 0) tag.set(bytes.subarray(TAG_AT + 2, TAG_AT + TAG_LENGTH), 2);
  return new Frame(Buffer.concat([bytes.subarray(0, TAG_AT), tag, bytes.subarray(TAG_AT)]));
}

function popTag(frame: Frame): Frame {
  const { bytes, vlans } = frame;
  if (vlans.length === 0) return frame;
  return new Frame(Buffer.concat([bytes.subarray(0, TAG_AT), bytes.subarray(TAG_AT + TAG_LENGTH)]));
}

/** Adds a tag if there is none, as 1.0 demands. */
function setInTag(frame: Frame, mask: number, bits: number): Frame {
  const bytes = Buffer.from((frame.vlans.length > 0 ? frame : pushTag(frame, EthType.VLAN)).bytes);
  bytes.writeUInt16BE((bytes.readUInt16BE(TAG_AT + 2) & ~mask) | (bits & mask), TAG_AT + 2);
  return new Frame(bytes);
}

function setField(frame: Frame, action: SetFieldAction): Frame {
  const { field, value } = action;
  if (field === 'eth_dst' || field === 'eth_src') {
    const bytes = Buffer.from(frame.bytes);
    writeMac(bytes, field === 'eth_dst' ? 0 : 6, value as string);
    return new Frame(bytes);
  }
  if (action.field === 'vlan_pcp') return setInTag(frame, 0xe000, action.value << 13);
  if (action.field === 'vlan_vid') {
    const id = typeof action.value === 'object' ? action.value.value : action.value;
    return setInTag(frame, MAX_VLAN, typeof id === 'number' ? id : 0);
  }
  const place = PLACES[field];
  return place ? setInLayer(frame, place, value) : frame;
}

const setTtl = (frame: Frame, ttl: number): Frame =>
  setInLayer(frame, frame.ipv4 ? ['ttl', 'ipv4'] : ['hopLimit', 'ipv6'], ttl);

/** The frame after one version-neutral action; undefined if its time to live ran out. */
export function rewrite(frame: Frame, action: Action): Frame | undefined {
  if (!frame.ethernet) return frame;
  switch (action.type) {
    case 'set_field':
      return setField(frame, action);
    case 'push_vlan':
      return pushTag(frame, action.ethertype);
    case 'pop_vlan':
      return popTag(frame);
    case 'set_nw_ttl':
      return setTtl(frame, action.nw_ttl);
    case 'dec_nw_ttl': {
      const ttl = frame.ipv4?.ttl ?? frame.ipv6?.hopLimit;
      if (ttl === undefined) return frame;
      return ttl > 1 ? setTtl(frame, ttl - 1) : undefined;
    }
    default:
      return frame;
  }
}
