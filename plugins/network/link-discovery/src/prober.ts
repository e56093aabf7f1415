import {
  Action,
  CaravanError,
  type ComponentContext,
  type Controller,
  type Dpid,
  type Mac,
  type MessageDraft,
  Port,
  type SwitchPort,
} from '@caravan/sdk';
import { MAX_AGE_MS, type ProbeType, writeProbe } from './probe-codec.ts';
import { PORTS_PER_TURN, SendWindow } from './send-window.ts';

const TYPES: readonly ProbeType[] = ['direct', 'multi-hop'];

export interface ProbedPort extends SwitchPort {
  readonly mac: Mac;
}

const isSlowness = (error: unknown): boolean =>
  error instanceof CaravanError && (error.code === 'switch-timeout' || error.code === 'switch-busy');

/** Sends probes. No method rejects. */
export class Prober {
  readonly #window: SendWindow;

  constructor(
    private readonly controller: Controller,
    private readonly context: ComponentContext,
    private readonly key: () => Uint8Array,
  ) {
    this.#window = new SendWindow(context);
  }

  /** For each switch that connects. */
  noteArrival(): void {
    this.#window.noteArrival();
  }

  /** Resolves with true once the switch has sent them all. Routine probes give way to all others. */
  async send(dpid: Dpid, ports: readonly ProbedPort[], { routine = false } = {}): Promise<boolean> {
    try {
      for (let first = 0; first < ports.length; first += PORTS_PER_TURN) {
        const some = ports.slice(first, first + PORTS_PER_TURN);
        await this.#window.pass(some.length, routine, () => this.#write(dpid, some));
      }
      return true;
    } catch (err) {
      this.context.log.debug({ err, dpid }, 'Could not send probes');
      return false;
    }
  }

  /**
   * Probes a link, if its start is ours, and waits until the switch at its end has caught up. False if silence
   * would prove nothing, because a switch or this controller was too slow.
   */
  async poll(from: ProbedPort | undefined, to: Dpid): Promise<boolean> {
    let sentAt = this.context.now();
    try {
      if (from) {
        await this.#window.pass(1, false, () => {
          sentAt = this.context.now();
          return this.#write(from.dpid, [from]);
        });
      }
      await this.controller.confirm(to, []);
      return this.context.now() - sentAt <= MAX_AGE_MS;
    } catch (err) {
      this.context.log.debug({ err, from, to }, 'Could not poll a link');
      return !isSlowness(err);
    }
  }

  async #write(dpid: Dpid, ports: readonly ProbedPort[]): Promise<void> {
    await this.controller.confirm(
      dpid,
      ports.flatMap((port) => this.#probesFrom(port)),
    );
  }

  #probesFrom(from: ProbedPort): MessageDraft[] {
    const actions = [Action.output(from.port)];
    return TYPES.map((type) => {
      const data = writeProbe({ from, type }, from.mac, this.key(), this.context.now());
      return { type: 'packet_out', in_port: Port.CONTROLLER, actions, data };
    });
  }
}
