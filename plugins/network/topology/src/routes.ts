import {
  CaravanError,
  type Cluster,
  component,
  type Dpid,
  LinkJson,
  linkJson,
  parseDpid,
  parseInput,
  Topology,
  Type,
  Web,
} from '@caravan/sdk';

const ClusterJson = Type.Object({
  uid: Type.String({ description: 'The lowest dpid, in decimal' }),
  links: Type.Array(LinkJson),
  dpids: Type.Array(Type.String()),
});

const uidOf = ({ id }: Cluster): string => BigInt(`0x${id.replaceAll(':', '')}`).toString();

export const routes = component({
  name: 'rest',
  needs: { topology: Topology, web: Web },
  activate({ topology, web }) {
    const knownSwitch = (text: string): Dpid => {
      const dpid = parseInput(parseDpid, text);
      if (topology.clusterOf(dpid)) return dpid;
      throw new CaravanError('not-found', 'switch-unknown', `No such device: ${dpid}`);
    };

    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/clusters',
      summary: 'List the groups of switches that can all reach each other',
      reply: Type.Object({ clusters: Type.Array(ClusterJson) }),
      handle: () => ({
        clusters: topology.clusters().map((cluster) => ({
          uid: uidOf(cluster),
          links: cluster.links.map(linkJson),
          dpids: cluster.switches,
        })),
      }),
    });
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/clusters/:uid/tree',
      summary: "Show a cluster's broadcast tree",
      reply: Type.Object({ cluster: ClusterJson }),
      handle({ params: { uid } }) {
        const cluster = topology
          .clusters()
          .find((candidate) => uidOf(candidate) === uid || candidate.id === uid);
        if (!cluster) throw new CaravanError('not-found', 'cluster-unknown', `No such cluster: ${uid}`);
        return {
          cluster: { uid: uidOf(cluster), links: cluster.tree.map(linkJson), dpids: cluster.switches },
        };
      },
    });
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/paths/forward',
      summary: 'Show a cheapest path between two switches',
      query: Type.Object({ src_dpid: Type.String(), dst_dpid: Type.String() }),
      reply: Type.Object({ path: Type.Object({ cost: Type.Number(), links: Type.Array(LinkJson) }) }),
      handle({ query }) {
        const [src, dst] = [knownSwitch(query.src_dpid), knownSwitch(query.dst_dpid)];
        const path = topology.path(src, dst);
        if (!path) throw new CaravanError('not-found', 'no-path', `No path leads from ${src} to ${dst}.`);
        return { path: { cost: path.cost, links: path.links.map(linkJson) } };
      },
    });
  },
});
