import {
  type Consumer,
  type DirectedPacket,
  type ListenerMetrics,
  type PacketListenerOptions,
  type PacketRole,
  protocolMask,
} from '@caravan/sdk';
import { QuietLog } from '../quiet-log.ts';
import type { PacketContext } from './packet-context.ts';
import type { WaitingRoom } from './waiting-room.ts';

const ROLES: readonly PacketRole[] = ['advisor', 'director', 'observer'];

export type PacketListener = (packet: DirectedPacket) => unknown;

/** One listener's place in the sequence. */
export class Stage {
  readonly altitude: number;
  /** The component's id for a director, else undefined. */
  readonly director: string | undefined;
  /** 0 means every packet. */
  readonly protocols: number;
  /** Set while it keeps the place of an app that is being upgraded. */
  room: WaitingRoom | undefined;
  #samples = 0;
  #milliseconds = 0;
  #failures = 0;
  readonly #onError: PacketListenerOptions['onError'];
  readonly #log: QuietLog;

  constructor(
    readonly consumer: Consumer,
    readonly role: PacketRole,
    { altitude, protocols = [], onError }: PacketListenerOptions,
    /** Undefined once disposed of, which may happen while a packet is on its way. */
    public listener: PacketListener | undefined,
    now: () => number,
  ) {
    this.altitude = altitude;
    this.director = role === 'director' ? consumer.id : undefined;
    this.protocols = protocolMask(protocols);
    this.#onError = onError;
    this.#log = new QuietLog(consumer.log, now);
  }

  static compare(a: Stage, b: Stage): number {
    return ROLES.indexOf(a.role) - ROLES.indexOf(b.role) || b.altitude - a.altitude;
  }

  get metrics(): ListenerMetrics {
    const { consumer, role, altitude } = this;
    const figures = {
      samples: this.#samples,
      totalNanos: Math.round(this.#milliseconds * 1e6),
      failures: this.#failures,
    };
    return { app: consumer.app.id, component: consumer.id, role, altitude, ...figures };
  }

  addSample(milliseconds: number): void {
    this.#samples++;
    this.#milliseconds += milliseconds;
  }

  watch(result: Promise<unknown>, packet: PacketContext): void {
    result.catch((error) => this.fail(error, packet));
  }

  // Packets come from strangers, so one that trips a listener up must not be able to stop its app.
  fail(error: unknown, packet: PacketContext): void {
    this.#failures++;
    if (!this.#onError) {
      this.#warn(error);
      return;
    }
    try {
      const result: unknown = this.#onError(error, packet);
      if (result instanceof Promise) result.catch((second) => this.#warn(second));
    } catch (second) {
      this.#warn(second);
    }
  }

  #warn(err: unknown): void {
    this.#log.warn({ err, role: this.role, altitude: this.altitude }, 'A packet listener failed');
  }
}
