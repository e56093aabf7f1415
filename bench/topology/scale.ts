import { setTimeout as sleep } from 'node:timers/promises';
import { ArpOp } from '@caravan/sdk';
import { type SimulatedHost, torus } from '@caravan/sdk/simulation';
import { appZip } from '../../test/support/apps.ts';
import { keepApart } from '../support/processes.ts';
import { flowsOver, pathCount } from './flows.ts';
import { Testbed } from './testbed.ts';

const HOSTS_PER_SWITCH = 50;
const PATHS_PER_SWITCH = 4;
const BATCH = 500;

/** Watches the event loop, and asks for the clusters after each change, as the next flood would. */
const WATCHER = `
  import { monitorEventLoopDelay } from 'node:perf_hooks';
  import { component, Controller, Links, Nodes, Topology, Web } from '@caravan/sdk';
  export default component({
    name: 'main',
    needs: { controller: Controller, links: Links, nodes: Nodes, topology: Topology, web: Web },
    activate({ controller, links, nodes, topology, web }, { scope }) {
      const delays = monitorEventLoopDelay({ resolution: 5 });
      delays.enable();
      scope.defer(() => delays.disable());
      topology.onChange(() => void topology.clusters());
      let removals = 0;
      links.onChange(({ type }) => type === 'link-removed' && removals++);
      const get = (name, handle) =>
        web.route({ method: 'GET', path: '/sdn/v2.0/watcher/' + name, summary: name, handle });
      get('stall', () => {
        const stall = delays.max / 1e6;
        delays.reset();
        return { stall };
      });
      get('counts', () => ({ nodes: nodes.size, links: links.all().length, removals }));
      get('edges', () => ({
        edges: controller.datapaths().reduce((sum, { dpid }) => sum + links.edgePorts(dpid).length, 0),
      }));
    },
  });`;

interface Watched {
  /** Since the last look. */
  readonly stall: { readonly stall: number };
  readonly counts: { readonly nodes: number; readonly links: number; readonly removals: number };
  readonly edges: { readonly edges: number };
}

export interface ScaleResult {
  readonly switches: number;
  readonly hosts: number;
  readonly paths: number;
  /** The controller's CPU time in milliseconds, for a cut with its repairs and the link's return. */
  readonly costs: readonly number[];
  readonly flowMods: readonly number[];
  /** The longest wait of the event loop in milliseconds. */
  readonly stall: number;
}

/** Cuts and mends links all over a torus, for at least `seconds`. */
export function measureScale(rows: number, columns: number, seconds: number): Promise<ScaleResult> {
  return Testbed.with(torus(rows, columns, { hostsPerSwitch: HOSTS_PER_SWITCH }), async (testbed) => {
    const { network, controller } = testbed;
    const { hosts, links, switches } = network;
    await controller.rest.deploy(await appZip({ id: 'bench.watcher', source: WATCHER }));
    const watch = async <Name extends keyof Watched>(name: Name): Promise<Watched[Name]> =>
      (await controller.rest.get(`/watcher/${name}`)).body;

    await testbed.until('edge ports', async () => (await watch('edges')).edges >= hosts.length);
    await inBatches(hosts, introduce);
    await testbed.until('hosts', async () => (await watch('counts')).nodes === hosts.length);
    const paths = PATHS_PER_SWITCH * switches.length;
    await inBatches(pairs(hosts, paths), ([from, to]) =>
      from.send({
        ethernet: { src: from.mac, dst: to.mac },
        ipv4: { src: from.ip, dst: to.ip },
        udp: { srcPort: 9, dstPort: 9 },
      }),
    );
    await testbed.until('paths', () => pathCount(network) === paths);
    await testbed.quiet();

    // Linux would wake the switches on the core that wrote to them, and their work would pass for a stall.
    const unpin = await keepApart(controller.controllerPid);
    const before = await watch('counts');
    await watch('stall');
    const costs: number[] = [];
    const flowMods: number[] = [];
    const end = performance.now() + seconds * 1000;
    for (let turn = 0; performance.now() < end; turn += 37) {
      const link = links[turn % links.length];
      if (!link || flowsOver(network, link) === 0) continue;
      const [cpuBefore, modsBefore] = [testbed.cpuTime, testbed.flowMods];
      link.cut();
      await testbed.until('repair', () => flowsOver(network, link) === 0, 20);
      await testbed.quiet();
      link.mend();
      // The time is read before each look, so that the look that finds the link is no part of the cost.
      let cpuAfter = 0;
      const isBack = async (): Promise<boolean> => {
        await testbed.quiet();
        cpuAfter = testbed.cpuTime;
        return (await watch('counts')).links === 2 * links.length;
      };
      await testbed.until('link', isBack, 0);
      await testbed.quiet();
      costs.push(cpuAfter - cpuBefore);
      flowMods.push(testbed.flowMods - modsBefore);
    }
    const { stall } = await watch('stall');
    await unpin();
    const after = await watch('counts');
    const lost = {
      links: after.removals - before.removals - 2 * costs.length,
      hosts: hosts.length - after.nodes,
      paths: paths - pathCount(network),
    };
    if (Object.values(lost).some((count) => count !== 0)) throw new Error(`Lost: ${JSON.stringify(lost)}`);
    return { switches: switches.length, hosts: hosts.length, paths, costs, flowMods, stall };
  });
}

/** An ARP reply to itself gets a host learned without a flood to all the others. */
function introduce(host: SimulatedHost): void {
  const { mac, ip } = host;
  host.send({
    ethernet: { src: mac, dst: mac },
    arp: { op: ArpOp.REPLY, senderMac: mac, senderIp: ip, targetMac: mac, targetIp: ip },
  });
}

/** Distinct senders all over the network, each with a receiver at a pseudo-random distance. */
function pairs(hosts: readonly SimulatedHost[], count: number): [SimulatedHost, SimulatedHost][] {
  return Array.from({ length: count }, (_, index) => {
    const from = Math.floor((index * hosts.length) / count);
    const offset = 1 + ((Math.imul(index + 1, 0x9e3779b1) >>> 8) % (hosts.length - 1));
    return [hosts[from] as SimulatedHost, hosts[(from + offset) % hosts.length] as SimulatedHost];
  });
}

async function inBatches<Item>(items: readonly Item[], step: (item: Item) => void): Promise<void> {
  for (const [index, item] of items.entries()) {
    step(item);
    if (index % BATCH === BATCH - 1) await sleep(10);
  }
}
