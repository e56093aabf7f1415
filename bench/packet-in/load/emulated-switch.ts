import { connect, type Socket } from 'node:net';
import { type AnswerReader, FLOOD_PORTS, NO_BUFFER, readerFor } from './answers.ts';
import { addressOf, frame, HOSTS, peerOf, portOf } from './traffic.ts';
import { ERROR, FLOW_MOD, HELLO, message, PACKET_OUT, packetIn, replyTo, type WireVersion } from './wire.ts';

export interface SwitchOptions {
  /** The controller's address. Default: loopback. */
  host?: string;
  port: number;
  version: WireVersion;
  /** Lets a controller that has forgotten its hosts flood their frames. */
  allowFloods?: boolean;
}

/** Totals over all switches of a load. */
export interface Counters {
  /** Packet-ins whose frame was sent on to the right port. */
  answered: number;
  /** Those that were flooded instead, where that is allowed. */
  flooded: number;
  /** Flows that match the right destination and lead to its port. */
  flows: number;
  packetOuts: number;
  bytes: number;
}

// A buffer id says what is expected: below HOSTS it is that host's unicast frame.
const BROADCAST = HOSTS;
const PROBE = 2 * HOSTS;

/** Reads are handled one at a time, so all switches share this. */
const incoming = Buffer.alloc(1 << 18);
const incomingView = new DataView(incoming.buffer, incoming.byteOffset, incoming.length);

/** A switch that sends prepared packet-ins, keeps a number of them waiting, and checks every answer. */
export class EmulatedSwitch {
  /** When the controller first answered a probe, which shows that its app is listening; 0 until then. */
  readyAt = 0;
  waiting = 0;
  private greeted = false;
  private overloading = false;
  private readonly version: WireVersion;
  private readonly allowFloods: boolean;
  private readonly socket: Socket;
  private readonly reader: AnswerReader;
  /** Made when the hosts are announced, so that connecting costs the generator little. */
  private unicasts: Buffer = Buffer.alloc(0);
  private size = 0;
  private readonly unanswered = new Uint8Array(PROBE);
  private partial: Buffer | undefined;
  private window = 0;
  private next = 0;

  constructor(
    { host = '127.0.0.1', port, version, allowFloods = false }: SwitchOptions,
    private readonly dpid: number,
    private readonly counters: Counters,
    fail: (problem: string) => void,
  ) {
    this.reader = readerFor(version);
    this.version = version;
    this.allowFloods = allowFloods;
    const callback = (length: number): boolean => {
      try {
        this.receive(length);
      } catch (error) {
        this.socket.destroy(error as Error);
      }
      return true;
    };
    this.socket = connect({ host, port, noDelay: true, onread: { buffer: incoming, callback } });
    this.socket.on('error', (error) => fail(`switch ${dpid}: ${error.message}`));
    this.socket.on('end', () => fail(`switch ${dpid}: the controller closed the connection`));
    this.socket.write(message(version, HELLO, 0));
  }

  get ready(): boolean {
    return this.readyAt > 0;
  }

  private packetIn(bufferId: number, from: number, to: number | 'broadcast'): Buffer {
    return packetIn(this.version, bufferId, portOf(from), frame(this.dpid, from, to));
  }

  private forEveryHost(make: (host: number) => Buffer): Buffer {
    return Buffer.concat(Array.from({ length: HOSTS }, (_, host) => make(host)));
  }

  /** Controllers may drop packet-ins until their handshake is over, so this is repeated until `ready`. */
  probe(): void {
    if (this.greeted && !this.ready) this.socket.write(this.packetIn(PROBE, 0, 'broadcast'));
  }

  /** Has every host broadcast once, so that the controller learns where it is. */
  announceHosts(): void {
    this.unicasts = this.forEveryHost((host) => this.packetIn(host, host, peerOf(host)));
    this.size = this.unicasts.length / HOSTS;
    this.unanswered.fill(1, BROADCAST);
    this.waiting += HOSTS;
    this.socket.write(this.forEveryHost((host) => this.packetIn(BROADCAST + host, host, 'broadcast')));
  }

