import { readMac } from '../address/mac.ts';
import { badLayer, type Draft, join, macBytes, pack, readText, u8, u16 } from '../frame/bytes.ts';

export const LLDP_MULTICAST_MAC = '01:80:c2:00:00:0e';

/** The subtypes of chassis and port ids that are used most. */
export const LldpSubtype = Object.freeze({ CHASSIS_MAC: 4, PORT_MAC: 3, PORT_NAME: 5, LOCAL: 7 });

export interface LldpId {
  readonly subtype: number;
  /** A MAC for the MAC subtypes; otherwise one character for each byte. */
  readonly id: string;
}

export interface LldpTlv {
  readonly type: number;
  readonly data: Uint8Array;
}

export interface LldpOrganizationTlv {
  readonly oui: number;
  readonly subtype: number;
  readonly data: Uint8Array;
}

export interface LldpMessage {
  readonly chassisId: LldpId;
  readonly portId: LldpId;
  /** In seconds. */
  readonly ttl: number;
  readonly portDescription?: string;
  readonly systemName?: string;
  readonly systemDescription?: string;
  readonly organizations: readonly LldpOrganizationTlv[];
  /** All other TLVs. */
  readonly tlvs: readonly LldpTlv[];
}

export type LldpDraft = Draft<LldpMessage, 'chassisId' | 'portId'>;

const TEXTS = ['portDescription', 'systemName', 'systemDescription'] as const;
const [END, CHASSIS, PORT, TTL, FIRST_TEXT, ORGANIZATION] = [0, 1, 2, 3, 4, 127];
const DEFAULT_TTL = 120;

function readId(data: Uint8Array, macSubtype: number): LldpId {
  const subtype = u8(data, 0);
  return {
    subtype,
    id: subtype === macSubtype && data.length === 7 ? readMac(data, 1) : readText(data.subarray(1), 'latin1'),
  };
}

export function readLldp(bytes: Uint8Array): LldpMessage {
  let at = 0;
  function next(): LldpTlv {
    const start = at;
    at += 2 + (u16(bytes, at) & 0x1ff);
    return { type: u8(bytes, start) >> 1, data: bytes.subarray(start + 2, at) };
  }
  const chassisId = readId(next().data, LldpSubtype.CHASSIS_MAC);
  const portId = readId(next().data, LldpSubtype.PORT_MAC);
  const ttl = u16(next().data, 0);
  const texts: Partial<Record<(typeof TEXTS)[number], string>> = {};
  const organizations: LldpOrganizationTlv[] = [];
  const tlvs: LldpTlv[] = [];
  while (at < bytes.length) {
    const { type, data } = next();
    const text = TEXTS[type - FIRST_TEXT];
    if (text) texts[text] = readText(data);
    else if (type !== ORGANIZATION || data.length < 4) tlvs.push({ type, data });
    else
      organizations.push({
        oui: u16(data, 0) * 256 + u8(data, 2),
        subtype: u8(data, 3),
        data: data.subarray(4),
      });
  }
  return { chassisId, portId, ttl, ...texts, organizations, tlvs };
}

function tlv(type: number, ...parts: Uint8Array[]): Buffer {
  const data = join(...parts);
  return join(pack('lldp', { type: [7, type], 'a TLV length': [9, data.length] }), data);
}

function idTlv(type: number, { subtype, id }: LldpId, macSubtype: number): Buffer {
  const bytes = subtype === macSubtype ? macBytes(id) : Buffer.from(id, 'latin1');
  if (subtype !== macSubtype && (id === '' || readText(bytes, 'latin1') !== id)) {
    throw badLayer('lldp', 'an id needs at least one character, and only those of Latin-1');
  }
  return tlv(type, pack('lldp', { subtype: [8, subtype] }), bytes);
}

export function buildLldp(lldp: LldpDraft): Buffer {
  return join(
    idTlv(CHASSIS, lldp.chassisId, LldpSubtype.CHASSIS_MAC),
    idTlv(PORT, lldp.portId, LldpSubtype.PORT_MAC),
    tlv(TTL, pack('lldp', { ttl: [16, lldp.ttl ?? DEFAULT_TTL] })),
    ...TEXTS.flatMap((name, index) =>
      lldp[name] === undefined ? [] : [tlv(FIRST_TEXT + index, Buffer.from(lldp[name]))],
    ),
    ...(lldp.tlvs ?? []).map(({ type, data }) => tlv(type, data)),
    ...(lldp.organizations ?? []).map(({ oui, subtype, data }) =>
      tlv(ORGANIZATION, pack('lldp', { oui: [24, oui], subtype: [8, subtype] }), data),
    ),
    tlv(END),
  );
}
