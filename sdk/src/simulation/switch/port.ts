import type { Flags, PortConfig, PortDescription, PortFeature, PortStats } from '@caravan/openflow';
import type { Frame, Mac } from '@caravan/packet';
import type { Cable, CableEnd } from '../cable.ts';
import { durationSince } from '../time.ts';
import { Counter } from './counter.ts';
import type { Datapath } from './datapath.ts';

const FEATURES: Flags<PortFeature> = ['10gb_fd', 'copper'];
const SPEED_KBPS = 10_000_000;
const NO_ERRORS = {
  rx_errors: 0n,
  tx_errors: 0n,
  rx_frame_err: 0n,
  rx_over_err: 0n,
  rx_crc_err: 0n,
  collisions: 0n,
};

export class SwitchPort implements CableEnd {
  cable: Cable | undefined;
  config: Flags<PortConfig> = [];
  readonly #received = new Counter();
  readonly #sent = new Counter();
  readonly #addedAt: number;
  #droppedIn = 0;
  #droppedOut = 0;
  #reported = 'false';

  constructor(
    private readonly datapath: Datapath,
    readonly number: number,
    readonly name: string,
    readonly mac: Mac,
  ) {
    this.#addedAt = datapath.clock.now();
  }

  get isPowered(): boolean {
    return this.datapath.running && !this.config.includes('port_down');
  }

  get isUp(): boolean {
    return this.cable?.hasCarrier ?? false;
  }

  /** Tells the controllers, if there is anything new. */
  changed(): void {
    const state = [this.isUp, ...this.config].join();
    if (state === this.#reported) return;
    this.#reported = state;
    this.datapath.portChanged(this, 'modify');
  }

  receive(frame: Frame): void {
    this.#received.count(frame.bytes.length);
    if (this.config.includes('no_recv')) this.#droppedIn++;
    else this.datapath.receive(frame, this.number);
  }

  transmit(frame: Frame): void {
    if (this.config.includes('no_fwd') || !this.cable?.send(this, frame)) this.#droppedOut++;
    else this.#sent.count(frame.bytes.length);
  }

  get description(): PortDescription {
    const is10 = this.datapath.version === '1.0';
    return {
      port_no: this.number,
      hw_addr: this.mac,
      name: this.name.slice(-15),
      config: this.config,
      state: this.isUp ? (is10 ? [] : ['live']) : ['link_down'],
      curr: FEATURES,
      advertised: FEATURES,
      supported: FEATURES,
      peer: [],
      curr_speed: SPEED_KBPS,
      max_speed: SPEED_KBPS,
    };
  }

  get stats(): PortStats {
    return {
      port_no: this.number,
      rx_packets: BigInt(this.#received.packets),
      tx_packets: BigInt(this.#sent.packets),
      rx_bytes: BigInt(this.#received.bytes),
      tx_bytes: BigInt(this.#sent.bytes),
      rx_dropped: BigInt(this.#droppedIn),
      tx_dropped: BigInt(this.#droppedOut),
      ...NO_ERRORS,
      ...durationSince(this.#addedAt, this.datapath.clock.now()),
    };
  }
}
