import {
  Backups,
  type ComponentContext,
  type ConfigOf,
  Controller,
  type Disposable,
  type Dpid,
  type Mac,
  Metrics,
  messageOf,
  optional,
  setting,
  type Timer,
} from '@caravan/sdk';
import { Activate, Component, Context, inject, Modified, Reference } from '@caravan/sdk/decorators';
import { Latencies } from 'hm.api';
import { macOf, type Sample } from 'hm.model';
import { History } from './history.ts';

const config = {
  interval: setting.integer({
    default: 5,
    minimum: 1,
    maximum: 3600,
    description: 'Seconds between echo requests to each switch',
  }),
};

@Component({ name: 'probe', provides: Latencies, config })
export class LatencyProbe implements Latencies {
  @Reference(Controller) controller!: Controller;
  @Reference(optional(Metrics), { bind: 'createMetric' }) metrics?: Metrics;
  @Reference(optional(Backups), { bind: 'joinBackups' }) backups?: Backups;
  #metric?: Timer;
  #rounds?: Disposable;

  constructor(
    @inject(History) private readonly history: History,
    @inject(Context) private readonly context: ComponentContext<ConfigOf<typeof config>>,
  ) {}

  createMetric(metrics: Metrics): void {
    this.#metric = metrics.timer({ name: 'echo.latency', description: 'The round trip of an OpenFlow echo' });
  }

  joinBackups(backups: Backups): Promise<void> {
    return backups.register(this.history);
  }

  /** With `@Modified`, a new interval does not restart the component, so the history stays. */
  @Activate @Modified schedule(): void {
    this.#rounds?.dispose();
    this.#rounds = this.context.every(this.context.config.interval * 1000, () => {
      const mastered = this.controller.datapaths().filter(({ role }) => role === 'master');
      return Promise.all(mastered.map(({ dpid }) => this.#measure(dpid)));
    });
  }

  of(mac: Mac): readonly Sample[] {
    return this.history.of(mac);
  }

  async #measure(dpid: Dpid): Promise<void> {
    const sent = performance.now();
    try {
      await this.controller.request(dpid, { type: 'echo_request' });
    } catch (error) {
      return this.context.log.debug({ dpid }, `No echo: ${messageOf(error)}`);
    }
    const milliseconds = performance.now() - sent;
    this.#metric?.update(milliseconds);
    this.history.add(macOf(dpid), { time: this.context.now(), milliseconds });
  }
}
