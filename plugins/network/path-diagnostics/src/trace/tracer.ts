import {
  Action,
  CaravanError,
  type ComponentContext,
  type Dpid,
  Frame,
  type FrameLayers,
  NO_BUFFER,
  type PacketIn,
  type PacketTrace,
  Port,
  portKey,
  type TraceStart,
} from '@caravan/sdk';
import type { Expectations } from '../expectations.ts';
import { isCopyOf, testFrame } from '../test-frame.ts';
import { type Evidence, Judge, type Sighting } from './judge.ts';
import { arrivals, type Network, type Passage, passageKey } from './network.ts';
import { Survey } from './survey.ts';

const MAX_WAITING = 16;
/** How long switches get to report a packet. */
const PATIENCE_MS = 300;
/** A switch's cache can lag behind its tables, so one missing report proves nothing. */
const ATTEMPTS = 3;
/** Above every other advisor, so that all of them see the hint. */
const ALTITUDE = Number.MAX_SAFE_INTEGER - 1;

type Context = Pick<ComponentContext, 'after' | 'scope'>;
type Setting = Omit<Evidence, 'sightings'>;

const passageOf = ({ datapath, inPort, frame }: PacketIn): Passage => ({
  dpid: datapath.dpid,
  port: inPort,
  frame,
});

export class Tracer {
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  /** Ends the current wait for reports. */
  #wake: (() => void) | undefined;

  constructor(
    private readonly network: Network,
    private readonly expectations: Expectations,
    private readonly context: Context,
  ) {
    context.scope.signal.addEventListener('abort', () => this.#wake?.());
  }

  /** One at a time, since the posts of two traces would shadow each other. */
  async trace(packet: FrameLayers, given?: TraceStart): Promise<PacketTrace> {
    const frame = testFrame(packet);
    const start = given ?? { into: this.expectations.host(frame, 'src') };
    const { dpid, port } = 'into' in start ? start.into : start.outOf;
    if (!this.network.controller.get(dpid).ports.has(port))
      throw new CaravanError('not-found', 'port-unknown', `The switch ${dpid} has no port ${port}.`);
    if (this.#waiting >= MAX_WAITING) {
      const message = `${MAX_WAITING} traces are under way. Try again when they have finished.`;
      throw new CaravanError('throttled', 'too-many-traces', message, { details: { retryAfter: 1 } });
    }
    this.#waiting++;
    const trace = this.#queue.then(async () => {
      const first = await this.#round(packet, frame, start);
      // A director may have laid flows, which the posts know nothing of.
      const wasSentOn = first.hops.some(({ handledBy }) => handledBy) && first.outcome !== 'blocked';
      return wasSentOn ? this.#round(packet, frame, start) : first;
    });
    this.#queue = trace.catch(() => undefined).then(() => this.#waiting--);
    return trace;
  }

  /** Listens only while it runs, so packets cost nothing here at other times. */
  async #round(packet: FrameLayers, frame: Frame, start: TraceStart): Promise<PacketTrace> {
    this.#checkRunning();
    const { network, expectations } = this;
    const survey = new Survey(network);
    const entries =
      'into' in start ? [{ ...start.into, frame }] : arrivals(network, { ...start.outOf, frame });
    const expected = (entries[0] && expectations.findPath(frame, entries[0].dpid)) ?? [];
    const setting = { survey, expected, destination: expectations.findHost(frame, 'dst') };
    const advisor = network.packets.advise({ altitude: ALTITUDE }, (packetIn) => {
      if (survey.isPostCopy(passageOf(packetIn))) packetIn.addHint({ type: 'test-packet' });
    });
    try {
      await survey.watch([
        ...entries,
        ...expected.slice(1).map(({ dpid, inPort }) => ({ dpid, port: inPort, frame })),
      ]);
      for (let attempt = 1; ; attempt++) {
        const trace = await this.#send(testFrame(packet), start, setting);
        const wasSentOn = trace.hops.some(({ handledBy }) => handledBy);
        if (trace.outcome !== 'lost' || wasSentOn || attempt === ATTEMPTS) return trace;
      }
    } finally {
      await survey.removePosts();
      await advisor.dispose();
    }
  }

  async #send(frame: Frame, start: TraceStart, setting: Setting): Promise<PacketTrace> {
    const sightings = new Map<string, Sighting>();
    const seenAt = new Set<Dpid>();
    let isLate = false;
    const { packets, masters } = this.network;
    await masters.watch(frame.bytes);
    this.#checkRunning();
    const note = (at: Passage, seen: Omit<Sighting, 'frame'>): void => {
      if (!isCopyOf(frame, at.frame)) return;
      const { outcome, handledBy, actions } = seen;
      const key = setting.survey.isPostCopy(at) ? passageKey(at) : portKey(at);
      if (!sightings.has(key)) sightings.set(key, { frame: at.frame, outcome, handledBy, actions });
      seenAt.add(at.dpid);
      this.#wake?.();
    };
    const observer = packets.observe({ altitude: ALTITUDE }, (packetIn) =>
      note(passageOf(packetIn), packetIn),
    );
    masters.onSighting = (seen) =>
      note({ dpid: seen.dpid, port: seen.inPort, frame: new Frame(seen.data) }, seen);
    const timer = this.context.after(PATIENCE_MS, () => {
      isLate = true;
      this.#wake?.();
    });
    try {
      await this.#inject(frame, start);
      for (;;) {
        const news = new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        this.#checkRunning();
        const isFinal = isLate;
        const judge = new Judge(this.network, { ...setting, sightings });
        const ending = await ('into' in start
          ? judge.enter({ ...start.into, frame })
          : judge.leave({ ...start.outOf, frame }));
        if (isFinal || !judge.isWaiting) return { ...ending, seenAt: [...seenAt] };
        await news;
      }
    } finally {
      masters.onSighting = undefined;
      await timer.dispose();
      await observer.dispose();
    }
  }

  #inject({ bytes: data }: Frame, start: TraceStart): Promise<void> {
    const [dpid, in_port, to] =
      'into' in start
        ? [start.into.dpid, start.into.port, Port.TABLE]
        : [start.outOf.dpid, Port.CONTROLLER, start.outOf.port];
    return this.network.masters.write(dpid, {
      type: 'packet_out',
      buffer_id: NO_BUFFER,
      in_port,
      actions: [Action.output(to)],
      data,
    });
  }

  #checkRunning(): void {
    if (this.context.scope.signal.aborted)
      throw new CaravanError(
        'unavailable',
        'diagnostics-stopped',
        'Path diagnostics stopped during the trace.',
      );
  }
}
