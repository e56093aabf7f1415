import {
  type ComponentContext,
  type Datapath,
  EthType,
  FLOOD_ECHO_HINT,
  type IpAddress,
  isMulticastMac,
  Links,
  MacTable,
  type NetworkNode,
  NodeSupplier,
  Nodes,
  type PacketIn,
  portKey,
  samePort,
} from '@caravan/sdk';

/** Well below the shortest age, which is a minute. */
const RECENT_MS = 10_000;
const WAIT_MS = 2000;
const MAX_WAITING = 4096;
const [ARP_SENDER_AT, IPV4_SOURCE_AT, IPV6_SOURCE_AT] = [14, 12, 8];
/** Unspecified, loopback, multicast and broadcast addresses. */
const NO_HOST = /^(0\.|127\.|2(2[4-9]|[3-5]\d)\.|::1?$|ff[0-9a-f]{2}:)/;

export const learnerNeeds = { links: Links, nodes: Nodes, supplier: NodeSupplier };

interface Sighting {
  readonly node: NetworkNode;
  readonly seenAt: number;
}

interface Services {
  readonly links: Links;
  readonly nodes: Nodes;
  readonly supplier: NodeSupplier;
}

/** Turns sightings into nodes, on edge ports only. One on a port that is still being searched waits. */
export class Learner {
  /** By source MAC, a digest of where it was seen and with which address. */
  readonly #recent = new MacTable();
  readonly #serials = new WeakMap<Datapath, number>();
  #nextSerial = 1;
  /** By port. */
  readonly #waiting = new Map<string, Sighting[]>();
  #waitingCount = 0;

  /** @param minutes how long a node lasts */
  constructor(
    private readonly services: Services,
    private readonly context: ComponentContext,
    private readonly minutes: () => number,
  ) {
    context.every(RECENT_MS, () => {
      this.#recent.clear();
      for (const [key, sightings] of this.#waiting) {
        if (sightings.every(({ seenAt }) => context.now() - seenAt > WAIT_MS)) this.#take(key);
      }
    });
    services.nodes.onChange(({ type }) => {
      if (type !== 'node-added') this.#recent.clear();
    });
    services.links.onChange((event) => {
      if (event.type !== 'port-role') return;
      this.#recent.clear();
      for (const { node, seenAt } of this.#take(portKey(event.at))) {
        if (event.role === 'edge' && context.now() - seenAt <= WAIT_MS) this.#report(node);
      }
    });
    // The age is read at each report, so a change keeps what has been learned.
    context.onModified(() => this.#recent.clear());
  }

  /** Whether this ARP or IP packet's sender was just seen there, with that address. It decodes no layer. */
  isFamiliar(packet: PacketIn): boolean {
    const { data, datapath, sourceKey } = packet;
    let digest = mix(mix(0, this.#serialOf(datapath)), packet.inPort);
    let at = 12;
    for (; isTag(u16(data, at)); at += 4) digest = mix(digest, u16(data, at + 2));
    const type = u16(data, at);
    const start =
      at +
      2 +
      (type === EthType.ARP ? ARP_SENDER_AT : type === EthType.IPV4 ? IPV4_SOURCE_AT : IPV6_SOURCE_AT);
    const end = start + (type === EthType.IPV6 ? 16 : 4);
    for (let index = start; index < end; index += 2) digest = mix(digest, u16(data, index));
    if (this.#recent.get(sourceKey) === digest >>> 0) return true;
    this.#recent.set(sourceKey, digest);
    return false;
  }

  /** Where the packet's sender is, unless it only passed by there. */
  senderOf({ frame, datapath: { dpid }, inPort, hints }: PacketIn): Omit<NetworkNode, 'ip'> | undefined {
    const mac = frame.ethernet?.src;
    if (!mac || isMulticastMac(mac) || inPort < 1 || inPort > 0xfffffffe) return undefined;
    if (this.services.links.roleOf(dpid, inPort) === 'infrastructure') return undefined;
    if (hints.some(({ type }) => type === FLOOD_ECHO_HINT || type === 'test-packet')) return undefined;
    return { mac, vid: frame.vlans[0]?.vid ?? 0, dpid, port: inPort };
  }

  learnSender(packet: PacketIn, ip: IpAddress | undefined): void {
    const sender = this.senderOf(packet);
    if (sender && ip !== undefined) this.learn({ ...sender, ip });
  }

  learn(node: NetworkNode): void {
    if (NO_HOST.test(node.ip)) return;
    if (this.services.links.roleOf(node.dpid, node.port) !== 'unknown') this.#report(node);
    else if (this.#waitingCount < MAX_WAITING) {
      const sightings = this.#waiting.get(portKey(node)) ?? [];
      sightings.push({ node, seenAt: this.context.now() });
      this.#waiting.set(portKey(node), sightings);
      this.#waitingCount++;
    }
  }

  #report(node: NetworkNode): void {
    const known = this.services.nodes.find(node.ip, node.vid);
    // A host that seems to move may have been heard across a link that is not yet known.
    if (known && !samePort(known, node)) this.services.links.probe(node);
    this.services.supplier.report(node, this.minutes() * 60_000);
  }

  #take(key: string): Sighting[] {
    const sightings = this.#waiting.get(key) ?? [];
    this.#waiting.delete(key);
    this.#waitingCount -= sightings.length;
    return sightings;
  }

  #serialOf(datapath: Datapath): number {
    const known = this.#serials.get(datapath);
    if (known !== undefined) return known;
    this.#serials.set(datapath, this.#nextSerial);
    return this.#nextSerial++;
  }
}

const isTag = (type: number): boolean => type === EthType.VLAN || type === EthType.QINQ;
const u16 = (data: Uint8Array, at: number): number => ((data[at] ?? 0) << 8) | (data[at + 1] ?? 0);

function mix(digest: number, value: number): number {
  const product = Math.imul(digest ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}
