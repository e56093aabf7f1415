import {
  type Dynamic,
  type FlowAdjuster,
  type FlowAdjusters,
  type Mastership,
  WHOLE_PACKET,
} from '@caravan/sdk';
import type { Holdings } from './flows/holdings.ts';
import type { InitialFlows } from './flows/initial-flows.ts';
import type { Reaper } from './flows/reaper.ts';
import type { SwitchEvents } from './switches/events.ts';
import { Following } from './switches/following.ts';
import { unlessRefused } from './switches/handshake.ts';
import { Roles } from './switches/roles.ts';
import type { Switch } from './switches/switch.ts';

interface Parts {
  readonly mastership: Dynamic<Mastership>;
  readonly adjusters: Dynamic<FlowAdjusters>;
  readonly initialFlows: InitialFlows;
  readonly holdings: Holdings;
  readonly reaper: Reaper;
  readonly events: SwitchEvents;
}

/** Brings a switch's tables up to date whenever this controller becomes its master. Its flows stay. */
export class Steward {
  readonly roles: Roles;
  readonly #adjusters: Following<FlowAdjusters>;

  constructor(private readonly parts: Parts) {
    this.roles = new Roles(parts.mastership, (target) => this.#roleChanged(target));
    this.#adjusters = new Following(parts.adjusters, {
      follow: (service, target, isCurrent) =>
        service.follow(target.datapath, async (adjuster) => {
          if (isCurrent()) await this.#adjust(target, adjuster);
        }),
      // The flows stay as they are: the service may only be restarting, and the usual ones may not fit.
      abandon(target) {
        target.adjuster = undefined;
      },
    });
  }

  async prepare(target: Switch): Promise<void> {
    this.#adjusters.add(target);
    this.roles.add(target);
    if (target.isMaster) await this.#takeCharge(target);
  }

  release(target: Switch): void {
    this.roles.remove(target);
    this.#adjusters.remove(target);
  }

  async #adjust(target: Switch, adjuster: FlowAdjuster | undefined): Promise<void> {
    target.adjuster = adjuster;
    await this.parts.initialFlows.renew(target);
  }

  #roleChanged(target: Switch): void {
    const { connection, datapath } = target;
    connection.log.info({ dpid: datapath.dpid }, `This controller is now the switch's ${datapath.role}`);
    if (target.isMaster)
      this.#takeCharge(target).catch((err) => connection.log.warn({ err }, 'Could not set the switch up'));
    if (target.readyAt !== 0) this.parts.events.roles.emit({ datapath, role: datapath.role });
  }

  /** Resolves once the initial flows are in. What is outdated goes afterwards. */
  async #takeCharge(target: Switch): Promise<void> {
    const { connection } = target;
    const configured = connection.confirm([{ type: 'set_config', miss_send_len: WHOLE_PACKET }]);
    await Promise.all([
      unlessRefused(connection, 'take its configuration', configured),
      this.parts.initialFlows.install(target),
    ]);
    void this.#reconcile(target);
  }

  async #reconcile(target: Switch): Promise<void> {
    const { holdings, reaper, initialFlows } = this.parts;
    const { connection, datapath } = target;
    if (this.roles.inTeam) {
      await holdings
        .reload(datapath.dpid)
        .catch((err) => connection.log.warn({ err }, 'Could not read who owns its groups and meters'));
    }
    await Promise.all([reaper.reconcile(target), initialFlows.sweep(target)]);
  }
}
