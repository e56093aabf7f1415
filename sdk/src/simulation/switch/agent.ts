import {
  ALL_TABLES,
  type Capability,
  EncodeError,
  type Message,
  type MessageDraft,
  type MessageType,
  type MultipartKind,
  NO_BUFFER,
  type PortMod,
  type SwitchDescription,
} from '@caravan/openflow';
import { type Dpid, Frame } from '@caravan/packet';
import type { Datapath } from './datapath.ts';
import { Refusal } from './refusal.ts';
import type { Session } from './session.ts';
import { statistics } from './statistics.ts';

export interface Identity {
  readonly dpid: Dpid;
  readonly description: SwitchDescription;
  readonly unsupported: readonly (MessageType | MultipartKind)[];
}

const CHANGES = new Set<MessageType>([
  'packet_out',
  'flow_mod',
  'group_mod',
  'port_mod',
  'table_mod',
  'meter_mod',
]);
const STATISTICS: Capability[] = ['flow_stats', 'table_stats', 'port_stats', 'queue_stats'];
const ACTIONS_10 = [
  'output',
  'set_vlan_vid',
  'set_vlan_pcp',
  'strip_vlan',
  'set_dl_src',
  'set_dl_dst',
  'set_nw_src',
  'set_nw_dst',
  'set_nw_tos',
  'set_tp_src',
  'set_tp_dst',
  'enqueue',
] as const;
const ENTRIES_PER_PART = 200;

/** Halves a part until it fits into one message. */
function sendParts(
  session: Session,
  request: Message<'multipart_request'>,
  body: unknown,
  more: boolean,
): void {
  const entries = Array.isArray(body) ? body : [];
  if (entries.length <= ENTRIES_PER_PART) {
    try {
      const reply = { type: 'multipart_reply', kind: request.kind, flags: more ? ['more'] : [], body };
      session.send(reply as MessageDraft, request.xid);
      return;
    } catch (error) {
      if (!(error instanceof EncodeError) || entries.length < 2) throw error;
    }
  }
  const half = entries.length >> 1;
  sendParts(session, request, entries.slice(0, half), true);
  sendParts(session, request, entries.slice(half), more);
}

/** The part of a switch that answers its controllers. */
export class Agent {
  readonly sessions = new Set<Session>();
  generationId: bigint | undefined;
  #config: Pick<Message<'set_config'>, 'flags' | 'miss_send_len'> = { flags: [], miss_send_len: 128 };

  constructor(
    private readonly identity: Identity,
    private readonly datapath: Datapath,
  ) {}

  /** @throws Refusal */
  handle(message: Message, session: Session): void {
    const { unsupported, description } = this.identity;
    if (unsupported.includes(message.type)) throw new Refusal('bad_request', 'bad_type');
    if (CHANGES.has(message.type) && session.role === 'slave') throw new Refusal('bad_request', 'is_slave');
    if (message.type === 'multipart_request') {
      if (unsupported.includes(message.kind)) throw new Refusal('bad_request', 'bad_multipart');
      sendParts(session, message, statistics(message, this.datapath, description), false);
      return;
    }
    const reply = this.#answer(message, session);
    if (reply) session.send(reply, message.xid);
    else this.#obey(message, session);
  }

  #answer(message: Message, session: Session): MessageDraft | undefined {
    switch (message.type) {
      case 'echo_request':
        return { type: 'echo_reply', data: message.data };
      case 'barrier_request':
        return { type: 'barrier_reply' };
      case 'features_request':
        session.isEstablished = true;
        return this.#features();
      case 'get_config_request':
        return { type: 'get_config_reply', ...this.#config };
      case 'get_async_request':
        return { type: 'get_async_reply', ...session.masks };
      case 'queue_get_config_request':
        return { type: 'queue_get_config_reply', port: message.port, queues: [] };
      case 'role_request':
        this.#takeRole(message, session);
        return {
          type: 'role_reply',
          role: session.role,
          generation_id: BigInt.asUintN(64, this.generationId ?? -1n),
        };
      default:
        return undefined;
    }
  }

  #obey(message: Message, session: Session): void {
    const { datapath } = this;
    if ('buffer_id' in message && (message.buffer_id ?? NO_BUFFER) !== NO_BUFFER && !isDelete(message))
      throw new Refusal('bad_request', 'buffer_unknown');
    switch (message.type) {
      case 'flow_mod':
        datapath.checkFlow(message);
        datapath.flows.change(message);
        break;
      case 'packet_out':
        datapath.checkActions(message.actions, true);
        datapath.packetOut(new Frame(message.data), message.in_port, message.actions);
        break;
      case 'group_mod':
        datapath.groups.change(message);
        break;
      case 'meter_mod':
        datapath.meters.change(message);
        break;
      case 'port_mod':
        this.#changePort(message);
        break;
      case 'table_mod':
        if (message.table_id !== ALL_TABLES && !datapath.flows.tables.has(message.table_id))
          throw new Refusal('table_mod_failed', 'bad_table');
        break;
      case 'set_config':
        this.#config = { flags: message.flags, miss_send_len: message.miss_send_len };
        break;
      case 'set_async': {
        const { packet_in_mask, port_status_mask, flow_removed_mask } = message;
        session.masks = { packet_in_mask, port_status_mask, flow_removed_mask };
        break;
      }
      case 'echo_reply':
      case 'error':
        break;
      default:
        throw new Refusal('bad_request', message.type === 'experimenter' ? 'bad_experimenter' : 'bad_type');
    }
  }

  #features(): MessageDraft {
    const { version, flows, ports } = this.datapath;
    const common = {
      type: 'features_reply',
      datapath_id: this.identity.dpid,
      n_tables: flows.tables.size,
    } as const;
    if (version !== '1.0') return { ...common, capabilities: [...STATISTICS, 'group_stats'] };
    return {
      ...common,
      capabilities: [...STATISTICS, 'arp_match_ip'],
      actions: ACTIONS_10,
      ports: [...ports.values()].map((port) => port.description),
    };
  }

  #takeRole({ role, generation_id }: Message<'role_request'>, session: Session): void {
    if (typeof role === 'number') throw new Refusal('role_request_failed', 'bad_role');
    if (role === 'nochange') return;
    if (role !== 'equal') {
      // Generation ids wrap round, so it is their signed distance that counts.
      if (this.generationId !== undefined && BigInt.asIntN(64, generation_id - this.generationId) < 0n)
        throw new Refusal('role_request_failed', 'stale');
      this.generationId = generation_id;
    }
    if (role === 'master')
      for (const other of this.sessions) if (other.role === 'master') other.role = 'slave';
    session.role = role;
  }

  #changePort({ port_no, hw_addr, config, mask }: PortMod): void {
    const port = this.datapath.ports.get(port_no);
    if (!port) throw new Refusal('port_mod_failed', 'bad_port');
    if (port.mac !== hw_addr) throw new Refusal('port_mod_failed', 'bad_hw_addr');
    const kept = port.config.filter((flag) => !mask.includes(flag));
    port.config = [...kept, ...config.filter((flag) => mask.includes(flag))];
    (port.cable ?? port).changed();
  }
}

function isDelete(message: Message): boolean {
  return message.type === 'flow_mod' && String(message.command).startsWith('delete');
}
