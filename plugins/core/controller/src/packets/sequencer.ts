import {
  CaravanError,
  type Consumer,
  type DirectedPacket,
  type Disposable,
  frameProtocols,
  type PacketListenerOptions,
  protocolMask,
} from '@caravan/sdk';
import { QuietLog } from '../quiet-log.ts';
import type { Switch } from '../switches/switch.ts';
import { PacketContext } from './packet-context.ts';

const ROLES = ['advisor', 'director', 'observer'] as const;
export type Role = (typeof ROLES)[number];

interface Stage {
  readonly role: Role;
  readonly altitude: number;
  readonly component: string;
  /** The component's id for a director, else undefined. */
  readonly director: string | undefined;
  /** 0 means every packet. */
  readonly protocols: number;
  /** Undefined once disposed, which may happen while a packet is on its way. */
  listener: ((packet: DirectedPacket) => unknown) | undefined;
  readonly report: (error: unknown) => void;
}

/** Hands each packet-in to the listeners, by role and altitude. */
export class Sequencer {
  /** In calling order. Replaced, never changed. */
  #stages: readonly Stage[] = [];
  #view: DataView | undefined;
  #bytes: Uint8Array = new Uint8Array(0);

  constructor(private readonly now: () => number) {}

  add(
    consumer: Consumer,
    role: Role,
    { altitude, protocols = [] }: PacketListenerOptions,
    listener: (packet: DirectedPacket) => unknown,
  ): Disposable {
    this.#checkAltitude(role, altitude);
    // Packets come from strangers, so one that trips a listener up must not be able to stop its app.
    const log = new QuietLog(consumer.log, this.now);
    const stage: Stage = {
      role,
      altitude,
      component: consumer.id,
      director: role === 'director' ? consumer.id : undefined,
      protocols: protocolMask(protocols),
      listener,
      report: (err) => log.warn({ err, role, altitude }, 'A packet listener failed'),
    };
    const registration = consumer.scope.defer(() => {
      stage.listener = undefined;
      this.#stages = this.#stages.filter((other) => other !== stage);
    });
    this.#stages = [...this.#stages, stage].sort(
      (a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role) || b.altitude - a.altitude,
    );
    return registration;
  }

  dispatch(source: Switch, view: DataView, start: number, end: number): void {
    const packet = new PacketContext(source, view, start, end);
    const stages = this.#stages;
    let present = -1;
    for (let index = 0; index < stages.length; index++) {
      const stage = stages[index] as Stage;
      const { listener, protocols } = stage;
      if (listener === undefined) continue;
      if (protocols !== 0) {
        if (present < 0) present = frameProtocols(this.#bytesOf(view), packet.dataStart, end);
        if ((present & protocols) === 0) continue;
      }
      packet.director = stage.director;
      try {
        const result = listener(packet);
        if (result !== undefined && result instanceof Promise) result.catch(stage.report);
      } catch (error) {
        stage.report(error);
      }
    }
    packet.director = undefined;
  }

  /** One array serves all the packets of a read. */
  #bytesOf(view: DataView): Uint8Array {
    if (view !== this.#view) {
      this.#view = view;
      this.#bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    }
    return this.#bytes;
  }

  #checkAltitude(role: Role, altitude: number): void {
    if (!Number.isSafeInteger(altitude) || altitude < 0) {
      throw new CaravanError(
        'invalid',
        'bad-altitude',
        `An altitude is an integer from 0 up, not ${altitude}.`,
      );
    }
    const holder = this.#stages.find((stage) => stage.role === role && stage.altitude === altitude);
    if (holder) {
      const message = `The ${role} altitude ${altitude} is taken by ${holder.component}; choose another.`;
      throw new CaravanError('conflict', 'altitude-taken', message);
    }
  }
}
