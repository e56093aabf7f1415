import { setImmediate } from 'node:timers/promises';
import {
  Action,
  type ComponentContext,
  type Controller,
  type Dpid,
  type Mac,
  type MessageDraft,
  Port,
  type SwitchPort,
} from '@caravan/sdk';
import { type ProbeType, writeProbe } from './probe-codec.ts';

const TYPES: readonly ProbeType[] = ['direct', 'multi-hop'];
const PORTS_PER_TURN = 128;

export interface ProbedPort extends SwitchPort {
  readonly mac: Mac;
}

/** Sends probes, a few in each turn of the event loop, so that a large network cannot hold it up. */
export class Prober {
  #turn: Promise<unknown> = Promise.resolve();
  #portsThisTurn = 0;

  constructor(
    private readonly controller: Controller,
    private readonly context: ComponentContext,
    private readonly key: () => Uint8Array,
  ) {}

  /** Resolves with true once the switch has sent them all. Never rejects. */
  async send(dpid: Dpid, ports: readonly ProbedPort[]): Promise<boolean> {
    try {
      for (let first = 0; first < ports.length; first += PORTS_PER_TURN) {
        const some = ports.slice(first, first + PORTS_PER_TURN);
        await this.#turnFor(some.length);
        await this.controller.confirm(
          dpid,
          some.flatMap((port) => this.#probesFrom(port)),
        );
      }
      return true;
    } catch (err) {
      this.context.log.debug({ err, dpid }, 'Could not send probes');
      return false;
    }
  }

  #turnFor(ports: number): Promise<unknown> {
    this.#portsThisTurn += ports;
    if (this.#portsThisTurn > PORTS_PER_TURN) {
      this.#portsThisTurn = ports;
      this.#turn = this.#turn.then(() => setImmediate());
    }
    return this.#turn;
  }

  #probesFrom(from: ProbedPort): MessageDraft[] {
    const actions = [Action.output(from.port)];
    return TYPES.map((type) => {
      const data = writeProbe({ from, type }, from.mac, this.key(), this.context.now());
      return { type: 'packet_out', in_port: Port.CONTROLLER, actions, data };
    });
  }
}
