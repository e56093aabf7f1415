import {
  Action,
  CaravanError,
  type Message,
  type MessageDraft,
  Port,
  type PortDescription,
  type SwitchDescription,
  WHOLE_PACKET,
} from '@caravan/sdk';
import type { Connection } from '../wire/connection.ts';

export interface Identity {
  readonly features: Message<'features_reply'>;
  readonly description: SwitchDescription;
  readonly ports: readonly PortDescription[];
}

const NO_DESCRIPTION: SwitchDescription = Object.freeze({
  mfr_desc: '',
  hw_desc: '',
  sw_desc: '',
  serial_num: '',
  dp_desc: '',
});

const TABLE_MISS: MessageDraft = {
  type: 'flow_mod',
  priority: 0,
  cookie: 0xffff_0000_0000_0000n,
  flags: ['send_flow_rem'],
  actions: [Action.output(Port.CONTROLLER, WHOLE_PACKET)],
};

/** Asks a switch who it is. Changes nothing on it. */
export async function identify(connection: Connection): Promise<Identity> {
  const features = await connection.request({ type: 'features_request' });
  if (features.auxiliary_id) throw new Error('auxiliary connections are not supported');
  const [description, ports] = await Promise.all([
    unlessRefused(connection, 'describe itself', connection.read('desc')),
    connection.version === '1.0'
      ? features.ports
      : unlessRefused(connection, 'list its ports', connection.read('port_desc')),
  ]);
  return { features, description: description ?? NO_DESCRIPTION, ports: ports ?? [] };
}

/** Makes a switch send us what it has no flow for. The flows that it holds stay. */
export async function prepare(connection: Connection): Promise<void> {
  const setUp = connection.confirm([{ type: 'set_config', miss_send_len: WHOLE_PACKET }, TABLE_MISS]);
  await unlessRefused(connection, 'take its configuration and table-miss flow', setUp);
}

/** A switch that refuses one step is still of use, and would refuse again after reconnecting. */
async function unlessRefused<T>(
  connection: Connection,
  step: string,
  reply: Promise<T>,
): Promise<T | undefined> {
  try {
    return await reply;
  } catch (error) {
    if (!(error instanceof CaravanError) || error.code !== 'switch-refused') throw error;
    connection.log.warn(error.details ?? {}, `The switch refused to ${step}`);
    return undefined;
  }
}
