import { reportedMatch, requestedMatch } from '../match/match.ts';
import { ALL_TABLES, ANY_GROUP, DEFAULT_PRIORITY, NO_BUFFER, Port } from '../model/basics.ts';
import { pad, port, u8, u16, u32, u64 } from '../wire/scalars.ts';
import {
  lacking,
  object,
  since13,
  sized,
  struct,
  versioned,
  versionedLayout,
  withDefault,
} from '../wire/structures.ts';
import { flags, named, Vocabulary } from '../wire/vocabulary.ts';
import { treatment } from './instructions.ts';

const COMMANDS = new Vocabulary('flow command', 'add modify modify_strict delete delete_strict');
export const FLOW_REMOVED_REASONS = new Vocabulary('removal reason', {
  '1.0': 'idle_timeout hard_timeout delete',
  '1.3': 'idle_timeout hard_timeout delete group_delete',
});

const flowFlags = flags(
  new Vocabulary('flow flag', {
    '1.0': 'send_flow_rem check_overlap emerg',
    '1.3': 'send_flow_rem check_overlap reset_counts no_packet_counts no_byte_counts',
  }),
  u16,
);

export const bufferId = withDefault(u32, NO_BUFFER);
export const anyPort = withDefault(port, Port.ANY);
export const anyGroup = withDefault(u32, ANY_GROUP);
export const duration = struct({ duration_sec: u32, duration_nsec: u32 });
export const counters = struct({ packet_count: u64, byte_count: u64 });

const priority = withDefault(u16, DEFAULT_PRIORITY);
const noCookieMask = lacking('A cookie mask', 0n, 0, '0');
const noOutGroup = lacking('Selecting flows by out_group', ANY_GROUP);

export const flowMod = versionedLayout({
  '1.0': struct({
    _match: requestedMatch,
    cookie: u64,
    cookie_mask: noCookieMask,
    table_id: lacking('A table other than 0', 0, ALL_TABLES),
    command: named(u16, COMMANDS),
    idle_timeout: u16,
    hard_timeout: u16,
    priority,
    buffer_id: bufferId,
    out_port: anyPort,
    out_group: noOutGroup,
    flags: flowFlags,
    _treatment: treatment,
  }),
  '1.3': struct({
    cookie: u64,
    cookie_mask: u64,
    table_id: u8,
    command: named(u8, COMMANDS),
    idle_timeout: u16,
    hard_timeout: u16,
    priority,
    buffer_id: bufferId,
    out_port: anyPort,
    out_group: anyGroup,
    flags: flowFlags,
    _pad: pad(2),
    _match: requestedMatch,
    _treatment: treatment,
  }),
});

const removal = struct({ cookie: u64, priority, reason: named(u8, FLOW_REMOVED_REASONS) });

export const flowRemoved = versionedLayout({
  '1.0': struct({
    match: reportedMatch,
    _removal: removal,
    _pad: pad(1),
    _duration: duration,
    idle_timeout: u16,
    _pad2: pad(2),
    _counters: counters,
  }),
  '1.3': struct({
    _removal: removal,
    table_id: u8,
    _duration: duration,
    idle_timeout: u16,
    hard_timeout: u16,
    _counters: counters,
    match: reportedMatch,
  }),
});

const anyTable = withDefault(u8, ALL_TABLES);

export const flowFilter = versioned({
  '1.0': object({
    _match: requestedMatch,
    table_id: anyTable,
    _pad: pad(1),
    out_port: anyPort,
    out_group: noOutGroup,
    cookie: lacking('Selecting flows by cookie', 0n, 0, '0'),
    cookie_mask: noCookieMask,
  }),
  '1.3': object({
    table_id: anyTable,
    _pad: pad(3),
    out_port: anyPort,
    out_group: anyGroup,
    _pad2: pad(4),
    cookie: u64,
    cookie_mask: u64,
    _match: requestedMatch,
  }),
});

export const flowStats = sized(
  'flow',
  0,
  object({
    _length: pad(2),
    table_id: u8,
    _pad: pad(1),
    _match10: versionedLayout({ '1.0': struct({ match: reportedMatch }), '1.3': null }),
    _duration: duration,
    priority,
    idle_timeout: u16,
    hard_timeout: u16,
    flags: versioned({ '1.0': pad(2), '1.3': flowFlags }),
    _pad2: pad(4),
    cookie: u64,
    _counters: counters,
    match: since13(reportedMatch),
    _treatment: treatment,
  }),
);
