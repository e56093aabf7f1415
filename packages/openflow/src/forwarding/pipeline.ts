import { neutralActions } from '../layout/actions10.ts';
import type { Action, Instruction } from '../model/action.ts';
import type { Bucket, Flow } from '../model/flow.ts';
import { rewrite } from './rewrite.ts';
import { SwitchedPacket } from './switched-packet.ts';

/** What running actions needs from a switch. */
export interface Forwarding {
  /** `port` may be a reserved one, such as `Port.FLOOD`. */
  output(port: number, packet: SwitchedPacket): void;
  /** The buckets of a group that this packet takes. */
  buckets(groupId: number, packet: SwitchedPacket): readonly Bucket[];
  /** The packet's time to live ran out. */
  expired?(packet: SwitchedPacket): void;
}

export interface Pipeline extends Forwarding {
  /** The flow that the packet matches in a table. With none, the packet goes no further. */
  lookUp(tableId: number, packet: SwitchedPacket): Flow | undefined;
  /** Whether a meter lets the packet pass. Without this method, all do. */
  meter?(meterId: number, packet: SwitchedPacket): boolean;
}

const MAX_GROUP_DEPTH = 32;
const INSTRUCTION_ORDER = 'meter apply_actions clear_actions write_actions write_metadata goto_table'.split(
  ' ',
);
const ACTION_SET_ORDER = 'pop_vlan push_vlan dec_nw_ttl set_nw_ttl set_field set_queue group output'.split(
  ' ',
);

const inOrder = <T extends { readonly type: string }>(items: Iterable<T>, order: readonly string[]): T[] =>
  [...items].sort((a, b) => order.indexOf(a.type) - order.indexOf(b.type));

function run(
  actions: readonly Action[],
  start: SwitchedPacket,
  forwarding: Forwarding,
  depth: number,
): SwitchedPacket | undefined {
  let packet = start;
  for (const action of neutralActions(actions, { ip_proto: start.frame.ipv4?.protocol })) {
    if (action.type === 'output') forwarding.output(action.port, packet);
    else if (action.type === 'group') {
      if (depth === MAX_GROUP_DEPTH) continue;
      for (const bucket of forwarding.buckets(action.group_id, packet))
        run(bucket.actions, packet, forwarding, depth + 1);
    } else {
      const frame = rewrite(packet.frame, action);
      if (!frame) {
        forwarding.expired?.(packet);
        return undefined;
      }
      packet = new SwitchedPacket(frame, packet.inPort, packet.metadata);
    }
  }
  return packet;
}

/**
 * Carries out actions of either version. Those for MPLS, PBB and queues, and a vendor's, change nothing.
 * @returns The packet as they leave it; undefined if its time to live ran out.
 */
export function runActions(
  actions: readonly Action[],
  packet: SwitchedPacket,
  forwarding: Forwarding,
): SwitchedPacket | undefined {
  return run(actions, packet, forwarding, 0);
}

function instructionsOf({ actions, instructions = [] }: Flow): Instruction[] {
  const all: readonly Instruction[] = actions
    ? [{ type: 'apply_actions', actions }, ...instructions]
    : instructions;
  return inOrder(all, INSTRUCTION_ORDER);
}

/** Takes a packet through a switch's tables from table 0, then carries out its action set. */
export function runPipeline(start: SwitchedPacket, pipeline: Pipeline): void {
  const actionSet = new Map<string, Action>();
  let packet = start;
  for (let table = 0, last = -1; table > last; ) {
    last = table;
    const flow = pipeline.lookUp(table, packet);
    if (!flow) return;
    for (const step of instructionsOf(flow)) {
      if (step.type === 'meter' && pipeline.meter?.(step.meter_id, packet) === false) return;
      if (step.type === 'goto_table') table = step.table_id;
      else if (step.type === 'clear_actions') actionSet.clear();
      else if (step.type === 'write_actions') {
        for (const action of step.actions)
          actionSet.set(action.type === 'set_field' ? action.field : action.type, action);
      } else if (step.type === 'write_metadata') {
        const mask = step.metadata_mask ?? -1n;
        const metadata = (packet.metadata & ~mask) | (step.metadata & mask);
        packet = new SwitchedPacket(packet.frame, packet.inPort, metadata);
      } else if (step.type === 'apply_actions') {
        const changed = runActions(step.actions, packet, pipeline);
        if (!changed) return;
        packet = changed;
      }
    }
  }
  if (actionSet.has('group')) actionSet.delete('output');
  if (actionSet.size > 0) runActions(inOrder(actionSet.values(), ACTION_SET_ORDER), packet, pipeline);
}
