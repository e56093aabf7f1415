// The switch's end of an OpenFlow connection over loopback, for tests that need to misbehave on cue.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { parseDpid, writeMac } from '@caravan/sdk';
import {
  decode,
  encode,
  type FlowMod,
  Framer,
  type Message,
  type MessageDraft,
  type MessageType,
  matchKey,
  type OfVersion,
  type PortDescription,
} from '@caravan/sdk/openflow';

export interface Script {
  readonly version?: OfVersion;
  readonly dpid?: number;
  /** Sent in place of a plain hello; false sends none. */
  readonly hello?: Uint8Array | false;
  /** Sees each message first. True means that it needs no usual answer. */
  readonly intercept?: (message: Message, self: ScriptedSwitch) => boolean | undefined;
  /** The table that it starts with. */
  readonly flows?: readonly FlowMod[];
}

export function portDescription(port_no: number, changes: Partial<PortDescription> = {}): PortDescription {
  const flags = {
    config: [],
    state: [],
    curr: ['10gb_fd'],
    advertised: [],
    supported: [],
    peer: [],
  } as const;
  return { port_no, hw_addr: '02:00:00:00:01:01', name: `eth${port_no}`, ...flags, ...changes };
}

export function ethernetFrame(source: string, destination: string, length = 60): Buffer {
  const frame = Buffer.alloc(length);
  writeMac(frame, 0, destination);
  writeMac(frame, 6, source);
  frame.writeUInt16BE(0x88b5, 12);
  return frame;
}

/** Answers the handshake, echoes and barriers, and keeps a list of flows. It forwards nothing. */
export class ScriptedSwitch {
  readonly version: OfVersion;
  readonly dpid: string;
  readonly socket: Socket;
  readonly received: Message[] = [];
  flows: readonly FlowMod[];
  intercept: Script['intercept'];
  closed = false;

  constructor(port: number, script: Script = {}) {
    this.version = script.version ?? '1.3';
    this.dpid = parseDpid(BigInt(script.dpid ?? 1));
    this.flows = script.flows ?? [];
    this.intercept = script.intercept;
    const framer = new Framer();
    this.socket = connect({ host: '127.0.0.1', port, noDelay: true });
    this.socket.on('data', (chunk: Buffer) => {
      for (const { bytes } of framer.push(chunk)) this.#receive(decode(bytes));
    });
    // A reset is one of the ways in which the controller may hang up.
    this.socket.on('error', () => {});
    this.socket.on('close', () => {
      this.closed = true;
    });
    if (script.hello !== false) this.socket.write(script.hello ?? this.encode({ type: 'hello' }));
  }

  encode(draft: MessageDraft, xid = 0): Buffer {
    return encode({ ...draft, version: this.version, xid });
  }

  send(draft: MessageDraft, xid = 0): void {
    this.socket.write(this.encode(draft, xid));
  }

  packetIn(in_port: number, data: Uint8Array, buffer_id?: number): void {
    this.send({ type: 'packet_in', match: { in_port }, data, buffer_id });
  }

  all<Type extends MessageType>(type: Type): Message<Type>[] {
    return this.received.filter((message): message is Message & Message<Type> => message.type === type);
  }

  /** Resolves once the controller has dealt with all that was sent before, and its answers are here. */
  async sync(): Promise<void> {
    const before = this.all('echo_reply').length;
    this.send({ type: 'echo_request' });
    while (this.all('echo_reply').length === before) await once(this.socket, 'data');
  }

  close(): void {
    this.socket.destroy();
  }

  #receive(message: Message): void {
    this.received.push(message);
    if (this.intercept?.(message, this)) return;
    if (message.type === 'flow_mod') this.#apply(message);
    const reply = this.#replyTo(message);
    if (reply) this.send(reply, message.xid);
  }

  #apply(change: FlowMod): void {
    const { command, priority, match = {}, cookie = 0n, cookie_mask = 0n } = change;
    const selects = (flow: FlowMod): boolean =>
      command === 'delete'
        ? ((flow.cookie ?? 0n) & cookie_mask) === (cookie & cookie_mask)
        : flow.priority === priority && matchKey(flow.match ?? {}) === matchKey(match);
    this.flows = this.flows.filter((flow) => !selects(flow)).concat(command === 'add' ? [change] : []);
  }

  #replyTo(message: Message): MessageDraft | undefined {
    const ports = [1, 2, 3].map((number) => portDescription(number));
    if (message.type === 'echo_request') return { type: 'echo_reply', data: message.data };
    if (message.type === 'barrier_request') return { type: 'barrier_reply' };
    if (message.type === 'features_request') {
      const features = { datapath_id: this.dpid, n_buffers: 256, n_tables: 2, capabilities: ['flow_stats'] };
      return {
        type: 'features_reply',
        ...features,
        ...(this.version === '1.0' && { ports }),
      } as MessageDraft;
    }
    if (message.type !== 'multipart_request') return undefined;
    const bodies: Record<string, unknown> = {
      desc: { mfr_desc: 'Test', hw_desc: 'Scripted', sw_desc: '1', serial_num: 'none', dp_desc: 'a switch' },
      port_desc: ports,
      flow: this.flows.map(({ priority, cookie, match }) => ({ priority, cookie, match })),
    };
    const body = bodies[message.kind];
    if (!body) return { type: 'error', error_type: 'bad_request', code: 'bad_type' };
    return { type: 'multipart_reply', kind: message.kind, body } as MessageDraft;
  }
}
