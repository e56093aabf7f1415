import {
  CaravanError,
  comparePorts,
  type DaoOf,
  entity,
  PortNumber,
  parseDpid,
  parseInput,
  portKey,
  Serial,
  type Store,
  type SuppressedPorts,
  type SwitchPort,
  Type,
} from '@caravan/sdk';

export const MAX_PORTS_PER_CALL = 1000;
const MAX_PORTS = 100_000;

const SuppressedPort = entity({
  name: 'suppressed_ports',
  version: 1,
  fields: Type.Object({ id: Type.String(), dpid: Type.String(), port: PortNumber }),
  key: 'id',
});

export class Suppression implements SuppressedPorts {
  readonly #ports = new Map<string, SwitchPort>();
  onChange: (at: SwitchPort) => void = () => {};
  onStored: () => void = () => {};
  /** Set when another member has written to the store. */
  isStale = true;
  readonly #changes = new Serial();

  private constructor(private readonly dao: DaoOf<typeof SuppressedPort>) {}

  static async open(store: Store): Promise<Suppression> {
    const suppression = new Suppression(await store.open(SuppressedPort));
    await suppression.refresh();
    return suppression;
  }

  has(at: SwitchPort): boolean {
    return this.#ports.size > 0 && this.#ports.has(portKey(at));
  }

  list(): SwitchPort[] {
    return [...this.#ports.values()].sort(comparePorts);
  }

  add(given: readonly SwitchPort[]): Promise<void> {
    return this.#changes.run(async () => {
      const ports = [...checked(given)];
      if (this.#ports.size + ports.filter(([id]) => !this.#ports.has(id)).length > MAX_PORTS) {
        const message = `At most ${MAX_PORTS} ports can be suppressed; release some first.`;
        throw new CaravanError('conflict', 'too-many-suppressed-ports', message);
      }
      if (ports.length > 0) await this.dao.batch(ports.map(([id, at]) => ({ put: { id, ...at } })));
      for (const [id, at] of ports) this.#set(id, at, true);
      this.onStored();
    });
  }

  remove(given: readonly SwitchPort[]): Promise<void> {
    return this.#changes.run(async () => {
      const ports = [...checked(given)];
      if (ports.length > 0) await this.dao.batch(ports.map(([id]) => ({ delete: id })));
      for (const [id, at] of ports) this.#set(id, at, false);
      this.onStored();
    });
  }

  /** Reads the store, if it may hold something new. */
  async refresh(): Promise<void> {
    if (!this.isStale) return;
    this.isStale = false;
    await this.#changes
      .run(async () => {
        const stored = new Map<string, SwitchPort>();
        for await (const { id, dpid, port } of this.dao.scan()) stored.set(id, { dpid, port });
        for (const [id, at] of [...this.#ports, ...stored]) this.#set(id, at, stored.has(id));
      })
      .catch((error: unknown) => {
        this.isStale = true;
        throw error;
      });
  }

  #set(id: string, at: SwitchPort, isSuppressed: boolean): void {
    if (this.#ports.has(id) === isSuppressed) return;
    if (isSuppressed) this.#ports.set(id, at);
    else this.#ports.delete(id);
    this.onChange(at);
  }
}

function checked(given: readonly SwitchPort[]): Map<string, SwitchPort> {
  if (given.length > MAX_PORTS_PER_CALL) {
    const message = `One call takes at most ${MAX_PORTS_PER_CALL} ports, not ${given.length}; split it.`;
    throw new CaravanError('invalid', 'too-many-ports', message);
  }
  const ports = given.map(({ dpid, port }) => ({ dpid: parseInput(parseDpid, dpid), port }));
  return new Map(ports.map((at) => [portKey(at), at]));
}
