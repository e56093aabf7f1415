import { EthType, type Frame, isMulticastMac, type Mac, type Match, type MatchFieldName } from '@caravan/sdk';

export const MATCH_FIELDS: readonly MatchFieldName[] = [
  'in_port',
  'eth_src',
  'eth_dst',
  'eth_type',
  'vlan_vid',
  'ipv4_src',
  'ipv4_dst',
];

/** The packets that one path carries. */
export interface Conversation {
  readonly key: string;
  readonly match: Match;
  readonly vid: number;
  readonly sourceMac: Mac;
  readonly destinationMac: Mac;
}

/** The same for a conversation's match and for its flows as a switch lists them. */
export function conversationKey({ eth_type, vlan_vid, eth_src, eth_dst, ipv4_src, ipv4_dst }: Match): string {
  return [eth_type, vlan_vid, eth_src, eth_dst, ipv4_src, ipv4_dst].join('/');
}

/** IPv6 is matched by MACs alone, as OpenFlow 1.0 can do no more and a path may mix versions. */
export function conversationOf({ ethernet, vlans, ipv4 }: Frame): Conversation | undefined {
  if (!ethernet || isMulticastMac(ethernet.src)) return undefined;
  const { src, dst, type } = ethernet;
  if (type === EthType.IPV4 ? !ipv4 : type !== EthType.ARP && type !== EthType.IPV6) return undefined;
  const vid = vlans[0]?.vid;
  const addresses = ipv4 && { ipv4_src: ipv4.src, ipv4_dst: ipv4.dst };
  const match: Match = { eth_src: src, eth_dst: dst, eth_type: type, vlan_vid: vid ?? 'none', ...addresses };
  return { key: conversationKey(match), match, vid: vid ?? 0, sourceMac: src, destinationMac: dst };
}

/** Node discovery must see every DHCP message, and a switch cannot match past a second tag. */
export function deservesPath(frame: Frame): boolean {
  return !frame.has('dhcp') && frame.vlans.length < 2;
}

/** FNV-1a. */
export function spreadOf({ key }: Conversation): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash;
}
