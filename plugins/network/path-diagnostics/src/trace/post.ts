import { Action, type Flow, Instruction, type Match, type OfVersion, Port } from '@caravan/sdk';
import { SwitchedPacket } from '@caravan/sdk/openflow';
import type { Passage } from './network.ts';

export const POST_PRIORITY = 0xffff;
/** A post goes by itself if the controller dies in the middle of a trace. */
export const LIFETIME_SECONDS = 10;
const COPY = Action.output(Port.CONTROLLER);

/** As narrow as the version allows, so that any other packet that it catches would have met the same flow. */
function matchOf({ frame, port }: Passage, version: OfVersion): Match {
  const { fields } = new SwitchedPacket(frame, port);
  if (version !== '1.0') return { ...fields, in_port: port };
  const { eth_src, eth_dst, eth_type, vlan_vid, vlan_pcp } = fields;
  const linkLayer = { eth_src, eth_dst, eth_type, vlan_vid, vlan_pcp };
  return { ...(frame.ipv4 ? { ...fields, ip_ecn: undefined } : linkLayer), in_port: port };
}

/** A flow that reports the packet, and then does what the first flow that it would have matched does. */
export function postFor(arrival: Passage, version: OfVersion, shadowed: Flow = {}): Flow {
  const { actions = [], instructions = [] } = shadowed;
  const applied = instructions.flatMap((step) => (step.type === 'apply_actions' ? step.actions : []));
  return {
    table_id: 0,
    priority: POST_PRIORITY,
    hard_timeout: LIFETIME_SECONDS,
    match: matchOf(arrival, version),
    instructions: [
      Instruction.applyActions(COPY, ...actions, ...applied),
      ...instructions.filter(({ type }) => type !== 'apply_actions'),
    ],
  };
}
