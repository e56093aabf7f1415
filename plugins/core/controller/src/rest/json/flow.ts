import {
  ALL_TABLES,
  ANY_GROUP,
  type FlowCommand,
  type FlowMod,
  type FlowStats,
  NO_BUFFER,
  type OfVersion,
  type Static,
  Type,
} from '@caravan/sdk';
import { actionsJson, readActions } from './actions.ts';
import { Envelope } from './envelope.ts';
import { instructionJson, readInstructions } from './instructions.ts';
import { matchJson, readMatch } from './match.ts';
import { Counter, counterJson, Objects, Owner, WordOrCode } from './schemas.ts';
import { Fields, listOf, type Read } from './structure.ts';
import { hex64, hexText, named, port, uint, word, wordOrCode } from './values.ts';

const INPUTS = {
  priority: 'Required. 0 to 65535.',
  match: 'Required. A list with one field in each object; [] matches every packet.',
  actions: 'A list with one action in each object. No actions and no instructions means drop.',
  instructions: 'A list of instructions, from OpenFlow 1.3.',
  table_id: 'Ignored on OpenFlow 1.0.',
  idle_timeout: 'In seconds; 0 is never.',
  hard_timeout: 'In seconds; 0 is never.',
  cookie: '64 bits, sent to the switch as given.',
  cookie_mask: 'Narrows a change or a deletion to flows with these bits of the cookie.',
  buffer_id: 'A packet in the switch to apply the flow to.',
  out_port: 'Narrows a deletion to flows that output to this port.',
  out_group: 'Narrows a deletion to flows that output to this group.',
  flow_mod_cmd: 'add, modify, modify_strict, delete or delete_strict.',
  flow_mod_flags: 'A list of flags, such as send_flow_rem.',
};

/** What a listing adds, so that a listed flow can be sent back. */
const REPORTED = ['duration_sec', 'duration_nsec', 'packet_count', 'byte_count', 'owner'];
const KEYS = [...Object.keys(INPUTS), ...REPORTED];

export const flowEnvelope = new Envelope('flow', INPUTS, {
  priority: 410,
  match: [{ eth_type: 'ipv4' }, { ipv4_dst: '198.51.100.0/24' }],
  actions: [{ output: 2 }],
});

const readCommand = word<FlowCommand>('add', 'modify', 'modify_strict', 'delete', 'delete_strict');
const readFlags = listOf(
  wordOrCode(
    16,
    'send_flow_rem',
    'check_overlap',
    'emerg',
    'reset_counts',
    'no_packet_counts',
    'no_byte_counts',
  ),
);

export const tableId = named({ all: ALL_TABLES, 'n/a': ALL_TABLES }, uint(8));
export const groupOrAny = named({ any: ANY_GROUP }, uint(32));
const bufferId = named({ none: NO_BUFFER, no_buffer: NO_BUFFER }, uint(32));

/** What the flow leaves out stays undefined. `commandFor` turns its `flow_mod_cmd` into the command to send. */
export function readFlow(
  version: OfVersion,
  commandFor: (given?: FlowCommand) => FlowCommand,
): Read<FlowMod> {
  return (json, path) => {
    const fields = new Fields(json, path, KEYS);
    const command = commandFor(fields.optional('flow_mod_cmd', readCommand));
    const ignoresPriority = command === 'modify' || command === 'delete';
    const table = fields.optional('table_id', tableId.read);
    return {
      type: 'flow_mod',
      command,
      table_id: version === '1.0' || table === ALL_TABLES ? undefined : table,
      priority: fields[ignoresPriority ? 'optional' : 'required']('priority', uint(16).read),
      match: fields.required('match', readMatch),
      cookie: fields.optional('cookie', hex64.read),
      cookie_mask: fields.optional('cookie_mask', hex64.read),
      idle_timeout: fields.optional('idle_timeout', uint(16).read),
      hard_timeout: fields.optional('hard_timeout', uint(16).read),
      buffer_id: fields.optional('buffer_id', bufferId.read),
      out_port: fields.optional('out_port', port.read),
      out_group: fields.optional('out_group', groupOrAny.read),
      flags: fields.optional('flow_mod_flags', readFlags),
      actions: fields.optional('actions', readActions(version)),
      instructions: fields.optional('instructions', readInstructions(version)),
    };
  };
}

export const FlowJson = Type.Object({
  table_id: Type.Integer(),
  priority: Type.Integer(),
  idle_timeout: Type.Integer(),
  hard_timeout: Type.Integer(),
  cookie: Type.String({ description: 'In hex.' }),
  owner: Owner,
  duration_sec: Type.Integer(),
  duration_nsec: Type.Integer(),
  packet_count: Counter,
  byte_count: Counter,
  match: Objects,
  actions: Type.Optional(Objects),
  flow_mod_flags: Type.Optional(Type.Array(WordOrCode)),
  instructions: Type.Optional(Objects),
});

export function flowJson(flow: FlowStats, owner?: string): Static<typeof FlowJson> {
  const treatment = flow.instructions
    ? { flow_mod_flags: [...(flow.flags ?? [])], instructions: flow.instructions.map(instructionJson) }
    : { actions: actionsJson(flow.actions ?? [], flow.match) };
  return {
    table_id: flow.table_id,
    priority: flow.priority,
    idle_timeout: flow.idle_timeout,
    hard_timeout: flow.hard_timeout,
    cookie: hexText(flow.cookie),
    owner,
    duration_sec: flow.duration_sec,
    duration_nsec: flow.duration_nsec,
    packet_count: counterJson(flow.packet_count),
    byte_count: counterJson(flow.byte_count),
    match: matchJson(flow.match),
    ...treatment,
  };
}
