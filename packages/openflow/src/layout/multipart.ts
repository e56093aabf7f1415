import { ALL_GROUPS, ALL_METERS, ALL_QUEUES, Port } from '../model/basics.ts';
import { DecodeError } from '../model/errors.ts';
import type { MultipartKind } from '../model/multipart.ts';
import { type Codec, type Layout, writeAt } from '../wire/codec.ts';
import { pad, port, text, u16, u32, u64 } from '../wire/scalars.ts';
import {
  list,
  object,
  only10,
  since13,
  struct,
  versioned,
  versionedLayout,
  withDefault,
} from '../wire/structures.ts';
import { flags, Vocabulary } from '../wire/vocabulary.ts';
import { anyPort, counters, duration, flowFilter, flowStats } from './flows.ts';
import { groupDescription, groupFeatures, groupStats } from './groups.ts';
import { meterConfig, meterFeatures, meterStats } from './meters.ts';
import { portDescription } from './ports.ts';
import { experimenterBody, tableFeatures, tableStats } from './tables.ts';

const KINDS = new Vocabulary('multipart kind', {
  '1.0': 'desc flow aggregate table port_stats queue experimenter=0xffff',
  '1.3': `desc flow aggregate table port_stats queue group group_desc group_features meter meter_config
    meter_features table_features port_desc experimenter=0xffff`,
});

const nothing = pad(0);
const pad10 = only10(pad(2));
const durationSince13 = versionedLayout({ '1.3': duration });
const experimenter = object({ _body: experimenterBody });
const meterFilter = object({ meter_id: withDefault(u32, ALL_METERS), _pad: pad(4) });

/** In this one place, 1.0 says "every port" with ALL. */
const anyQueuePort10: Codec = {
  read(reader) {
    const number = port.read(reader);
    return number === Port.ALL ? Port.ANY : number;
  },
  write: (writer, number = Port.ANY) => port.write(writer, number === Port.ANY ? Port.ALL : number),
};

const description = object({
  mfr_desc: text(256),
  hw_desc: text(256),
  sw_desc: text(256),
  serial_num: text(32),
  dp_desc: text(256),
});

const portStats = object({
  port_no: port,
  _pad10: pad10,
  _pad: pad(4),
  rx_packets: u64,
  tx_packets: u64,
  rx_bytes: u64,
  tx_bytes: u64,
  rx_dropped: u64,
  tx_dropped: u64,
  rx_errors: u64,
  tx_errors: u64,
  rx_frame_err: u64,
  rx_over_err: u64,
  rx_crc_err: u64,
  collisions: u64,
  _duration: durationSince13,
});

const queueFilter = object({
  port_no: versioned({ '1.0': anyQueuePort10, '1.3': anyPort }),
  _pad: pad10,
  queue_id: withDefault(u32, ALL_QUEUES),
});

const queueStats = object({
  port_no: port,
  _pad: pad10,
  queue_id: u32,
  tx_bytes: u64,
  tx_packets: u64,
  tx_errors: u64,
  _duration: durationSince13,
});

const BODIES: Record<MultipartKind, { readonly request: Codec; readonly reply: Codec }> = {
  desc: { request: nothing, reply: description },
  flow: { request: flowFilter, reply: list(flowStats) },
  aggregate: { request: flowFilter, reply: object({ _counters: counters, flow_count: u32, _pad: pad(4) }) },
  table: { request: nothing, reply: list(tableStats) },
  port_stats: { request: object({ port_no: anyPort, _pad10: pad10, _pad: pad(4) }), reply: list(portStats) },
  queue: { request: queueFilter, reply: list(queueStats) },
  group: {
    request: object({ group_id: withDefault(u32, ALL_GROUPS), _pad: pad(4) }),
    reply: list(groupStats),
  },
  group_desc: { request: nothing, reply: list(groupDescription) },
  group_features: { request: nothing, reply: groupFeatures },
  meter: { request: meterFilter, reply: list(meterStats) },
  meter_config: { request: meterFilter, reply: list(meterConfig) },
  meter_features: { request: nothing, reply: meterFeatures },
  table_features: { request: list(tableFeatures), reply: list(tableFeatures) },
  port_desc: { request: nothing, reply: list(portDescription) },
  experimenter: { request: experimenter, reply: experimenter },
};

const afterKind = struct({
  flags: flags(new Vocabulary('multipart flag', 'more'), u16),
  _pad: since13(pad(4)),
});

export function multipart(direction: 'request' | 'reply'): Layout {
  return {
    names: ['kind', 'flags', 'body'],
    readInto(reader, message) {
      const code = reader.uint(2);
      const kind = KINDS.nameOf(code, reader.era) as MultipartKind | undefined;
      if (!kind) throw new DecodeError(`There is no multipart kind ${code}`, reader.at - 2);
      message.kind = kind;
      afterKind.readInto(reader, message);
      const body = BODIES[kind][direction].read(reader);
      if (body !== undefined) message.body = body;
    },
    writeFrom(writer, message) {
      u16.write(writer, KINDS.codeOf(message.kind, writer.era));
      afterKind.writeFrom(writer, message);
      writeAt('body', BODIES[message.kind as MultipartKind][direction], writer, message.body);
    },
  };
}
