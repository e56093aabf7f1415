import type { Datapath, DatapathEvent, Message, PortDescription } from '@caravan/sdk';
import type { Connection, EventSink } from '../wire/connection.ts';
import type { Identity } from './handshake.ts';

const MAX_PORTS = 65_536;

export interface SwitchObserver {
  packetIn(source: Switch, view: DataView, start: number, end: number): void;
  message(message: Message, datapath: Datapath): void;
  datapath(event: DatapathEvent): void;
}

/** A switch that has finished its handshake. Apps see only its `datapath`. */
export class Switch implements EventSink {
  readonly datapath: Datapath;
  readonly #ports: Map<number, PortDescription>;

  constructor(
    readonly connection: Connection,
    { features, description, ports }: Identity,
    readyAt: number,
    private readonly observer: SwitchObserver,
  ) {
    this.#ports = new Map(ports.map((port) => [port.port_no, port]));
    this.datapath = Object.freeze({
      dpid: features.datapath_id,
      version: connection.version,
      remote: connection.remote,
      readyAt,
      bufferCount: features.n_buffers,
      tableCount: features.n_tables,
      capabilities: features.capabilities,
      description,
      ports: this.#ports,
      get connected(): boolean {
        return connection.isOpen;
      },
      get lastMessageAt(): number {
        return connection.channel.lastReadAt;
      },
    });
  }

  packetIn(view: DataView, start: number, end: number): void {
    this.observer.packetIn(this, view, start, end);
  }

  message(message: Message): void {
    if (message.type === 'port_status') this.#updatePort(message);
    this.observer.message(message, this.datapath);
  }

  // The event follows from what we hold, since a status may repeat what the handshake already showed.
  #updatePort({ reason, desc: port }: Message<'port_status'>): void {
    const { datapath, observer } = this;
    const previous = this.#ports.get(port.port_no);
    if (reason === 'delete') {
      if (this.#ports.delete(port.port_no)) observer.datapath({ type: 'port-removed', datapath, port });
      return;
    }
    if (!previous && this.#ports.size >= MAX_PORTS) throw new Error(`it has more than ${MAX_PORTS} ports`);
    this.#ports.set(port.port_no, port);
    observer.datapath(
      previous ? { type: 'port-changed', datapath, port, previous } : { type: 'port-added', datapath, port },
    );
  }
}
