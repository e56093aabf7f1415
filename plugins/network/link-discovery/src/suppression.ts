import {
  CaravanError,
  comparePorts,
  type DaoOf,
  entity,
  PortNumber,
  parseDpid,
  parseInput,
  portKey,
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

  private constructor(private readonly dao: DaoOf<typeof SuppressedPort>) {}

  static async open(store: Store): Promise<Suppression> {
    const suppression = new Suppression(await store.open(SuppressedPort));
    for await (const { id, dpid, port } of suppression.dao.scan()) suppression.#ports.set(id, { dpid, port });
    return suppression;
  }

  has(at: SwitchPort): boolean {
    return this.#ports.size > 0 && this.#ports.has(portKey(at));
  }

  list(): SwitchPort[] {
    return [...this.#ports.values()].sort(comparePorts);
  }

  async add(given: readonly SwitchPort[]): Promise<void> {
    const ports = [...checked(given)].filter(([id]) => !this.#ports.has(id));
    if (this.#ports.size + ports.length > MAX_PORTS) {
      const message = `At most ${MAX_PORTS} ports can be suppressed; release some first.`;
      throw new CaravanError('conflict', 'too-many-suppressed-ports', message);
    }
    if (ports.length > 0) await this.dao.batch(ports.map(([id, at]) => ({ put: { id, ...at } })));
    for (const [id, at] of ports) {
      this.#ports.set(id, at);
      this.onChange(at);
    }
  }

  async remove(given: readonly SwitchPort[]): Promise<void> {
    const ports = [...checked(given)].filter(([id]) => this.#ports.has(id));
    if (ports.length > 0) await this.dao.batch(ports.map(([id]) => ({ delete: id })));
    for (const [id, at] of ports) if (this.#ports.delete(id)) this.onChange(at);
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
