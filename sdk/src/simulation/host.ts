import {
  ArpOp,
  BROADCAST_MAC,
  buildFrame,
  Frame,
  type FrameLayers,
  type IpAddress,
  ipFamily,
  ipFromBytes,
  ipToBytes,
  isMulticastMac,
  type Mac,
  parseIp,
  parseIpv4,
  parseIpv6,
  parseMac,
  readMac,
} from '@caravan/packet';
import { ipv4Of, ipv6Of, macOf } from './addresses.ts';
import { Cable, type CableEnd, type Transit } from './cable.ts';
import type { HostSpec, Place, ReachOptions, SimulatedHost } from './model.ts';
import type { Switch } from './switch/switch.ts';

const ECHO = { icmp: { request: 8, reply: 0 }, icmpv6: { request: 128, reply: 129 } } as const;
const KEPT_FRAMES = 32;
const DEFAULT_TIMEOUT_MS = 1000;
const ASK_AGAIN_MS = 250;

/** The IPv6 group, and its MAC, in which the owner of an address listens for solicitations. */
function solicitedNode(ip: IpAddress): { readonly group: IpAddress; readonly mac: Mac } {
  const group = ipToBytes('ff02::1:ff00:0');
  group.set(ipToBytes(ip).subarray(13), 13);
  return { group: ipFromBytes(group), mac: readMac(Uint8Array.of(0x33, 0x33, ...group.subarray(12)), 0) };
}

export class Host implements SimulatedHost, CableEnd {
  readonly name: string;
  readonly mac: Mac;
  readonly ip: IpAddress;
  readonly ipv6: IpAddress;
  readonly vlan: number | undefined;
  readonly isPowered = true;
  readonly received: Frame[] = [];
  cable: Cable | undefined;
  place: Place | undefined;
  #neighbours: Map<IpAddress, Mac> | undefined;
  #listeners: Set<(frame: Frame) => void> | undefined;
  #sequence = 0;

  constructor(
    spec: HostSpec,
    serial: number,
    private readonly transit: Transit,
    private readonly switchNamed: (name: string) => Switch,
  ) {
    this.name = spec.name;
    this.mac = spec.mac ? parseMac(spec.mac) : macOf(0x02, serial);
    this.ip = spec.ip ? parseIpv4(spec.ip) : ipv4Of(serial);
    this.ipv6 = spec.ipv6 ? parseIpv6(spec.ipv6) : ipv6Of(serial);
    this.vlan = spec.vlan;
    this.moveTo(spec.switch, spec.port);
  }

  moveTo(name: string, number?: number): void {
    const target = this.switchNamed(name);
    const port = target.freePort(number);
    this.unplug();
    this.cable = new Cable(this.transit, [this, port], false);
    this.place = { switch: name, dpid: target.dpid, port: port.number };
  }

  unplug(): void {
    this.cable?.unplug();
  }

  changed(): void {
    if (!this.cable) this.place = undefined;
  }

  send(given: Uint8Array | FrameLayers): void {
    const frame = new Frame(given instanceof Uint8Array ? Buffer.from(given) : buildFrame(given));
    this.transit.guard.forget(frame);
    this.cable?.send(this, frame);
  }

  announce(): void {
    this.#ask(this.ip);
  }

  forgetNeighbours(): void {
    this.#neighbours = undefined;
  }

  onFrame(listener: (frame: Frame) => void): () => void {
    this.#listeners ??= new Set();
    this.#listeners.add(listener);
    return () => this.#listeners?.delete(listener);
  }

