import { timingSafeEqual } from 'node:crypto';
import {
  BROADCAST_MAC,
  buildFrame,
  type Frame,
  LLDP_MULTICAST_MAC,
  LldpSubtype,
  type Mac,
  readDpid,
  type SwitchPort,
  writeDpid,
  writeMac,
} from '@caravan/sdk';
import { type Digester, shortHmac } from './short-hmac.ts';

/** Bridges pass on the broadcast of a `multi-hop` probe, but not the address of a `direct` one. */
export type ProbeType = 'direct' | 'multi-hop';

export interface Probe {
  readonly from: SwitchPort;
  readonly type: ProbeType;
}

const OUI = 0x0026e1;
const [DPID_SUBTYPE, SEAL_SUBTYPE] = [0, 0x80];
const FORMAT = 1;
/** Offsets in the seal. Its tag covers all that comes before it. */
const [TYPE, DPID, PORT, TIME, TAG, SEAL_LENGTH] = [1, 2, 10, 14, 20, 36];
const PORT_DIGITS = 10;
export const MAX_AGE_MS = 10_000;

const TEMPLATE = Buffer.from(
  buildFrame({
    ethernet: { src: '00:00:00:00:00:00', dst: BROADCAST_MAC },
    bddp: {
      chassisId: { subtype: LldpSubtype.CHASSIS_MAC, id: '00:00:00:00:00:00' },
      portId: { subtype: LldpSubtype.LOCAL, id: '0'.repeat(PORT_DIGITS) },
      systemDescription: 'Caravan',
      organizations: [
        { oui: OUI, subtype: DPID_SUBTYPE, data: new Uint8Array(8) },
        { oui: OUI, subtype: SEAL_SUBTYPE, data: new Uint8Array(SEAL_LENGTH) },
      ],
    },
  }),
);
/** Offsets in the frame. An organization's TLV has 6 bytes before its data, and the end TLV is 2 long. */
const [CHASSIS_AT, PORT_ID_AT] = [17, 26];
const SEAL_AT = TEMPLATE.length - 2 - SEAL_LENGTH;
const DPID_AT = SEAL_AT - 6 - 8;

const digesters = new WeakMap<Uint8Array, Digester>();

/** Writes the tag of a seal's first part. */
function sign(seal: Buffer, key: Uint8Array): Buffer {
  let digest = digesters.get(key);
  if (!digest) {
    digest = shortHmac(key, TAG);
    digesters.set(key, digest);
  }
  seal.write(digest(seal.subarray(0, TAG)), TAG, 'binary');
  return seal;
}

/** Fills in a template, since a large network takes a hundred thousand of these in each round. */
export function writeProbe({ from, type }: Probe, source: Mac, key: Uint8Array, now: number): Uint8Array {
  const frame = Buffer.from(TEMPLATE);
  if (type === 'direct') writeMac(frame, 0, LLDP_MULTICAST_MAC);
  writeMac(frame, 6, source);
  writeDpid(frame, DPID_AT, from.dpid);
  frame.copy(frame, CHASSIS_AT, DPID_AT + 2, DPID_AT + 8);
  frame.write(String(from.port).padStart(PORT_DIGITS, '0'), PORT_ID_AT, 'latin1');

  const seal = frame.subarray(SEAL_AT, SEAL_AT + SEAL_LENGTH);
  seal[0] = FORMAT;
  seal[TYPE] = type === 'direct' ? 0 : 1;
  frame.copy(seal, DPID, DPID_AT, DPID_AT + 8);
  seal.writeUInt32BE(from.port, PORT);
  seal.writeUIntBE(Math.floor(now), TIME, TAG - TIME);
  sign(seal, key);
  return frame;
}

/** Undefined for all but a recent probe that was sealed with this key. */
export function readProbe(frame: Frame, key: Uint8Array, now: number): Probe | undefined {
  const data = frame.bddp?.organizations.find(
    ({ oui, subtype }) => oui === OUI && subtype === SEAL_SUBTYPE,
  )?.data;
  if (data?.length !== SEAL_LENGTH || data[0] !== FORMAT) return undefined;
  const seal = sign(Buffer.from(data), key);
  if (!timingSafeEqual(seal, data)) return undefined;
  if (Math.abs(now - seal.readUIntBE(TIME, TAG - TIME)) > MAX_AGE_MS) return undefined;
  return {
    from: { dpid: readDpid(seal, DPID), port: seal.readUInt32BE(PORT) },
    type: seal[TYPE] === 0 ? 'direct' : 'multi-hop',
  };
}
