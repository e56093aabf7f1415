import {
  CaravanError,
  type Dpid,
  type Message,
  type MessageType,
  parseDpid,
  type Scope,
  type Trace,
  type TracedMessage,
  type TraceOptions,
} from '@caravan/sdk';
import { DecodeError, decode } from '@caravan/sdk/openflow';
import type { Peer, Traffic } from '../wire/traffic.ts';

const MAX_TRACES = 8;
const DEFAULT_LIMIT = 1000;
const MAX_LIMIT = 10_000;
const MAX_BYTES = 4 * 1024 * 1024;
const ABANDONED_AFTER = 60_000;

type Entry = Omit<TracedMessage, 'message'>;

class Recording {
  entries: Entry[] = [];
  bytes = 0;
  missed = 0;

  constructor(
    readonly dpid: Dpid | undefined,
    readonly types: readonly MessageType[] | undefined,
    readonly limit: number,
    public takenAt: number,
    readonly end: () => unknown,
  ) {}
}

/** Copies messages for those who watch. The connections are tapped only while somebody does. */
export class Traces {
  readonly #recordings = new Set<Recording>();
  /** By a header's version and type bytes, learnt from the codec as they are met. */
  readonly #types = new Map<number, MessageType>();

  constructor(
    private readonly traffic: Traffic,
    private readonly now: () => number,
  ) {}

  open(scope: Scope, { dpid, types, limit = DEFAULT_LIMIT }: TraceOptions = {}): Trace {
    if (!Number.isInteger(limit) || limit < 1 || limit > MAX_LIMIT) {
      throw new CaravanError(
        'invalid',
        'bad-limit',
        `A trace holds 1 to ${MAX_LIMIT} messages, not ${limit}.`,
      );
    }
    const recordings = this.#recordings;
    if (recordings.size >= MAX_TRACES) {
      throw new CaravanError(
        'throttled',
        'too-many-traces',
        `${MAX_TRACES} traces are running; end one first.`,
      );
    }
    const dispose = (): void | Promise<void> => registration.dispose();
    const recording = new Recording(dpid && parseDpid(dpid), types && [...types], limit, this.now(), dispose);
    const registration = scope.defer(() => {
      recordings.delete(recording);
      if (recordings.size === 0) this.traffic.tap = undefined;
    });
    recordings.add(recording);
    this.traffic.tap = this.#record;
    return {
      get active(): boolean {
        return recordings.has(recording);
      },
      take: () => this.#take(recording),
      dispose,
    };
  }

  tick(): void {
    for (const { takenAt, end } of this.#recordings) if (this.now() - takenAt >= ABANDONED_AFTER) end();
  }

  #take(recording: Recording): ReturnType<Trace['take']> {
    const { entries, missed } = recording;
    Object.assign(recording, { entries: [], bytes: 0, missed: 0, takenAt: this.now() });
    return { messages: entries.map((entry) => ({ ...entry, message: decodedIfSound(entry.bytes) })), missed };
  }

  readonly #record = ({ dpid }: Peer, direction: Entry['direction'], bytes: Buffer): void => {
    const time = this.now();
    for (const recording of this.#recordings) {
      const { types, entries, limit } = recording;
      if (recording.dpid !== undefined && recording.dpid !== dpid) continue;
      for (let start = 0, end = 0; start < bytes.length; start = end) {
        end = start + bytes.readUInt16BE(start + 2);
        if (types && !types.includes(this.#typeAt(bytes, start, end) as MessageType)) continue;
        if (entries.length >= limit || recording.bytes >= MAX_BYTES) {
          recording.missed++;
          continue;
        }
        recording.bytes += end - start;
        entries.push({ time, dpid, direction, bytes: new Uint8Array(bytes.subarray(start, end)) });
      }
    }
  };

  #typeAt(bytes: Buffer, start: number, end: number): MessageType | undefined {
    const key = bytes.readUInt16BE(start);
    const type = this.#types.get(key) ?? decodedIfSound(bytes.subarray(start, end))?.type;
    if (type !== undefined) this.#types.set(key, type);
    return type;
  }
}

function decodedIfSound(bytes: Uint8Array): Message | undefined {
  try {
    return decode(bytes);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