  async ping(target: SimulatedHost | IpAddress, { timeout = DEFAULT_TIMEOUT_MS } = {}): Promise<boolean> {
    const deadline = performance.now() + timeout;
    const ip = typeof target === 'string' ? parseIp(target) : target.ip;
    const layer = ipFamily(ip) === 6 ? 'icmpv6' : 'icmp';
    const seq = this.#nextSequence();
    if (!(await this.#resolve(ip, deadline))) return false;
    this.#sendIp(ip, { [layer]: { type: ECHO[layer].request, id: 1, seq } });
    return hears(
      this,
      deadline,
      (frame) => frame[layer]?.type === ECHO[layer].reply && frame[layer].seq === seq,
    );
  }

  async reaches(target: SimulatedHost, options: ReachOptions): Promise<boolean> {
    const { protocol, port, timeout = DEFAULT_TIMEOUT_MS } = options;
    const deadline = performance.now() + timeout;
    const ip = options.ipv6 ? target.ipv6 : target.ip;
    const payload = Buffer.from(`${this.name} ${this.#nextSequence()}`);
    if (!(await this.#resolve(ip, deadline))) return false;
    this.#sendIp(ip, { [protocol]: { srcPort: options.sourcePort ?? 40_000, dstPort: port }, payload });
    return hears(target, deadline, (frame) => payload.equals(frame.payload));
  }

  receive(frame: Frame): void {
    if (this.received.push(frame) > KEPT_FRAMES) this.received.shift();
    const { ethernet } = frame;
    const isOurs = ethernet && (ethernet.dst === this.mac || isMulticastMac(ethernet.dst));
    if (isOurs && frame.vlans[0]?.vid === this.vlan) this.#answer(frame, ethernet.src);
    for (const listener of this.#listeners ?? []) listener(frame);
  }

  #answer(frame: Frame, from: Mac): void {
    const { arp } = frame;
    if (arp) {
      const isAsked = arp.targetIp === this.ip && arp.senderMac !== this.mac;
      if (isAsked || this.#neighbours?.has(arp.senderIp)) this.#learn(arp.senderIp, arp.senderMac);
      if (!isAsked || arp.op !== ArpOp.REQUEST) return;
      const asker = { targetMac: arp.senderMac, targetIp: arp.senderIp };
      this.#sendTo(arp.senderMac, {
        arp: { op: ArpOp.REPLY, senderMac: this.mac, senderIp: this.ip, ...asker },
      });
      return;
    }
    const { nd, payload } = frame;
    const ip = frame.ipv4 ?? frame.ipv6;
    const layer = frame.ipv4 ? 'icmp' : 'icmpv6';
    if (!ip) return;
    if (nd?.kind === 'neighbor-advertisement' && nd.target) this.#learn(nd.target, nd.targetMac ?? from);
    else if (nd?.kind === 'neighbor-solicitation' && nd.target === this.ipv6) {
      this.#learn(ip.src, from);
      this.#sendIp(ip.src, {
        nd: { kind: 'neighbor-advertisement', target: this.ipv6, targetMac: this.mac },
      });
    } else if (frame[layer]?.type === ECHO[layer].request && (ip.dst === this.ip || ip.dst === this.ipv6)) {
      this.#sendIp(ip.src, { [layer]: { ...frame[layer], type: ECHO[layer].reply }, payload }, from);
    }
  }

  #learn(ip: IpAddress, mac: Mac): void {
    this.#neighbours ??= new Map();
    this.#neighbours.set(ip, mac);
  }

  #nextSequence(): number {
    this.#sequence = (this.#sequence + 1) & 0xffff;
    return this.#sequence;
  }

  async #resolve(ip: IpAddress, deadline: number): Promise<boolean> {
    const isKnown = (): boolean => this.#neighbours?.has(ip) ?? false;
    while (!isKnown() && performance.now() < deadline) {
      this.#ask(ip);
      await hears(this, Math.min(deadline, performance.now() + ASK_AGAIN_MS), isKnown);
    }
    return isKnown();
  }

  #ask(ip: IpAddress): void {
    if (ipFamily(ip) === 4) {
      this.#sendTo(BROADCAST_MAC, { arp: { senderMac: this.mac, senderIp: this.ip, targetIp: ip } });
      return;
    }
    const { group, mac } = solicitedNode(ip);
    this.#sendIp(group, { nd: { kind: 'neighbor-solicitation', target: ip, sourceMac: this.mac } }, mac);
  }

  #sendIp(dst: IpAddress, layers: Partial<FrameLayers>, mac = this.#neighbours?.get(dst)): void {
    const ip = ipFamily(dst) === 6 ? { ipv6: { src: this.ipv6, dst } } : { ipv4: { src: this.ip, dst } };
    if (mac) this.#sendTo(mac, { ...ip, ...layers });
  }

  #sendTo(dst: Mac, layers: Partial<FrameLayers>): void {
    const vlans = this.vlan === undefined ? [] : [{ vid: this.vlan }];
    this.send({ ...layers, ethernet: { src: this.mac, dst }, vlans });
  }
}

/** Whether the host gets such a frame in time. */
function hears(host: SimulatedHost, deadline: number, isWanted: (frame: Frame) => boolean): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (heard: boolean): void => {
      clearTimeout(timer);
      stop();
      resolve(heard);
    };
    const timer = setTimeout(finish, Math.max(0, deadline - performance.now()), false);
    const stop = host.onFrame((frame) => isWanted(frame) && finish(true));
  });
}
