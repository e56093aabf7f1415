// Helpers for apps that key, sort, read or show ports and links.
import type { Link, SwitchPort } from '@caravan/api';
import { CaravanError, messageOf } from '@caravan/kernel/model';
import { type Static, Type } from '@sinclair/typebox';

/** Reads a caller's address with `parseDpid`, `parseIp` or their kin. A bad one is the caller's error. */
export function parseInput<T>(parse: (text: string) => T, text: string): T {
  try {
    return parse(text);
  } catch (cause) {
    throw new CaravanError('invalid', 'bad-address', messageOf(cause), { cause });
  }
}

/** A text that identifies the port, for use as a map key. */
export function portKey({ dpid, port }: SwitchPort): string {
  return `${dpid}/${port}`;
}

export function samePort(a: SwitchPort, b: SwitchPort): boolean {
  return a.dpid === b.dpid && a.port === b.port;
}

export const PortNumber = Type.Integer({ minimum: 1, maximum: 0xfffffffe });

export const LinkJson = Type.Object({
  src_dpid: Type.String(),
  src_port: Type.Integer(),
  dst_dpid: Type.String(),
  dst_port: Type.Integer(),
  info: Type.Object({ link_type: Type.String({ enum: ['direct', 'multi-hop', 'tunnel'] }) }),
});

export function linkJson({ src, dst, type }: Link): Static<typeof LinkJson> {
  return {
    src_dpid: src.dpid,
    src_port: src.port,
    dst_dpid: dst.dpid,
    dst_port: dst.port,
    info: { link_type: type },
  };
}

/** By dpid, then by number. */
export function comparePorts(a: SwitchPort, b: SwitchPort): number {
  if (a.dpid === b.dpid) return a.port - b.port;
  return a.dpid < b.dpid ? -1 : 1;
}
