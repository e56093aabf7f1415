import type { InlineApp } from '@caravan/kernel';
import { Controller, component, type Endpoint, Host } from '@caravan/sdk';
import { type SimulatedHost, SimulatedNetwork } from '@caravan/sdk/simulation';
import { DEMO_PLAN } from './plan.ts';

const TICK_MS = 250;
const LOOPBACK_FOR: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const dialled = ({ address, port }: Endpoint): Endpoint => ({
  address: LOOPBACK_FOR[address] ?? address,
  port,
});

/** The hosts take turns, and in each round they talk to another partner. */
function chatter(hosts: readonly SimulatedHost[], tick: number): Promise<boolean> | undefined {
  const round = Math.floor(tick / hosts.length);
  const from = hosts[tick % hosts.length];
  const to = hosts[(tick + 1 + ((round + 2) % (hosts.length - 1))) % hosts.length];
  if (!from || !to) return undefined;
  // Its next ARP request keeps it in the node table.
  if (round % 10 === 0) from.forgetNeighbours();
  return round % 3 === 2 ? from.reaches(to, { protocol: 'tcp', port: 443 }) : from.ping(to);
}

const network = component({
  name: 'network',
  needs: { controller: Controller, host: Host },
  activate({ controller, host }, context) {
    const simulation = new SimulatedNetwork(DEMO_PLAN);
    const { switches, hosts } = simulation;
    context.scope.defer(() => simulation.close());
    for (const endpoint of controller.endpoints.slice(0, 1))
      for (const each of switches) each.connect(dialled(endpoint));
    let tick = 0;
    context.every(TICK_MS, () => void chatter(hosts, tick++));
    host.announce(
      `Demo: a SIMULATED network of ${switches.length} switches and ${hosts.length} hosts is running`,
    );
  },
});

/** Runs only under `--demo`. */
export const demoApp: InlineApp = {
  id: 'caravan.demo',
  name: 'Demo network (simulated)',
  description: 'Simulated switches and hosts with a little traffic. None of them is real',
  components: [network],
};
