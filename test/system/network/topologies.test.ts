import { fatTree, mesh, ring, torus, tree } from '@caravan/sdk/simulation';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Controller, startController } from '../../support/controller.ts';
import { fromPlan, SOON, startNetwork } from './support.ts';

const PLANS = { tree: tree(2, 2), ring: ring(5), mesh: mesh(4), torus: torus(3, 3), 'fat tree': fatTree(4) };

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
});
afterAll(() => controller.close());

describe.each(Object.entries(PLANS))('a %s', (_name, plan) => {
  test.each(['1.0', '1.3', 'mixed'])('works at once on %s', async (version) => {
    const { network, links, realLinks, nodes, realNodes, lost } = await startNetwork(
      controller,
      fromPlan(plan),
      version,
    );

    // Nothing waits for the links: the first pings race their discovery.
    expect(await lost()).toEqual([]);
    await expect.poll(links, SOON).toEqual(realLinks());
    expect(await nodes()).toEqual(realNodes());

    // Each pair needs a few floods to every host and a few frames along its path. A storm makes millions.
    const { hosts, switches } = network.layout;
    const probes = 20 * network.layout.links.length;
    expect(await network.framesSent()).toBeLessThan(probes + hosts.length ** 2 * (3 * hosts.length + 40));

    const before = await network.framesSent();
    await network.run('h1', ['ping', '-b', '-c1', '-W0.2', '10.255.255.255']).catch(() => {});
    await expect.poll(network.framesSent.bind(network)).toBeGreaterThanOrEqual(before + hosts.length - 1);
    expect((await network.framesSent()) - before).toBeLessThan(probes + hosts.length ** 2 * 10);

    expect(await network.ovs.log()).not.toMatch(/error reply/);
    expect(await network.ovs.connections()).toHaveLength(switches.length);
  });
});
