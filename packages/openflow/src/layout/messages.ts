import type { MessageType } from '../model/message.ts';
import type { Layout } from '../wire/codec.ts';
import { rest } from '../wire/scalars.ts';
import { EMPTY, struct } from '../wire/structures.ts';
import { Vocabulary } from '../wire/vocabulary.ts';
import { error } from './error.ts';
import { flowMod, flowRemoved } from './flows.ts';
import { groupMod } from './groups.ts';
import { meterMod } from './meters.ts';
import { multipart } from './multipart.ts';
import { packetIn, packetOut } from './packets.ts';
import { portMod, portStatus, queueConfigReply, queueConfigRequest } from './ports.ts';
import { asyncConfig, featuresReply, hello, role, switchConfig } from './session.ts';
import { experimenterBody, tableMod } from './tables.ts';

const FIRST = `hello error echo_request echo_reply experimenter features_request features_reply get_config_request
  get_config_reply set_config packet_in flow_removed port_status packet_out flow_mod`;
const REQUESTS = `multipart_request multipart_reply barrier_request barrier_reply queue_get_config_request
  queue_get_config_reply`;

export const MESSAGE_TYPES = new Vocabulary('message type', {
  '1.0': `${FIRST} port_mod ${REQUESTS}`,
  '1.3': `${FIRST} group_mod port_mod table_mod ${REQUESTS} role_request role_reply get_async_request
    get_async_reply set_async meter_mod`,
});

const echo = struct({ data: rest });

export const MESSAGES: Readonly<Record<MessageType, Layout>> = {
  hello,
  error,
  echo_request: echo,
  echo_reply: echo,
  experimenter: experimenterBody,
  features_request: EMPTY,
  features_reply: featuresReply,
  get_config_request: EMPTY,
  get_config_reply: switchConfig,
  set_config: switchConfig,
  packet_in: packetIn,
  flow_removed: flowRemoved,
  port_status: portStatus,
  packet_out: packetOut,
  flow_mod: flowMod,
  group_mod: groupMod,
  port_mod: portMod,
  table_mod: tableMod,
  multipart_request: multipart('request'),
  multipart_reply: multipart('reply'),
  barrier_request: EMPTY,
  barrier_reply: EMPTY,
  queue_get_config_request: queueConfigRequest,
  queue_get_config_reply: queueConfigReply,
  role_request: role,
  role_reply: role,
  get_async_request: EMPTY,
  get_async_reply: asyncConfig,
  set_async: asyncConfig,
  meter_mod: meterMod,
};

export const MESSAGE_TYPE_NAMES = Object.freeze(Object.keys(MESSAGES) as MessageType[]);
