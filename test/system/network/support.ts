import { expect, onTestFinished } from 'vitest';
import type { Controller } from '../../support/controller.ts';
import { Mininet } from '../support/mininet.ts';
import { fromLinks, type Topology } from '../support/topology.ts';

export const SOON = { timeout: 15_000, interval: 50 };

type Plan = {
  readonly links?: readonly { from: string; to: string }[];
  readonly hosts?: readonly { name: string; switch: string }[];
};

/** Mininet's form of a plan of the simulated network. */
export function fromPlan({ hosts = [], links = [] }: Plan): Topology {
  return fromLinks([
    ...hosts.map((host) => [host.name, host.switch]),
    ...links.map(({ from, to }) => [from, to]),
  ]);
}

/** Starts a network for one test, and gives what the controller says of it beside what is really there. */
export async function startNetwork(controller: Controller, topology: Topology, version = 'mixed') {
  const get = async (path: string) => (await controller.rest.get(path)).body;
  await expect.poll(async () => (await get('/of/datapaths')).datapaths, SOON).toEqual([]);
  const switches = topology.switches.map((spec, index) => ({
    ...spec,
    version: version === 'mixed' ? ['1.3', '1.0'][index % 2] : version,
  }));
  const controllers = [`tcp:127.0.0.1:${controller.openflowPort}`];
  const network = await Mininet.start({ ...topology, switches }, { controllers });
  onTestFinished(() => network.stop());
  const controlled = switches.filter(({ plain }) => !plain).length;
  await expect.poll(async () => (await get('/of/datapaths')).datapaths, SOON).toHaveLength(controlled);
  return viewOf(controller, network, topology);
}

/** What a controller says of a network, beside what is really there. */
export function viewOf(controller: Controller, network: Mininet, topology: Topology) {
  const get = async (path: string) => (await controller.rest.get(path)).body;
  const controlled = new Set(topology.switches.filter(({ plain }) => !plain).map(({ name }) => name));
  const place = ({ node, port }) => `${network.dpid(node)}/${port}`;
  const cables = () =>
    network.layout.links.flatMap(([a, b]) => [
      [a, b],
      [b, a],
    ]);
  return {
    network,
    get,
    links: async () =>
      (await get('/net/links')).links
        .map((link) => `${link.src_dpid}/${link.src_port}>${link.dst_dpid}/${link.dst_port}`)
        .sort(),
    realLinks: (isUp = (_a: string, _b: string) => true) =>
      cables()
        .filter(([a, b]) => controlled.has(a.node) && controlled.has(b.node) && isUp(a.node, b.node))
        .map(([a, b]) => `${place(a)}>${place(b)}`)
        .sort(),
    nodes: async (query = '') =>
      (await get(`/net/nodes${query}`)).nodes
        .map(({ ip, mac, vid, dpid, port }) => `${ip} ${mac} ${vid} ${dpid}/${port}`)
        .sort(),
    realNodes: (names = network.layout.hosts.map(({ name }) => name)) =>
      cables()
        .filter(([a]) => names.includes(a.node))
        .map(([a, b]) => {
          const { ip, mac } = network.host(a.node);
          return `${ip} ${mac} ${topology.hosts.find(({ name }) => name === a.node).vlan ?? 0} ${place(b)}`;
        })
        .sort(),
    /** The path daemon's flows on a switch. */
    paths: async (name: string) =>
      (await network.ovs.flows(name)).filter(({ match }) => match.includes('dl_src=')),
    async lost(options = {}) {
      const { lost } = await network.pingAll({ attempts: 5, ...options });
      // The network is gone by the time that a failure is read. Tests that expect losses set `attempts`.
      if (lost.length > 0 && !('attempts' in options)) {
        const flows = await Promise.all([...controlled].map((name) => network.ovs.flows(name).catch(String)));
        console.warn(
          JSON.stringify({ lost, ...(await get('/net/links')), ...(await get('/net/nodes')), flows }),
        );
      }
      return lost;
    },
  };
}
