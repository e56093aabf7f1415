import {
  CaravanError,
  type Controller,
  type Datapath,
  type Flows,
  type Frame,
  type Links,
  type Packets,
  portKey,
  type SwitchPort,
} from '@caravan/sdk';
import { SwitchedPacket } from '@caravan/sdk/openflow';
import type { Masters } from './masters.ts';

export interface Network {
  readonly masters: Masters;
  readonly controller: Controller;
  readonly packets: Packets;
  readonly flows: Flows;
  readonly links: Links;
}

/** A packet at a port: on its way in or out, as the context says. */
export interface Passage extends SwitchPort {
  readonly frame: Frame;
}

/** A packet may pass one port twice with different headers, and then meets different flows. */
export function passageKey(passage: Passage): string {
  return `${portKey(passage)} ${Object.values(new SwitchedPacket(passage.frame, passage.port).fields)}`;
}

/** Where a packet that leaves by a port comes in. Behind a plain bridge there may be several places. */
export function arrivals({ links }: Network, { dpid, port, frame }: Passage): Passage[] {
  const leaving = links.at(dpid, port).filter(({ src }) => src.dpid === dpid && src.port === port);
  return leaving.map(({ dst }) => ({ ...dst, frame }));
}

export function isUp(datapath: Datapath | undefined, number: number): boolean {
  const port = datapath?.ports.get(number);
  return port !== undefined && !port.state.includes('link_down') && !port.config.includes('port_down');
}

/** Gives `fallback` if the switch is gone, slow or unwilling. */
export function orElse<T, Fallback>(reply: Promise<T>, fallback: Fallback): Promise<T | Fallback> {
  return reply.catch((error: unknown) => {
    if (error instanceof CaravanError) return fallback;
    throw error;
  });
}
