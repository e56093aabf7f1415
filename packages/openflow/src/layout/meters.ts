import { pad, rest, u8, u16, u32, u64 } from '../wire/scalars.ts';
import { list, object, required, sized, struct } from '../wire/structures.ts';
import { EXPERIMENTER, tlv } from '../wire/tlv.ts';
import { flags, Vocabulary } from '../wire/vocabulary.ts';
import { duration } from './flows.ts';
import { editCommand } from './groups.ts';

const METER_FLAGS = new Vocabulary('meter flag', 'kbps pktps burst stats');
const BAND_TYPES = new Vocabulary('meter band', 'drop=1 dscp_remark experimenter=0xffff');

const limit = struct({ rate: required(u32), burst_size: u32 });

const band = tlv(BAND_TYPES, 'none', {
  drop: struct({ _limit: limit, _pad: pad(4) }),
  dscp_remark: struct({ _limit: limit, prec_level: u8, _pad: pad(3) }),
  experimenter: struct({ _limit: limit, _experimenter: EXPERIMENTER }),
  unknown: struct({ _limit: limit, data: rest }),
});

const meter = struct({ flags: flags(METER_FLAGS, u16), meter_id: required(u32), bands: list(band) });

export const meterMod = struct({ command: editCommand, _meter: meter });

export const meterConfig = sized('meter', 0, object({ _length: pad(2), _meter: meter }));

export const meterStats = sized(
  'meter',
  4,
  object({
    meter_id: u32,
    _length: pad(8),
    flow_count: u32,
    packet_in_count: u64,
    byte_in_count: u64,
    _duration: duration,
    band_stats: list(object({ packet_band_count: u64, byte_band_count: u64 })),
  }),
);

export const meterFeatures = object({
  max_meter: u32,
  band_types: flags(BAND_TYPES),
  capabilities: flags(METER_FLAGS),
  max_bands: u8,
  max_color: u8,
  _pad: pad(2),
});
