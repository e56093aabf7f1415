import { type Meter, type MeterBand, type MeterMod, type Static, Type } from '@caravan/sdk';
import { readHead, STATISTICS_KEYS } from './entry.ts';
import { Envelope } from './envelope.ts';
import { badValue } from './refusals.ts';
import { Owner, WordOrCode } from './schemas.ts';
import { Fields, listOf, type Read } from './structure.ts';
import { between, bytes, hex, hexText, uint, wordOrCode } from './values.ts';

const INPUTS = {
  id: 'Required, unless the URL has it.',
  flags: 'A list of kbps (the default) or pktps, burst and stats.',
  bands: 'A list of objects with mtype and rate, and optionally burst_size and prec_level.',
  command: 'add (the default), modify or delete.',
};
const KEYS = [...Object.keys(INPUTS), ...STATISTICS_KEYS, 'flow_count', 'band_stats'];

export const meterEnvelope = new Envelope('meter', INPUTS, {
  id: 1,
  flags: ['kbps'],
  bands: [{ mtype: 'drop', rate: 1500 }],
});

/** The highest number stands for all meters. */
export const meterId = between(1, 0xfffffffe);
const readFlags = listOf(wordOrCode(16, 'kbps', 'pktps', 'burst', 'stats'));
const readBandType = wordOrCode(16, 'drop', 'dscp_remark', 'experimenter');

const readBand: Read<MeterBand> = (json, path) => {
  const fields = new Fields(json, path, [
    'mtype',
    'rate',
    'burst_size',
    'prec_level',
    'experimenter',
    'data',
  ]);
  const type = fields.required('mtype', readBandType);
  const limit = {
    rate: fields.required('rate', uint(32).read),
    burst_size: fields.optional('burst_size', uint(32).read),
  };
  const prec_level = fields.optional('prec_level', uint(8).read) ?? 0;
  const experimenter = fields.optional('experimenter', hex(32).read) ?? 0;
  const data = fields.optional('data', bytes.read);
  const refuse = (key: string): never => {
    throw badValue(`${path}.${key}`, `a band of mtype ${type} has no ${key}.`);
  };
  if (prec_level && type !== 'dscp_remark') refuse('prec_level');
  if (experimenter && type !== 'experimenter') refuse('experimenter');
  if (typeof type === 'number') return { type: 'unknown', code: type, data, ...limit };
  if (type === 'experimenter') return { type, experimenter, data, ...limit };
  if (data?.length) refuse('data');
  return type === 'drop' ? { type, ...limit } : { type, prec_level, ...limit };
};

export const meterRemoval = (meter_id: number): MeterMod => ({
  type: 'meter_mod',
  command: 'delete',
  meter_id,
  flags: [],
  bands: [],
});

export function readMeter(idInPath?: number): Read<MeterMod> {
  return (json, path) => {
    const fields = new Fields(json, path, KEYS);
    const [command, meter_id] = readHead(fields, meterId, idInPath);
    if (command === 'delete') return meterRemoval(meter_id);
    const flags = fields.optional('flags', readFlags) ?? [];
    if (flags.includes('kbps') && flags.includes('pktps'))
      throw badValue(`${path}.flags`, 'a rate is in kbps or in pktps, not both.');
    if (!flags.includes('kbps') && !flags.includes('pktps')) flags.unshift('kbps');
    return { type: 'meter_mod', command, meter_id, flags, bands: fields.required('bands', listOf(readBand)) };
  };
}

const BandJson = Type.Object({
  mtype: WordOrCode,
  rate: Type.Integer(),
  burst_size: Type.Integer(),
  prec_level: Type.Optional(Type.Integer()),
  experimenter: Type.Optional(Type.String()),
  data: Type.Optional(Type.Unknown()),
});

export const MeterJson = Type.Object({
  id: Type.Integer(),
  owner: Owner,
  flags: Type.Array(WordOrCode),
  bands: Type.Array(BandJson),
});

function bandJson(band: MeterBand): Static<typeof BandJson> {
  return {
    mtype: band.type === 'unknown' ? band.code : band.type,
    rate: band.rate,
    burst_size: band.burst_size ?? 0,
    ...(band.type === 'dscp_remark' && { prec_level: band.prec_level }),
    ...(band.type === 'experimenter' && { experimenter: hexText(band.experimenter) }),
    ...('data' in band && band.data?.length ? { data: bytes.write(band.data) } : {}),
  };
}

export function meterJson(meter: Meter, owner?: string): Static<typeof MeterJson> {
  return { id: meter.meter_id, owner, flags: [...meter.flags], bands: meter.bands.map(bandJson) };
}
