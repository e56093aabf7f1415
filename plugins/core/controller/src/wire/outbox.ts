import type { Socket } from 'node:net';
import type { MessageDraft, OfVersion } from '@caravan/sdk';
import { encodeInto, type WireTarget } from '@caravan/sdk/openflow';
import type { Peer, Traffic } from './traffic.ts';

interface Slab extends WireTarget {
  readonly bytes: Buffer;
}

function slabOf(size: number): Slab {
  const bytes = Buffer.allocUnsafeSlow(size);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, size) };
}

const NO_SLAB = slabOf(0);
const SMALLEST_SLAB = 2048;
const LARGEST_SPARE = 512 * 1024;

/** One slab goes from connection to connection, so an idle switch holds none and a busy one allocates none. */
let spare = NO_SLAB;

/** Gathers a connection's output, so that all that one read or one tick produces leaves in one write. */
export class Outbox {
  /** Where the next message goes. Whoever writes into what `reserve` gives moves it on. */
  length = 0;
  /** How many messages `length` covers. */
  count = 0;
  #slab = NO_SLAB;
  #flushPromised = false;

  constructor(
    private readonly socket: Socket,
    private readonly traffic: Traffic,
    private readonly peer: Peer,
  ) {}

  /** Bytes that the operating system has not taken yet. */
  get backlog(): number {
    return this.length + this.socket.writableLength;
  }

  /** The caller promises to call `flush` before it returns to the event loop. */
  hold(): void {
    this.#flushPromised = true;
  }

  /** Memory with room for `count` bytes at `length`. */
  reserve(count: number): WireTarget {
    if (this.length + count > this.#slab.bytes.length) this.#grow(count);
    return this.#slab;
  }

  /** Adds all of the messages, or throws and adds none. */
  add(drafts: readonly MessageDraft[], version: OfVersion, xid: number): void {
    const before = this.length;
    try {
      for (const draft of drafts) this.#encode(draft, version, xid);
    } catch (error) {
      this.length = before;
      throw error;
    }
    this.count += drafts.length;
  }

  readonly flush = (): void => {
    const { socket, length, count, traffic } = this;
    const slab = this.#slab;
    this.#flushPromised = false;
    this.#slab = NO_SLAB;
    this.length = 0;
    this.count = 0;
    if (length > 0 && socket.writable) {
      const bytes = slab.bytes.subarray(0, length);
      traffic.messagesOut += count;
      traffic.tap?.(this.peer, 'out', bytes);
      // Behind a backlog, each small write would pin a whole slab.
      const queued = socket.writableLength > 0;
      socket.write(queued ? Buffer.from(bytes) : bytes);
      const stillInUse = !queued && socket.writableLength > 0;
      if (stillInUse) return;
    }
    if (slab.bytes.length > spare.bytes.length && slab.bytes.length <= LARGEST_SPARE) spare = slab;
  };

  #encode(draft: MessageDraft, version: OfVersion, xid: number): void {
    for (let room = 256; ; room *= 4) {
      this.reserve(room);
      const end = encodeInto(this.#slab.bytes, this.length, draft, version, xid);
      if (end >= 0) {
        this.length = end;
        return;
      }
    }
  }

  #grow(count: number): void {
    if (!this.#flushPromised) {
      this.#flushPromised = true;
      process.nextTick(this.flush);
    }
    const old = this.#slab;
    const needed = this.length + count;
    if (spare.bytes.length >= needed) {
      this.#slab = spare;
      spare = NO_SLAB;
    } else {
      this.#slab = slabOf(Math.max(SMALLEST_SLAB, needed * 2));
    }
    if (this.length > 0) old.bytes.copy(this.#slab.bytes, 0, 0, this.length);
  }
}
