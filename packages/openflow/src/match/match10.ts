import { EthType, maskToPrefix, prefixToMask } from '@caravan/packet';
import type { MatchFieldName } from '../model/match.ts';
import { asFields, type Codec, type Fields, located } from '../wire/codec.ts';
import { needs13 } from '../wire/history.ts';
import { asUint, ipv4, mac, port16, u8, u16 } from '../wire/scalars.ts';
import type { Writer } from '../wire/writer.ts';
import { checkPrerequisite, fieldNamed, hasPrerequisite } from './fields.ts';
import { isExtension } from './oxm.ts';
import { checkWidth, isPair, MAX_VLAN, toWireValue, VLAN_PRESENT } from './values.ts';

const MATCH_LENGTH = 40;
const NO_VLAN = 0xffff;
const ADDRESS_BITS = 32;

const vlan: Codec = {
  read(reader) {
    const id = reader.uint(2);
    return id === NO_VLAN ? 'none' : id & MAX_VLAN;
  },
  write: (writer, wire) =>
    u16.write(writer, wire === 0 ? NO_VLAN : asUint((wire as number) ^ VLAN_PRESENT, MAX_VLAN)),
};

const tos: Codec = {
  read: (reader) => reader.uint(1) >> 2,
  write: (writer, dscp) => u8.write(writer, (dscp as number) << 2),
};

/** A place in the fixed 1.0 match. Which of `fields` it holds depends on the places before it in `SLOTS`. */
interface Slot {
  readonly at: number;
  readonly codec: Codec;
  /** Its wildcard bit. For an address, the lowest of six bits that count the ignored address bits. */
  readonly shift: number;
  readonly fields: readonly MatchFieldName[];
}

const SLOTS: readonly Slot[] = [
  { at: 4, codec: port16, shift: 0, fields: ['in_port'] },
  { at: 12, codec: mac, shift: 3, fields: ['eth_dst'] },
  { at: 6, codec: mac, shift: 2, fields: ['eth_src'] },
  { at: 22, codec: u16, shift: 4, fields: ['eth_type'] },
  { at: 18, codec: vlan, shift: 1, fields: ['vlan_vid'] },
  { at: 20, codec: u8, shift: 20, fields: ['vlan_pcp'] },
  { at: 24, codec: tos, shift: 21, fields: ['ip_dscp'] },
  { at: 25, codec: u8, shift: 5, fields: ['ip_proto', 'arp_op'] },
  { at: 28, codec: ipv4, shift: 8, fields: ['ipv4_src', 'arp_spa'] },
  { at: 32, codec: ipv4, shift: 14, fields: ['ipv4_dst', 'arp_tpa'] },
  { at: 36, codec: u16, shift: 6, fields: ['tcp_src', 'udp_src', 'icmpv4_type'] },
  { at: 38, codec: u16, shift: 7, fields: ['tcp_dst', 'udp_dst', 'icmpv4_code'] },
];

const SLOT_OF = new Map<string, Slot>(SLOTS.flatMap((slot) => slot.fields.map((name) => [name, slot])));
const wildcardOf = ({ codec, shift }: Slot): number => (codec === ipv4 ? ADDRESS_BITS : 1) << shift;
const MATCH_ALL = SLOTS.reduce((bits, slot) => bits | wildcardOf(slot), 0);

/** Writes one field into its slot and gives the wildcard bits that remain for that slot. */
function writeSlot(writer: Writer, start: number, slot: Slot, name: string, match: Fields): number {
  const field = fieldNamed(name);
  checkPrerequisite(field, match);
  // A 1.0 switch would ignore the field, and so match more than was asked for.
  if (field.needs?.field === 'eth_type' && match.eth_type === EthType.IPV6)
    throw needs13(`The match field ${name} for IPv6`);
  // A priority alone means any tag.
  if (match[name] === 'present' && name === 'vlan_vid' && match.vlan_pcp !== undefined)
    return wildcardOf(slot);
  const wire = toWireValue(field, match[name]);
  const value = isPair(wire) ? wire.value : wire;
  const mask = isPair(wire) ? wire.mask : undefined;
  checkWidth(field, value);
  writer.at = start + slot.at;
  try {
    slot.codec.write(writer, value);
  } finally {
    writer.at = start + MATCH_LENGTH;
  }
  if (mask === undefined) return 0;
  const prefix = slot.codec === ipv4 ? maskToPrefix(mask as string) : undefined;
  if (prefix === undefined || prefix > ADDRESS_BITS) throw needs13(`This mask on the match field ${name}`);
  const ignored = ADDRESS_BITS - prefix;
  const address = writer.view.getUint32(start + slot.at);
  writer.view.setUint32(start + slot.at, address - (address % 2 ** ignored));
  return ignored << slot.shift;
}

/** A field without its prerequisite is left out when read, since a 1.0 switch ignores it. */
export const match10: Codec = {
  read(reader) {
    const start = reader.take(MATCH_LENGTH);
    const wildcards = reader.bytes.readUInt32BE(start);
    const match: Fields = {};
    for (const slot of SLOTS) {
      if (wildcards & wildcardOf(slot)) continue;
      if (slot.fields[0] === 'vlan_pcp') match.vlan_vid ??= 'present';
      const field = slot.fields.map(fieldNamed).find((candidate) => hasPrerequisite(candidate, match));
      if (!field || (field.needs?.field === 'eth_type' && match.eth_type === EthType.IPV6)) continue;
      reader.at = start + slot.at;
      const value = slot.codec.read(reader);
      const ignored = slot.codec === ipv4 ? (wildcards >>> slot.shift) % ADDRESS_BITS : 0;
      match[field.name] = ignored
        ? Object.freeze({ value, mask: prefixToMask(ADDRESS_BITS - ignored, 4) })
        : value;
    }
    reader.at = start + MATCH_LENGTH;
    return Object.freeze(match);
  },
  write(writer, value) {
    const match = asFields(value);
    const start = writer.take(MATCH_LENGTH);
    let wildcards = MATCH_ALL;
    for (const name in match) {
      if (match[name] === undefined) continue;
      try {
        const slot = SLOT_OF.get(name);
        if (!slot) throw needs13(`The match field ${isExtension(name) ? name : fieldNamed(name).name}`);
        wildcards = (wildcards & ~wildcardOf(slot)) | writeSlot(writer, start, slot, name, match);
      } catch (error) {
        throw located(error, name);
      }
    }
    writer.view.setUint32(start, wildcards);
  },
};
