import { reportedMatch } from '../match/match.ts';
import { Port } from '../model/basics.ts';
import { type Layout, writeAt } from '../wire/codec.ts';
import { asBytes, pad, port, rest, u8, u16, u64 } from '../wire/scalars.ts';
import { object, since13, struct, versionedLayout, withDefault } from '../wire/structures.ts';
import { named, Vocabulary } from '../wire/vocabulary.ts';
import { actions } from './actions.ts';
import { bufferId } from './flows.ts';

export const PACKET_IN_REASONS = new Vocabulary('packet-in reason', {
  '1.0': 'no_match action',
  '1.3': 'no_match action invalid_ttl',
});

const reason = named(u8, PACKET_IN_REASONS);

const totalLength: Layout = {
  ...struct({ total_len: u16 }),
  writeFrom(writer, { total_len: given, data }) {
    writeAt('total_len', u16, writer, given ?? (data === undefined ? 0 : asBytes(data).length));
  },
};

export const packetIn = struct({
  buffer_id: bufferId,
  _length: totalLength,
  _origin: versionedLayout({
    '1.0': struct({ match: object({ in_port: port }), reason, _pad: pad(1) }),
    '1.3': struct({ reason, table_id: u8, cookie: u64, match: reportedMatch, _pad: pad(2) }),
  }),
  data: rest,
});

const afterLength = since13(pad(6));

const countedActions: Layout = {
  names: ['actions'],
  readInto(reader, message) {
    const length = reader.uint(2);
    afterLength.read(reader);
    message.actions = reader.within('action list', length, 0, () => actions.read(reader));
  },
  writeFrom(writer, message) {
    const lengthAt = writer.take(2);
    afterLength.write(writer, undefined);
    const start = writer.at;
    writeAt('actions', actions, writer, message.actions);
    writer.view.setUint16(lengthAt, writer.at - start);
  },
};

export const packetOut = struct({
  buffer_id: bufferId,
  in_port: withDefault(port, Port.CONTROLLER),
  _actions: countedActions,
  data: rest,
});
