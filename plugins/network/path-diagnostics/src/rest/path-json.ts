import {
  CaravanError,
  type Dpid,
  type Hop,
  type PacketTrace,
  parseDpid,
  parseInput,
  type Static,
  type TraceStart,
} from '@caravan/sdk';
import { toJson } from '@caravan/sdk/openflow';
import type { ExpectedPath, NextHop, Simulation, TraceJson } from './schemas.ts';

export const readDpid = (text: string): Dpid => parseInput(parseDpid, text);

export function readStart({ simulation }: Simulation = {}): TraceStart | undefined {
  if (!simulation) return undefined;
  const ports = [simulation.in_port, simulation.out_port].filter((port) => port !== undefined);
  if (!/^\d+$/.test(ports.join()))
    throw new CaravanError(
      'invalid',
      'bad-simulation',
      'A simulation needs one port number: out_port or in_port.',
    );
  const at = { dpid: readDpid(simulation.dpid), port: Number(ports[0]) };
  return simulation.in_port === undefined ? { outOf: at } : { into: at };
}

export function pathJson(hops: readonly Hop[]): Static<typeof ExpectedPath> {
  const links = hops.flatMap(({ dpid, outPort }, index) => {
    const next = hops[index + 1];
    return next ? { src_dpid: dpid, src_port: outPort, dst_dpid: next.dpid, dst_port: next.inPort } : [];
  });
  const ports = hops.map(({ dpid, inPort, outPort }) => ({ dpid, in_port: inPort, out_port: outPort }));
  return { path: { cost: links.length, links, hops: ports } };
}

export function nextHopJson(from: Dpid, [here, next]: readonly Hop[]): Static<typeof NextHop> {
  const port = String(here?.outPort);
  return {
    nexthop: { dpid: next?.dpid ?? from, port, out_port: port, in_port: next && String(next.inPort) },
  };
}

export function traceJson({ outcome, explanation, hops }: PacketTrace): Static<typeof TraceJson> {
  const described = hops.map(({ dpid, inPort, outPort, observed, handledBy, flows }) => ({
    dpid,
    in_port: inPort,
    out_port: outPort,
    observed,
    handled_by: handledBy,
    flows: flows.map(({ table_id, priority, cookie, owner, match }) => ({
      table_id,
      priority,
      cookie: `0x${cookie.toString(16)}`,
      app: owner,
      match: toJson(match) as Record<string, unknown>,
    })),
  }));
  return { trace: { outcome, explanation, hops: described } };
}
