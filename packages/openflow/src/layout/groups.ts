import type { Codec } from '../wire/codec.ts';
import { pad, u8, u16, u32 } from '../wire/scalars.ts';
import { list, object, required, sized, struct } from '../wire/structures.ts';
import { flags, named, Vocabulary } from '../wire/vocabulary.ts';
import { ACTION_TYPES, actions } from './actions.ts';
import { anyGroup, anyPort, counters, duration } from './flows.ts';

const GROUP_TYPES = new Vocabulary('group type', 'all select indirect ff');

export const editCommand = named(u16, new Vocabulary('command', 'add modify delete'));

const bucket = sized(
  'bucket',
  0,
  object({ _length: pad(2), weight: u16, watch_port: anyPort, watch_group: anyGroup, _pad: pad(4), actions }),
);

const group = struct({
  group_type: named(u8, GROUP_TYPES),
  _pad: pad(1),
  group_id: required(u32),
  buckets: list(bucket),
});

export const groupMod = struct({ command: editCommand, _group: group });

export const groupDescription = sized('group', 0, object({ _length: pad(2), _group: group }));

export const groupStats = sized(
  'group',
  0,
  object({
    _length: pad(4),
    group_id: u32,
    ref_count: u32,
    _pad: pad(4),
    _counters: counters,
    _duration: duration,
    bucket_stats: list(object({ _counters: counters })),
  }),
);

const perType = (codec: Codec): Codec => object({ all: codec, select: codec, indirect: codec, ff: codec });

export const groupFeatures = object({
  types: flags(GROUP_TYPES),
  capabilities: flags(
    new Vocabulary('group capability', 'select_weight select_liveness chaining chaining_checks'),
  ),
  max_groups: perType(u32),
  actions: perType(flags(ACTION_TYPES)),
});
