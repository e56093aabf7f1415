import { connect, type Socket } from 'node:net';
import { type AnswerReader, FLOOD_PORTS, NO_BUFFER, readerFor } from './answers.ts';
import { addressOf, frame, HOSTS, peerOf, portOf } from './traffic.ts';
import { ERROR, FLOW_MOD, HELLO, message, PACKET_OUT, packetIn, replyTo, type WireVersion } from './wire.ts';

/** Totals over all switches of a load. */
export interface Counters {
  /** Packet-ins whose frame was sent on to the right port. */
  answered: number;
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
  /** The controller has answered a probe, so its app is listening. */
  ready = false;
  waiting = 0;
  private greeted = false;
  private readonly socket: Socket;
  private readonly reader: AnswerReader;
  private readonly unicasts: Buffer;
  private readonly size: number;
  private readonly unanswered = new Uint8Array(PROBE);
  private partial: Buffer | undefined;
  private window = 0;
  private next = 0;

  constructor(
    port: number,
    private readonly version: WireVersion,
    private readonly dpid: number,
    private readonly counters: Counters,
    fail: (problem: string) => void,
  ) {
    this.reader = readerFor(version);
    this.unicasts = this.forEveryHost((host) => this.packetIn(host, host, peerOf(host)));
    this.size = this.unicasts.length / HOSTS;
    const callback = (length: number): boolean => {
      try {
        this.receive(length);
      } catch (error) {
        this.socket.destroy(error as Error);
      }
      return true;
    };
    this.socket = connect({ host: '127.0.0.1', port, noDelay: true, onread: { buffer: incoming, callback } });
    this.socket.on('error', (error) => fail(`switch ${dpid}: ${error.message}`));
    this.socket.on('end', () => fail(`switch ${dpid}: the controller closed the connection`));
    this.socket.write(message(version, HELLO, 0));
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
    this.unanswered.fill(1, BROADCAST);
    this.waiting += HOSTS;
    this.socket.write(this.forEveryHost((host) => this.packetIn(BROADCAST + host, host, 'broadcast')));
  }

  /** Keeps this many packet-ins waiting, at most HOSTS. Zero stops the load. */
  keepWaiting(window: number): void {
    this.window = window;
    this.refill();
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
    this.greeted = true;
    this.socket.write(reply);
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
      this.ready = true;
      return;
    }
    if (this.unanswered[bufferId] !== 1) throw new Error(`buffer ${bufferId} holds no packet`);
    const right = bufferId < HOSTS ? port === portOf(peerOf(bufferId)) : FLOOD_PORTS.includes(port);
    if (!right) throw new Error(`the packet in buffer ${bufferId} went to the wrong port, ${port}`);
    this.unanswered[bufferId] = 0;
    this.waiting--;
    if (bufferId < HOSTS) this.counters.answered++;
  }
}
