import { type Mac, MultiMap, type Nodes, portKey, type SwitchPort, samePort } from '@caravan/sdk';

const MAX_STATIONS = 200_000;
const MAX_PER_PORT = 16_384;

export const stationKey = (mac: Mac, vid: number): string => `${vid}/${mac}`;

/**
 * Where each MAC was last seen. The node table is not enough: it lacks hosts without an address, those that
 * never use ARP, and those on a bridge between switches.
 */
export class Stations {
  readonly #places = new Map<string, SwitchPort>();
  readonly #byPort = new MultiMap<string, string>();

  /** @param onChange hears of a station that has appeared, moved or gone */
  constructor(
    private readonly nodes: () => Nodes | undefined,
    private readonly onChange: (key: string) => void,
  ) {}

  locate(mac: Mac, vid: number): SwitchPort | undefined {
    return this.#places.get(stationKey(mac, vid)) ?? this.nodes()?.list({ mac, vid })[0];
  }

  *all(): Generator<{ mac: Mac; vid: number; at: SwitchPort }> {
    for (const [key, at] of this.#places) {
      const [vid, mac] = key.split('/') as [string, Mac];
      yield { mac, vid: Number(vid), at };
    }
  }

  /** False if it was known to be there. */
  learn(mac: Mac, vid: number, { dpid, port }: SwitchPort): boolean {
    const [key, at] = [stationKey(mac, vid), { dpid, port }];
    const known = this.#places.get(key);
    if (known && samePort(known, at)) return false;
    this.#forget(key);
    // A host that invents MACs pushes out only its own port's.
    if (this.#byPort.count(portKey(at)) >= MAX_PER_PORT) {
      for (const other of this.#byPort.get(portKey(at))) this.#forget(other);
    }
    if (this.#places.size >= MAX_STATIONS) this.#forget(this.#places.keys().next().value as string);
    this.#places.set(key, at);
    this.#byPort.add(portKey(at), key);
    this.onChange(key);
    return true;
  }

  clearPort(at: SwitchPort): void {
    for (const key of this.#byPort.get(portKey(at))) {
      this.#forget(key);
      this.onChange(key);
    }
  }

  #forget(key: string): void {
    const at = this.#places.get(key);
    if (at) this.#byPort.delete(portKey(at), key);
    this.#places.delete(key);
  }
}