  /** Keeps this many packet-ins waiting, at most HOSTS. Zero stops the load. */
  keepWaiting(window: number): void {
    this.window = window;
    this.refill();
  }

  overload(): void {
    this.overloading = true;
    const pour = (): void => void this.socket.write(this.unicasts, (error) => error || setImmediate(pour));
    pour();
  }

  close(): void {
    this.socket.destroy();
  }

  private refill(): void {
    // Topping up after every answer would feed a slow controller one small segment at a time.
    if (this.waiting > this.window * 0.75) return;
    while (this.waiting < this.window && this.unanswered[this.next] === 0) {
      const first = this.next;
      const limit = Math.min(HOSTS, first + this.window - this.waiting);
      let end = first;
      while (end < limit && this.unanswered[end] === 0) this.unanswered[end++] = 1;
      this.waiting += end - first;
      this.next = end % HOSTS;
      this.socket.write(this.unicasts.subarray(first * this.size, end * this.size));
    }
  }

  private receive(received: number): void {
    this.counters.bytes += received;
    let length = received;
    let bytes = incoming;
    let view = incomingView;
    if (this.partial) {
      bytes = Buffer.concat([this.partial, incoming.subarray(0, length)]);
      view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      length = bytes.length;
    }
    let at = 0;
    while (at + 8 <= length) {
      const end = at + view.getUint16(at + 2);
      if (end > length) break;
      if (end < at + 8) throw new Error('a message is shorter than its header');
      const type = view.getUint8(at + 1);
      if (type === FLOW_MOD) this.checkFlow(view, at, end);
      else if (type === PACKET_OUT) this.checkPacketOut(view, at);
      else this.handle(type, bytes.subarray(at, end));
      at = end;
    }
    this.partial = at < length ? Buffer.from(bytes.subarray(at, length)) : undefined;
    this.refill();
  }

  private handle(type: number, request: Buffer): void {
    if (type === ERROR) throw new Error(`the controller sent the error ${request.toString('hex')}`);
    const reply = replyTo(request, this.version, this.dpid);
    if (!reply) return;
    this.socket.write(reply);
    if (this.greeted) return;
    this.greeted = true;
    this.probe();
  }

  private checkFlow(view: DataView, at: number, end: number): void {
    const host = this.reader.flowDestination(view, at) - addressOf(this.dpid, 0);
    const bufferId = this.reader.flowBuffer(view, at);
    const port = this.reader.flowOutput(view, at, end);
    if (host >= 0 && host < HOSTS) {
      if (port !== portOf(host)) throw new Error(`a flow to port ${portOf(host)} outputs to ${port}`);
      this.counters.flows++;
    }
    if (bufferId === NO_BUFFER) return;
    if (bufferId < HOSTS && host !== peerOf(bufferId)) throw new Error('a flow does not match its packet');
    this.release(bufferId, port);
  }

  private checkPacketOut(view: DataView, at: number): void {
    const bufferId = view.getUint32(at + 8);
    // The controller's own frames, such as link probes, answer nothing.
    if (bufferId === NO_BUFFER) return;
    this.counters.packetOuts++;
    this.release(bufferId, this.reader.packetOutput(view, at));
  }

  private release(bufferId: number, port: number): void {
    if (bufferId === PROBE) {
      this.readyAt ||= performance.now();
      return;
    }
    if (this.overloading) {
      this.counters.answered++;
      return;
    }
    if (this.unanswered[bufferId] !== 1) throw new Error(`buffer ${bufferId} holds no packet`);
    const right = bufferId < HOSTS ? port === portOf(peerOf(bufferId)) : FLOOD_PORTS.includes(port);
    const forgotten = !right && this.allowFloods && FLOOD_PORTS.includes(port);
    if (!right && !forgotten)
      throw new Error(`the packet in buffer ${bufferId} went to the wrong port, ${port}`);
    this.unanswered[bufferId] = 0;
    this.waiting--;
    if (forgotten) this.counters.flooded++;
    else if (bufferId < HOSTS) this.counters.answered++;
  }
}
