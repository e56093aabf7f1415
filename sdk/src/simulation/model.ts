import type { Dpid, Frame, FrameLayers, IpAddress, Mac } from '@caravan/packet';
import type { SwitchSpec } from './switch/switch.ts';

export interface HostSpec {
  readonly name: string;
  /** The name of the switch or bridge that it is plugged into. */
  readonly switch: string;
  /** By default a new one. */
  readonly port?: number;
  /** The first host has 02:00:00:00:00:01, 10.0.0.1 and fd00::1, and so on. */
  readonly mac?: Mac;
  readonly ip?: IpAddress;
  readonly ipv6?: IpAddress;
  /** It tags what it sends, and answers only frames with this tag. */
  readonly vlan?: number;
}

export interface LinkSpec {
  readonly from: string;
  readonly to: string;
  readonly fromPort?: number;
  readonly toPort?: number;
}

/** Ports that are not given are numbered from 1: first the hosts', then the links'. */
export interface NetworkPlan {
  readonly switches?: readonly SwitchSpec[];
  /** The names of plain learning bridges, which have no controller. */
  readonly bridges?: readonly string[];
  readonly hosts?: readonly HostSpec[];
  readonly links?: readonly LinkSpec[];
}

/** A port of a switch. */
export interface Place {
  readonly switch: string;
  readonly dpid: Dpid;
  readonly port: number;
}

export interface SimulatedLink {
  readonly from: Place;
  readonly to: Place;
  readonly isUp: boolean;
  /** Both ports go down. */
  cut(): void;
  /** The ports stay up, but frames are lost: all, or only those that the named switch sends. */
  silence(sender?: string): void;
  mend(): void;
}

export interface ReachOptions {
  readonly protocol: 'tcp' | 'udp';
  readonly port: number;
  readonly sourcePort?: number;
  readonly ipv6?: boolean;
  readonly timeout?: number;
}

/** Time-outs are in milliseconds of real time, 1,000 by default. */
export interface SimulatedHost {
  readonly name: string;
  readonly mac: Mac;
  readonly ip: IpAddress;
  readonly ipv6: IpAddress;
  readonly vlan: number | undefined;
  /** Undefined while it is unplugged. */
  readonly place: Place | undefined;
  /** The last 32 frames that came down its cable, whoever they were for. */
  readonly received: readonly Frame[];
  /** Looks up the target's MAC if need be, and sends one echo request. Gives whether the reply came. */
  ping(target: SimulatedHost | IpAddress, options?: { readonly timeout?: number }): Promise<boolean>;
  /** Sends one TCP or UDP packet. Gives whether it arrived. */
  reaches(target: SimulatedHost, options: ReachOptions): Promise<boolean>;
  send(frame: Uint8Array | FrameLayers): void;
  /** Broadcasts a gratuitous ARP request. */
  announce(): void;
  /** Empties its ARP and neighbour cache. */
  forgetNeighbours(): void;
  /** Returns a way to stop listening. */
  onFrame(listener: (frame: Frame) => void): () => void;
  /** Its old port goes down. It sends nothing of its own accord. */
  moveTo(switchName: string, port?: number): void;
  unplug(): void;
}
