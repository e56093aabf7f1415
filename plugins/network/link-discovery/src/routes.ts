import {
  Controller,
  comparePorts,
  component,
  type Dpid,
  type Link,
  LinkJson,
  Links,
  linkJson,
  PortNumber,
  parseDpid,
  parseInput,
  type Static,
  SuppressedPorts,
  type SwitchPort,
  type TSchema,
  Type,
  Web,
} from '@caravan/sdk';
import { MAX_PORTS_PER_CALL } from './suppression.ts';

const SUPPRESSED = '/sdn/v2.0/net/lldp';

const suppressedJson = <Port extends TSchema>(port: Port) =>
  Type.Object({ lldp_suppressed: Type.Array(Type.Object({ dpid: Type.String(), ports: Type.Array(port) })) });
const SuppressedReply = suppressedJson(PortNumber);
const SuppressedBody = suppressedJson(
  Type.Union([PortNumber, Type.String({ pattern: '^[1-9][0-9]{0,8}$' })]),
);

const portsOf = ({ lldp_suppressed }: Static<typeof SuppressedBody>): SwitchPort[] =>
  lldp_suppressed.flatMap(({ dpid, ports }) => ports.map((port) => ({ dpid, port: Number(port) })));

export const routes = component({
  name: 'rest',
  needs: { links: Links, suppressed: SuppressedPorts, controller: Controller, web: Web },
  activate({ links, suppressed, controller, web }) {
    const linksAt = (dpid: Dpid): Link[] => {
      const found = links.at(dpid);
      // Throws for a switch that nobody knows.
      if (found.length === 0) controller.get(dpid);
      return found;
    };
    const listSuppressed = (): Static<typeof SuppressedReply> => {
      const switches = new Map<Dpid, number[]>();
      for (const { dpid, port } of suppressed.list()) {
        const ports = switches.get(dpid) ?? [];
        ports.push(port);
        switches.set(dpid, ports);
      }
      return { lldp_suppressed: Array.from(switches, ([dpid, ports]) => ({ dpid, ports })) };
    };

    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/links',
      summary: 'List the links, or those that start or end at one switch',
      query: Type.Object({ dpid: Type.Optional(Type.String()) }),
      reply: Type.Object({ links: Type.Array(LinkJson) }),
      handle({ query: { dpid } }) {
        const found = dpid === undefined ? links.all() : linksAt(parseInput(parseDpid, dpid));
        found.sort((a, b) => comparePorts(a.src, b.src) || comparePorts(a.dst, b.dst));
        return { links: found.map(linkJson) };
      },
    });
    web.route({
      method: 'GET',
      path: SUPPRESSED,
      summary: 'List the ports that are not probed',
      reply: SuppressedReply,
      handle: listSuppressed,
    });
    web.route({
      method: 'POST',
      path: SUPPRESSED,
      summary: `Stop probing up to ${MAX_PORTS_PER_CALL} ports`,
      body: SuppressedBody,
      status: 201,
      reply: SuppressedReply,
      async handle({ body }) {
        await suppressed.add(portsOf(body));
        return listSuppressed();
      },
    });
    web.route({
      method: 'DELETE',
      path: SUPPRESSED,
      summary: `Probe up to ${MAX_PORTS_PER_CALL} ports again`,
      body: SuppressedBody,
      handle: ({ body }) => suppressed.remove(portsOf(body)),
    });
  },
});
