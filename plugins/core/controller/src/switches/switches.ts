import type { Socket } from 'node:net';
import { type Dpid, type Host, messageOf, parseDpid } from '@caravan/sdk';
import { switchErrors } from '../errors.ts';
import { QuietLog } from '../quiet-log.ts';
import type { Environment } from '../settings.ts';
import { Connection, type ConnectionOwner, type EventSink } from '../wire/connection.ts';
import { endpointText } from '../wire/listen.ts';
import type { Traffic } from '../wire/traffic.ts';
import { Turns } from '../wire/turns.ts';
import { EarlyEvents } from './early-events.ts';
import { identify } from './handshake.ts';
import { Switch, type SwitchObserver } from './switch.ts';

/** How long the holder of a dpid has to show that it is alive, when another connection claims it. */
const PROBE_TIMEOUT = 2000;

/** Every connection, from its first byte to its end, and the switches that they turn out to be. */
export class Switches implements ConnectionOwner {
  readonly #turns = new Turns();
  readonly #connections = new Set<Connection>();
  /** The switches that are being prepared, and those that are ready. */
  readonly #holders = new Map<Dpid, Switch>();
  readonly #awaitingStart = new Map<Connection, () => void>();
  readonly #ready = new Map<Dpid, Switch>();
  readonly #refusals: QuietLog;

  constructor(
    private readonly environment: Environment,
    private readonly host: Host,
    private readonly traffic: Traffic,
    private readonly observer: SwitchObserver,
    private readonly onTwin: (dpid: Dpid, problem: string) => void,
  ) {
    this.#refusals = new QuietLog(environment.log, () => environment.now());
  }

  list(): Switch[] {
    return [...this.#ready.values()].sort((a, b) => (a.datapath.dpid < b.datapath.dpid ? -1 : 1));
  }

  /** Those that this controller writes to, including the ones that apps have yet to hear of. */
  mastered(): Switch[] {
    return [...this.#holders.values()].filter(({ isMaster }) => isMaster);
  }

  find(dpid: Dpid): Switch | undefined {
    return this.#ready.get(dpid) ?? this.#ready.get(parseDpid(dpid));
  }

  get(dpid: Dpid): Switch {
    const found = this.find(dpid);
    if (!found) throw switchErrors.unknown(dpid);
    return found;
  }

  accept(socket: Socket): void {
    this.#connections.add(new Connection(socket, this, this.environment, this.traffic, this.#turns));
  }

  tick(): void {
    const now = this.environment.now();
    for (const connection of this.#connections) connection.tick(now);
    if (!this.host.started) return;
    for (const proceed of this.#awaitingStart.values()) proceed();
    this.#awaitingStart.clear();
  }

  closeAll(): void {
    for (const connection of this.#connections) connection.close('the controller is stopping');
  }

  greeted(connection: Connection): EventSink {
    const early = new EarlyEvents();
    this.#admit(connection, early).catch((error) => connection.close(messageOf(error)));
    return early;
  }

  closed(connection: Connection, reason: string): void {
    const { dpid } = connection;
    const holder = dpid === undefined ? undefined : this.#holders.get(dpid);
    const datapath = dpid === undefined ? undefined : this.#ready.get(dpid)?.datapath;
    this.#connections.delete(connection);
    this.#awaitingStart.delete(connection);
    if (holder) {
      this.#holders.delete(holder.datapath.dpid);
      this.#ready.delete(holder.datapath.dpid);
      this.observer.release(holder);
    }
    if (!datapath) {
      this.#refusals.warn({ peer: endpointText(connection.remote) }, `A handshake failed: ${reason}`);
      return;
    }
    connection.log.info({ dpid }, `Switch disconnected: ${reason}`);
    this.observer.datapath({ type: 'disconnected', datapath, reason });
  }

  async #admit(connection: Connection, early: EarlyEvents): Promise<void> {
    // Until every app has started, it is not known who is master or which flows belong on the switch.
    if (!this.host.started)
      await new Promise<void>((proceed) => this.#awaitingStart.set(connection, proceed));
    const identity = await identify(connection);
    const dpid = identity.features.datapath_id;
    for (let holder = this.#holders.get(dpid); holder; holder = this.#holders.get(dpid)) {
      await this.#evictIfDead(holder.connection, connection, dpid);
    }
    if (!connection.isOpen) return;
    const ready = new Switch(connection, identity, this.observer);
    this.#holders.set(dpid, ready);
    connection.dpid = dpid;
    await this.observer.prepare(ready);
    if (!connection.isOpen) return;

    ready.readyAt = this.environment.now();
    this.#ready.set(dpid, ready);
    connection.sink = ready;
    connection.log.info({ dpid, version: connection.version }, 'Switch connected');
    this.observer.datapath({ type: 'connected', datapath: ready.datapath });
    early.replay(ready);
  }

  /** A switch that reconnects takes over from its dead socket, but a twin never displaces a live one. */
  async #evictIfDead(holder: Connection, claimant: Connection, dpid: Dpid): Promise<void> {
    const { lastReadAt } = holder.channel;
    const alive = await holder.request({ type: 'echo_request' }, PROBE_TIMEOUT).then(
      () => true,
      () => holder.isOpen && holder.channel.lastReadAt > lastReadAt,
    );
    if (alive) {
      // Without the twin's port, which differs at each attempt, its alerts fold into one.
      const both = `${endpointText(holder.remote)} and ${claimant.remote.address}`;
      this.onTwin(
        dpid,
        `The switches at ${both} have the same dpid, ${dpid}. The second is refused; change its dpid.`,
      );
      throw new Error(`the switch at ${endpointText(holder.remote)} has the same dpid, ${dpid}; change one`);
    }
    holder.close('the switch has connected again');
  }
}
