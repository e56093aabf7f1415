import { type NetworkPlan, SimulatedNetwork, type SimulationOptions } from '@caravan/sdk/simulation';
import { expect, onTestFinished } from 'vitest';
import type { Controller } from './controller.ts';

export const SOON = { timeout: 15_000, interval: 30 };

/** A simulated network for one test. By the time it is given, the controller knows all its links and hosts. */
export async function simulate(controller: Controller, plan: NetworkPlan, options?: SimulationOptions) {
  const count = async (path: string, key: string) => (await controller.rest.get(path)).body[key].length;
  await expect.poll(() => count('/of/datapaths', 'datapaths'), SOON).toBe(0);
  const network = new SimulatedNetwork(plan, options);
  onTestFinished(() => network.close());
  await network.connect({ address: '127.0.0.1', port: controller.openflowPort });
  await expect.poll(() => count('/net/links', 'links'), SOON).toBe(network.links.length * 2);
  const unknownHosts = async () => {
    for (const host of network.hosts) host.announce();
    const { nodes } = (await controller.rest.get('/net/nodes')).body;
    return network.hosts.filter((host) => !nodes.some(({ ip }) => ip === host.ip)).map(({ name }) => name);
  };
  await expect.poll(unknownHosts, SOON).toEqual([]);
  return network;
}
