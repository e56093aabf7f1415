import {
  CaravanError,
  type Consumer,
  type Disposable,
  frameProtocols,
  type ListenerMetrics,
  type PacketListenerOptions,
  type PacketRole,
} from '@caravan/sdk';
import type { Switch } from '../switches/switch.ts';
import { PacketContext } from './packet-context.ts';
import { possibleProtocols } from './possible-protocols.ts';
import { type PacketListener, Stage } from './stage.ts';
import { Tallies } from './tallies.ts';
import { WaitingRoom } from './waiting-room.ts';

/** The first packets after each tick are timed, then one in a prime number, so that no rhythm is favoured. */
const SAMPLES_PER_TICK = 8;
const SAMPLE_INTERVAL = 1021;
/** After this long, packets no longer wait for an upgrade. */
const MAX_WAIT = 10_000;

/** Hands each packet-in to the listeners, by role and altitude. */
export class Sequencer {
  readonly tallies = new Tallies();
  /** In calling order. Replaced, never changed. */
  #stages: readonly Stage[] = [];
  /** Those that take every packet, and the protocols that the others ask for. */
  #unfiltered: readonly Stage[] = [];
  #filters = 0;
  #view: DataView | undefined;
  #bytes: Uint8Array = new Uint8Array(0);
  #untilSample = 0;
  #burst = SAMPLES_PER_TICK;

  constructor(private readonly now: () => number) {}

  get waiting(): number {
    return this.#stages.reduce((sum, { room }) => sum + (room?.packets.length ?? 0), 0);
  }

  metrics(): ListenerMetrics[] {
    return this.#stages.filter(({ listener }) => listener).map(({ metrics }) => metrics);
  }

  add(
    consumer: Consumer,
    role: PacketRole,
    options: PacketListenerOptions,
    listener: PacketListener,
  ): Disposable {
    const stage = new Stage(consumer, role, options, listener, this.now);
    const kept = this.#placeKeptFor(stage);
    const registration = consumer.scope.defer(() => {
      stage.listener = undefined;
      if (consumer.scope.disposed && consumer.app.state === 'UPGRADING')
        stage.room = new WaitingRoom(this.now());
      else this.#remove(stage);
    });
    this.#arrange([...this.#stages, stage].sort(Stage.compare));
    for (const place of this.#stages) {
      if (
        place.consumer.app.id !== consumer.app.id ||
        place.role !== role ||
        place.altitude >= stage.altitude
      )
        continue;
      place.room?.latecomers.set(stage, place.room.packets.length);
    }
    // Not at once: the listener may use what the rest of its activation sets up.
    if (kept) queueMicrotask(() => this.#release(kept));
    return registration;
  }

  /** Lets go of the packets that wait at places which the app's new version did not take. */
  upgradeEnded(app: string): void {
    for (const stage of this.#stages) if (stage.consumer.app.id === app) this.#release(stage);
  }

  tick(): void {
    this.#burst = SAMPLES_PER_TICK;
    this.#untilSample = 0;
    for (const stage of this.#stages) {
      if (stage.room && this.now() - stage.room.openedAt >= MAX_WAIT) this.#release(stage);
    }
  }

  dispatch(source: Switch, view: DataView, start: number, end: number): void {
    const packet = new PacketContext(source, view, start, end);
    this.tallies.received.add(end - packet.dataStart);
    const mayPassFilter = (possibleProtocols(view, packet.dataStart, end) & this.#filters) !== 0;
    this.#run(packet, mayPassFilter ? this.#stages : this.#unfiltered);
  }

  #run(packet: PacketContext, stages: readonly Stage[]): void {
    const timed = --this.#untilSample < 0;
    if (timed) this.#untilSample = --this.#burst > 0 ? 0 : SAMPLE_INTERVAL - 1;
    let present = -1;
    for (let index = 0; index < stages.length; index++) {
      const stage = stages[index] as Stage;
      const { listener, protocols } = stage;
      if (protocols !== 0) {
        if (present < 0) present = frameProtocols(this.#bytesOf(packet.view), packet.dataStart, packet.end);
        if ((present & protocols) === 0) continue;
      }
      if (listener === undefined) {
        if (stage.room === undefined || (stage.role === 'director' && !packet.requiresProcessing)) continue;
        packet.director = undefined;
        if (stage.room.admit(packet)) return;
        break;
      }
      packet.director = stage.director;
      const began = timed ? performance.now() : 0;
      try {
        const result = listener(packet);
        if (result !== undefined && result instanceof Promise) stage.watch(result, packet);
      } catch (error) {
        stage.fail(error, packet);
      }
      if (timed) stage.addSample(performance.now() - began);
    }
    packet.director = undefined;
    this.#count(packet);
  }

  #count({ outcome, dataStart, end }: PacketContext): void {
    const { tallies } = this;
    if (outcome === 'sent') tallies.sent.add(end - dataStart);
    else (outcome === 'blocked' ? tallies.blocked : tallies.lost).add(end - dataStart);
  }

  #release(stage: Stage): void {
    const { room } = stage;
    if (!room) return;
    stage.room = undefined;
    this.#remove(stage);
    const rest = this.#stages.filter((other) => Stage.compare(other, stage) >= 0);
    const latecomers = this.#stages.filter((other) => room.latecomers.has(other));
    for (const [index, packet] of room.packets.entries()) {
      const missed = latecomers.filter((other) => index < (room.latecomers.get(other) ?? 0));
      const { connection, isMaster } = packet.source;
      if (connection.isOpen && isMaster) this.#run(packet, missed.length === 0 ? rest : [...missed, ...rest]);
      else this.#count(packet);
    }
    if (room.turnedAway > 0) {
      stage.consumer.log.warn(
        { dropped: room.turnedAway },
        'More packets came during the upgrade than could wait',
      );
    }
  }

  #remove(stage: Stage): void {
    this.#arrange(this.#stages.filter((other) => other !== stage));
  }

  #arrange(stages: readonly Stage[]): void {
    this.#stages = stages;
    this.#unfiltered = stages.filter(({ protocols }) => protocols === 0);
    this.#filters = stages.reduce((all, { protocols }) => all | protocols, 0);
  }

  /** One array serves all the packets of a read. */
  #bytesOf(view: DataView): Uint8Array {
    if (view !== this.#view) {
      this.#view = view;
      this.#bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    }
    return this.#bytes;
  }

  /** Checks the altitude, and gives the stage that has kept it for this app, if one has. */
  #placeKeptFor(stage: Stage): Stage | undefined {
    const { role, altitude, consumer } = stage;
    if (!Number.isSafeInteger(altitude) || altitude < 0) {
      throw new CaravanError(
        'invalid',
        'bad-altitude',
        `An altitude is an integer from 0 up, not ${altitude}.`,
      );
    }
    const holder = this.#stages.findLast((other) => Stage.compare(other, stage) === 0);
    if (!holder || (holder.room && holder.consumer.app.id === consumer.app.id)) return holder;
    const message = `The ${role} altitude ${altitude} is taken by ${holder.consumer.id}; choose another.`;
    throw new CaravanError('conflict', 'altitude-taken', message);
  }
}
