import { randomUUID } from 'node:crypto';
import {
  Alerts,
  AuditLog,
  CaravanError,
  type ComponentContext,
  type ConfigOf,
  Controller,
  type Datapath,
  type Health,
  messageOf,
  optional,
  Serial,
  Systems,
  setting,
} from '@caravan/sdk';
import { Activate, Component, Context, inject, Reference } from '@caravan/sdk/decorators';
import { SwitchDao, Switches } from 'hm.api';
import { macOf, type Switch, type SwitchFields, type SwitchPage, type SwitchQuery } from 'hm.model';
import { normalised } from './addresses.ts';
import { Presence } from './presence.ts';

const TOPIC = 'hm.switch-state';
const SWEEP_MS = 10_000;
const config = {
  discover: setting.boolean({ default: true, description: 'Add a switch to the list when it connects' }),
};

@Component({ name: 'manager', provides: Switches, config })
export class SwitchManager implements Switches {
  @Reference(Systems) systems!: Systems;
  @Reference(Controller) controller!: Controller;
  @Reference(SwitchDao) dao!: SwitchDao;
  @Reference(optional(Alerts), { bind: 'declareTopic' }) alerts?: Alerts;
  @Reference(optional(AuditLog)) auditLog?: AuditLog;
  /** Each change reads and then writes, so changes take turns. */
  readonly #changes = new Serial();
  #health: Health = { status: 'OK' };

  constructor(
    @inject(Presence) private readonly presence: Presence,
    @inject(Context) private readonly context: ComponentContext<ConfigOf<typeof config>>,
  ) {}

  declareTopic(alerts: Alerts): void {
    alerts.topic(TOPIC, 'A monitored switch has turned ON or OFF');
  }

  @Activate start(): void {
    this.controller.onDatapath(({ type, datapath }) => {
      if (type === 'connected' || type === 'disconnected') this.#inBackground(() => this.#follow(datapath));
    });
    this.controller.onRole(({ datapath }) => this.#inBackground(() => this.#follow(datapath)));
    // Catches up on what happened while the app or the store was down.
    this.context.every(SWEEP_MS, () => this.#inBackground(() => this.#sweep()));
    this.context.addHealthCheck(() => this.#health);
  }

  find(query: SwitchQuery): Promise<SwitchPage> {
    return this.dao.find(normalised(query));
  }

  async get(id: string): Promise<Switch> {
    const device = await this.dao.get(id);
    if (device) return device;
    throw new CaravanError('not-found', 'no-such-switch', `There is no switch with the id ${id}.`);
  }

  create(fields: SwitchFields): Promise<Switch> {
    return this.#changes.run(() => this.#edit(unseen(fields), {}));
  }

  update(id: string, changes: Partial<SwitchFields>): Promise<Switch> {
    return this.#changes.run(async () => this.#edit(await this.get(id), changes));
  }

  remove(id: string): Promise<void> {
    return this.#changes.run(async () => this.dao.delete((await this.get(id)).id));
  }

  async #edit(device: Switch, changes: Partial<SwitchFields>): Promise<Switch> {
    // Only these three can be set, so a client may send back all that it read.
    const { mac_address, ip_address, friendly_name } = normalised({ ...device, ...changes });
    const other = await this.dao.withMac(mac_address);
    if (other && other.id !== device.id)
      throw new CaravanError('conflict', 'mac-taken', `${other.friendly_name} already has ${mac_address}.`);
    return this.#save(device, this.presence.now()({ ...device, mac_address, ip_address, friendly_name }));
  }

  async #follow({ dpid, remote, role, connected }: Datapath): Promise<void> {
    const mac_address = macOf(dpid);
    const known = await this.dao.withMac(mac_address);
    if (known) await this.#save(known, this.presence.now()(known));
    else if (connected && role === 'master' && this.context.config.discover)
      await this.#edit(unseen({ mac_address, ip_address: remote.address, friendly_name: dpid }), {});
  }

  async #sweep(): Promise<void> {
    const current = this.presence.now();
    for await (const device of this.dao.all()) await this.#save(device, current(device));
  }

  async #save(before: Switch, after: Switch): Promise<Switch> {
    if (after !== before) await this.dao.put(after);
    if (after.active_state === before.active_state) return after;
    const description = `${after.friendly_name} is ${after.active_state}`;
    const severity = after.active_state === 'ON' ? 'INFO' : 'WARNING';
    this.context.log.info(description);
    this.alerts?.raise({ topic: TOPIC, severity, description, subject: after.mac_address });
    this.auditLog?.record({ activity: 'Switch state', description });
    return after;
  }

  /** An error that escaped a listener would stop the app. This one shows in its health instead. */
  async #inBackground(change: () => Promise<void>): Promise<void> {
    try {
      await this.#changes.run(change);
      this.#health = { status: 'OK' };
    } catch (error) {
      this.#health = { status: 'WARN', reason: `Switch states may be out of date: ${messageOf(error)}` };
    }
  }
}

function unseen({ mac_address, ip_address, friendly_name }: SwitchFields): Switch {
  return { id: randomUUID(), mac_address, ip_address, friendly_name, active_state: 'OFF' };
}
