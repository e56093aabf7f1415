import { setTimeout as sleep } from 'node:timers/promises';
import { ArpOp } from '@caravan/sdk';
import { type SimulatedHost, torus } from '@caravan/sdk/simulation';
import { appZip } from '../../test/support/apps.ts';
import { flowsOver, pathCount } from './flows.ts';
import { Testbed } from './testbed.ts';

const HOSTS_PER_SWITCH = 50;
const PATHS_PER_SWITCH = 4;
const BATCH = 500;

/** Watches the event loop, and asks for the clusters after each change, as the next flood would. */
const WATCHER = `
  import { monitorEventLoopDelay } from 'node:perf_hooks';
  import { component, Links, Nodes, Topology, Web } from '@caravan/sdk';
  export default component({
    name: 'main',
    needs: { links: Links, nodes: Nodes, topology: Topology, web: Web },
    activate({ links, nodes, topology, web }, { scope }) {
      const delays = monitorEventLoopDelay({ resolution: 5 });
      delays.enable();
      scope.defer(() => delays.disable());
      topology.onChange(() => void topology.clusters());
      web.route({ method: 'GET', path: '/sdn/v2.0/watcher', summary: 'Reads and resets', handle() {
        const stall = delays.max / 1e6;
        delays.reset();
        return { stall, nodes: nodes.size, links: links.all().length };
      } });
    },
  });`;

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
    const watch = async (): Promise<{ stall: number; nodes: number; links: number }> =>
      (await controller.rest.get('/watcher')).body;

    await testbed.until('hosts', async () => {
      await inBatches(hosts, introduce);
      return (await watch()).nodes === hosts.length;
    });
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

    await watch();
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
      await testbed.quiet();
      costs.push(testbed.cpuTime - cpuBefore);
      flowMods.push(testbed.flowMods - modsBefore);
    }
    const after = await watch();
    if (after.links !== 2 * links.length || after.nodes !== hosts.length || pathCount(network) !== paths) {
      throw new Error(
        `Links, hosts or paths were lost: ${JSON.stringify(after)}, ${pathCount(network)} paths`,
      );
    }
    return { switches: switches.length, hosts: hosts.length, paths, costs, flowMods, stall: after.stall };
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
