import {
  CaravanError,
  Controller,
  comparePorts,
  component,
  ipFamily,
  type NetworkNode,
  Nodes,
  PortNumber,
  parseDpid,
  parseInput,
  parseIp,
  parseMac,
  type Static,
  Type,
  Web,
} from '@caravan/sdk';

const ADDRESS = { ip: Type.String(), mac: Type.String(), vid: Type.Integer({ minimum: 0, maximum: 4095 }) };
const NodeJson = Type.Object({ ...ADDRESS, dpid: Type.String(), port: PortNumber });
const NodeQuery = Type.Partial(NodeJson);

const read = <T>(parse: (text: string) => T, text: string | undefined): T | undefined =>
  text === undefined ? undefined : parseInput(parse, text);

export const routes = component({
  name: 'rest',
  needs: { nodes: Nodes, controller: Controller, web: Web },
  activate({ nodes, controller, web }) {
    const select = ({ ip, mac, vid, dpid, port }: Static<typeof NodeQuery>): NetworkNode[] => {
      if (port !== undefined && dpid === undefined) {
        throw new CaravanError('invalid', 'port-without-dpid', 'A port needs the dpid of its switch.');
      }
      const filter = {
        ip: read(parseIp, ip),
        mac: read(parseMac, mac),
        dpid: read(parseDpid, dpid),
        vid,
        port,
      };
      const found = nodes.list(filter);
      // Throws for a switch that nobody knows.
      if (found.length === 0 && filter.dpid !== undefined) controller.get(filter.dpid);
      return found.sort((a, b) => comparePorts(a, b) || a.vid - b.vid || (a.ip < b.ip ? -1 : 1));
    };

    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/nodes',
      summary: 'List the end hosts, with one entry for each address',
      query: NodeQuery,
      reply: Type.Object({ nodes: Type.Array(NodeJson) }),
      handle: ({ query }) => ({ nodes: select(query) }),
    });
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/arps',
      summary: 'List the MAC of each IPv4 address',
      query: Type.Partial(Type.Object(ADDRESS)),
      reply: Type.Object({ arps: Type.Array(Type.Object(ADDRESS)) }),
      handle: ({ query }) => ({
        arps: select({ ip: query.ip, mac: query.mac, vid: query.vid })
          .filter(({ ip }) => ipFamily(ip) === 4)
          .map(({ ip, mac, vid }) => ({ ip, mac, vid })),
      }),
    });
  },
});
