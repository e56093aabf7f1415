import { DecodeError } from '../model/errors.ts';
import { asList, type Codec } from '../wire/codec.ts';
import { Reader } from '../wire/reader.ts';
import { asUint, dpid, pad, u8, u16, u32, u64 } from '../wire/scalars.ts';
import { list, object, only10, since13, struct, versioned, withDefault } from '../wire/structures.ts';
import { tlv } from '../wire/tlv.ts';
import { flags, named, Vocabulary } from '../wire/vocabulary.ts';
import { ACTION_TYPES } from './actions.ts';
import { FLOW_REMOVED_REASONS } from './flows.ts';
import { PACKET_IN_REASONS } from './packets.ts';
import { PORT_REASONS, portDescription } from './ports.ts';

const MAX_WIRE_VERSION = 0xff;

const versionBitmap: Codec = {
  read(reader) {
    const versions: number[] = [];
    for (let first = 0; reader.left > 0; first += 32) {
      const word = reader.uint(4);
      for (let bit = 0; bit < 32 && first < MAX_WIRE_VERSION; bit++)
        if ((word >>> bit) & 1) versions.push(first + bit);
    }
    return Object.freeze(versions);
  },
  write(writer, value) {
    const words = [0];
    for (const given of asList(value)) {
      const version = asUint(given, MAX_WIRE_VERSION);
      words[version >> 5] = ((words[version >> 5] ?? 0) | (1 << (version & 31))) >>> 0;
    }
    for (const word of words) u32.write(writer, word);
  },
};

const elements = list(
  tlv(new Vocabulary('hello element', 'versionbitmap=1'), 'uncounted', {
    versionbitmap: struct({ versions: versionBitmap }),
  }),
);

/** 1.0 lets a hello have any body, so one that is no list of elements is ignored. */
const elementsIfAny: Codec = {
  read(reader) {
    try {
      return elements.read(
        new Reader(reader.bytes, reader.take(reader.left), reader.end, reader.era, 'hello'),
      );
    } catch (error) {
      if (error instanceof DecodeError) return Object.freeze([]);
      throw error;
    }
  },
  write: elements.write,
};

/** `wire_version` lives in the header. */
export const hello = struct({
  wire_version: pad(0),
  elements: versioned({ '1.0': elementsIfAny, '1.3': elements }),
});

const CAPABILITIES = new Vocabulary('capability', {
  '1.0': 'flow_stats table_stats port_stats stp reserved ip_reasm queue_stats arp_match_ip',
  '1.3': 'flow_stats table_stats port_stats group_stats ip_reasm=5 queue_stats port_blocked=8',
});

export const featuresReply = struct({
  datapath_id: dpid,
  n_buffers: u32,
  n_tables: u8,
  auxiliary_id: versioned({ '1.0': pad(1), '1.3': u8 }),
  _pad: pad(2),
  capabilities: flags(CAPABILITIES),
  reserved: since13(u32),
  actions: only10(flags(ACTION_TYPES)),
  ports: only10(list(portDescription)),
});

const DEFAULT_MISS_SEND_LENGTH = 128;

export const switchConfig = struct({
  flags: flags(new Vocabulary('fragment flag', 'frag_drop frag_reasm'), u16),
  miss_send_len: withDefault(u16, DEFAULT_MISS_SEND_LENGTH),
});

export const role = struct({
  role: named(u32, new Vocabulary('role', 'nochange equal master slave')),
  _pad: pad(4),
  generation_id: u64,
});

const byRole = (reasons: Vocabulary): Codec => object({ master: flags(reasons), slave: flags(reasons) });

export const asyncConfig = struct({
  packet_in_mask: byRole(PACKET_IN_REASONS),
  port_status_mask: byRole(PORT_REASONS),
  flow_removed_mask: byRole(FLOW_REMOVED_REASONS),
});
