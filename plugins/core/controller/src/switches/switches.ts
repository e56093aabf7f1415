import type { Socket } from 'node:net';
import { type Dpid, messageOf, parseDpid } from '@caravan/sdk';
import { switchErrors } from '../errors.ts';
import { QuietLog } from '../quiet-log.ts';
import type { Environment } from '../settings.ts';
import { Connection, type ConnectionOwner, type EventSink } from '../wire/connection.ts';
import { endpointText } from '../wire/listen.ts';
import { EarlyEvents } from './early-events.ts';
import { identify, prepare } from './handshake.ts';
import { Switch, type SwitchObserver } from './switch.ts';

/** How long the holder of a dpid has to show that it is alive, when another connection claims it. */
const PROBE_TIMEOUT = 2000;

/** Every connection, from its first byte to its end, and the switches that they turn out to be. */
export class Switches implements ConnectionOwner {
  /** With the dpid that each holds, once it does. */
  readonly #connections = new Map<Connection, Dpid | undefined>();
  readonly #holders = new Map<Dpid, Connection>();
  readonly #ready = new Map<Dpid, Switch>();
  readonly #refusals: QuietLog;

  constructor(
    private readonly environment: Environment,
    private readonly observer: SwitchObserver,
  ) {
    this.#refusals = new QuietLog(environment.log, () => environment.now());
  }

  list(): Switch[] {
    return [...this.#ready.values()].sort((a, b) => (a.datapath.dpid < b.datapath.dpid ? -1 : 1));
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
    this.#connections.set(new Connection(socket, this, this.environment), undefined);
  }

  tick(): void {
    const now = this.environment.now();
    for (const connection of this.#connections.keys()) connection.tick(now);
  }

  closeAll(): void {
    for (const connection of this.#connections.keys()) connection.close('the controller is stopping');
  }

  greeted(connection: Connection): EventSink {
    const early = new EarlyEvents();
    this.#admit(connection, early).catch((error) => connection.close(messageOf(error)));
    return early;
  }

  closed(connection: Connection, reason: string): void {
    const dpid = this.#connections.get(connection);
    const datapath = dpid === undefined ? undefined : this.#ready.get(dpid)?.datapath;
    this.#connections.delete(connection);
    if (dpid !== undefined) this.#holders.delete(dpid);
    if (!datapath) {
      this.#refusals.warn({ peer: endpointText(connection.remote) }, `A handshake failed: ${reason}`);
      return;
    }
    this.#ready.delete(datapath.dpid);
    connection.log.info({ dpid }, `Switch disconnected: ${reason}`);
    this.observer.datapath({ type: 'disconnected', datapath, reason });
  }

  async #admit(connection: Connection, early: EarlyEvents): Promise<void> {
    const identity = await identify(connection);
    const dpid = identity.features.datapath_id;
    for (let holder = this.#holders.get(dpid); holder; holder = this.#holders.get(dpid)) {
      await this.#evictIfDead(holder, dpid);
    }
    if (!connection.isOpen) return;
    this.#holders.set(dpid, connection);
    this.#connections.set(connection, dpid);
    await prepare(connection);
    if (!connection.isOpen) return;

    const ready = new Switch(connection, identity, this.environment.now(), this.observer);
    this.#ready.set(dpid, ready);
    connection.sink = ready;
    connection.log.info({ dpid, version: connection.version }, 'Switch connected');
    this.observer.datapath({ type: 'connected', datapath: ready.datapath });
    early.replay(ready);
  }

  /** A switch that reconnects takes over from its dead socket, but a twin never displaces a live one. */
  async #evictIfDead(holder: Connection, dpid: Dpid): Promise<void> {
    const { lastReadAt } = holder.channel;
    const alive = await holder.request({ type: 'echo_request' }, PROBE_TIMEOUT).then(
      () => true,
      () => holder.isOpen && holder.channel.lastReadAt > lastReadAt,
    );
    if (alive) {
      throw new Error(`the switch at ${endpointText(holder.remote)} has the same dpid, ${dpid}; change one`);
    }
    holder.close('the switch has connected again');
  }
}
