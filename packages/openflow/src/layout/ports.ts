import { mac, pad, port, rest, text, u8, u16, u32 } from '../wire/scalars.ts';
import { list, object, only10, required, since13, sized, struct, versioned } from '../wire/structures.ts';
import { tlv } from '../wire/tlv.ts';
import { flags, named, Vocabulary } from '../wire/vocabulary.ts';

const config = flags(
  new Vocabulary('port setting', {
    '1.0': 'port_down no_stp no_recv no_recv_stp no_flood no_fwd no_packet_in',
    '1.3': 'port_down no_recv=2 no_fwd=5 no_packet_in',
  }),
);

const state = flags(
  new Vocabulary('port state', {
    '1.0': 'link_down stp_learn=8 stp_forward',
    '1.3': 'link_down blocked live',
  }),
);

const RATES = '10mb_hd 10mb_fd 100mb_hd 100mb_fd 1gb_hd 1gb_fd 10gb_fd';
const MEDIA = 'copper fiber autoneg pause pause_asym';
const features = flags(
  new Vocabulary('port feature', {
    '1.0': `${RATES} ${MEDIA}`,
    '1.3': `${RATES} 40gb_fd 100gb_fd 1tb_fd other ${MEDIA}`,
  }),
);

const portAndAddress = struct({
  port_no: required(port),
  _pad: since13(pad(4)),
  hw_addr: mac,
  _pad2: since13(pad(2)),
});

export const portDescription = object({
  _port: portAndAddress,
  name: text(16),
  config,
  state,
  curr: features,
  advertised: features,
  supported: features,
  peer: features,
  curr_speed: since13(u32),
  max_speed: since13(u32),
});

export const PORT_REASONS = new Vocabulary('port reason', 'add delete modify');

export const portStatus = struct({ reason: named(u8, PORT_REASONS), _pad: pad(7), desc: portDescription });

export const portMod = struct({
  _port: portAndAddress,
  config,
  mask: config,
  advertise: features,
  _pad: pad(4),
});

const rate = struct({ _pad: pad(4), rate: u16, _pad2: pad(6) });

const properties = list(
  tlv(
    new Vocabulary('queue property', {
      '1.0': 'min_rate=1',
      '1.3': 'min_rate=1 max_rate experimenter=0xffff',
    }),
    'none',
    {
      min_rate: rate,
      max_rate: rate,
      experimenter: struct({ _pad: pad(4), experimenter: required(u32), _pad2: pad(4), data: rest }),
    },
  ),
);

const queue = versioned({
  '1.0': sized('queue', 4, object({ queue_id: u32, _length: pad(4), properties })),
  '1.3': sized('queue', 8, object({ queue_id: u32, port, _length: pad(8), properties })),
});

export const queueConfigRequest = struct({
  port: required(port),
  _pad10: only10(pad(2)),
  _pad13: since13(pad(4)),
});

export const queueConfigReply = struct({ port, _pad10: only10(pad(2)), _pad: pad(4), queues: list(queue) });
