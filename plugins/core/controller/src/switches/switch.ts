import type { Datapath, DatapathEvent, FlowAdjuster, Message, PortDescription } from '@caravan/sdk';
import { Pipeline } from '../flows/pipeline.ts';
import type { Connection, EventSink } from '../wire/connection.ts';
import type { Identity } from './handshake.ts';

const MAX_PORTS = 65_536;

export interface SwitchObserver {
  /** Sets up a switch that apps have yet to hear of. Rejecting disconnects it. */
  prepare(target: Switch): Promise<void>;
  /** Follows every `prepare`, however far that got. */
  release(target: Switch): void;
  packetIn(source: Switch, view: DataView, start: number, end: number): void;
  message(message: Message, datapath: Datapath): void;
  datapath(event: DatapathEvent): void;
}

/** A switch that has identified itself. Apps see only its `datapath`. */
export class Switch implements EventSink {
  readonly datapath: Datapath;
  readonly pipeline: Pipeline;
  adjuster: FlowAdjuster | undefined;
  isMaster = false;
  /** When apps were told of it; 0 until then. */
  readyAt = 0;
  readonly #ports: Map<number, PortDescription>;

  constructor(
    readonly connection: Connection,
    { features, description, ports, tables }: Identity,
    private readonly observer: SwitchObserver,
  ) {
    this.#ports = new Map(ports.map((port) => [port.port_no, port]));
    this.pipeline = new Pipeline(tables);
    const self = this;
    this.datapath = Object.freeze({
      dpid: features.datapath_id,
      version: connection.version,
      remote: connection.remote,
      bufferCount: features.n_buffers,
      tableCount: features.n_tables,
      capabilities: features.capabilities,
      description,
      tables,
      ports: this.#ports,
      get readyAt(): number {
        return self.readyAt;
      },
      get role(): Datapath['role'] {
        return self.isMaster ? 'master' : 'slave';
      },
      get connected(): boolean {
        return connection.isOpen;
      },
      get lastMessageAt(): number {
        return connection.channel.lastReadAt;
      },
    });
  }

  /** Whether flows go to it just as they were written. */
  get takesFlowsAsWritten(): boolean {
    return this.pipeline.isTrivial && this.adjuster?.adjust === undefined;
  }

  packetIn(view: DataView, start: number, end: number): void {
    if (this.isMaster) this.observer.packetIn(this, view, start, end);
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
