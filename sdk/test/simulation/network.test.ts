import { Action, Port } from '@caravan/sdk';
import { fatTree, line, mesh, ring, SimulatedNetwork, torus, tree } from '@caravan/sdk/simulation';
import { describe, expect, onTestFinished, test } from 'vitest';
import learningSwitch from '../../../examples/learning-switch/src/index.ts';
import { startRig } from '../../../plugins/core/controller/test/rig.ts';

function simulate(plan, options?) {
  const network = new SimulatedNetwork(plan, options);
  onTestFinished(() => network.close());
  return network;
}

async function withLearningSwitch(plan, options?) {
  const rig = await startRig([{ id: 'example.learning-switch', components: [learningSwitch] }]);
  const network = simulate(plan, options);
  await network.connect(rig.controller.endpoints[0]);
  await expect.poll(() => rig.controller.datapaths().length).toBe(network.switches.length);
  return { rig, network };
}

function bridged(plan) {
  const network = simulate(plan);
  for (const each of network.switches) each.addFlow({ actions: [Action.output(Port.NORMAL)] });
  return network;
}

describe('with a controller', () => {
  test.each(['1.0', '1.3', 'mixed'])('all hosts of a tree ping on %s', async (version) => {
    const { network } = await withLearningSwitch(tree(2, 2), { version });
    expect(await network.pingAll()).toEqual([]);
    expect(await network.host('h1').ping(network.host('h4').ipv6)).toBe(true);
    expect(await network.host('h1').reaches(network.host('h4'), { protocol: 'tcp', port: 80 })).toBe(true);
    expect(
      network
        .switch('s1')
        .flows()
        .some((flow) => flow.match.eth_dst && flow.packet_count > 0n),
    ).toBe(true);
    expect(network.storms).toEqual([]);
  });

  test('a loop that leads through the controller is ended and reported', async () => {
    const { network } = await withLearningSwitch(ring(3));
    network.host('h1').announce();
    await expect.poll(() => network.storms.length).toBe(1);
    expect(network.storms[0].frame.arp.senderIp).toBe('10.0.0.1');
  });

  test('the controller hears of a cut link, a moved host and a stopped switch', async () => {
    const { rig, network } = await withLearningSwitch(line(2));
    const states = () =>
      [...rig.controller.get(network.switch('s1').dpid).ports.values()].map((it) => it.state[0]);
    network.link('s2', 's1').cut();
    await expect.poll(states).toEqual(['live', 'link_down']);
    network.link('s1', 's2').mend();
    network.host('h1').moveTo('s1', 7);
    await expect.poll(states).toEqual(['link_down', 'live', 'live']);
    network.switch('s2').stop();
    await expect.poll(states).toEqual(['link_down', 'link_down', 'live']);
    await expect.poll(() => rig.controller.datapaths().length).toBe(1);
    network.switch('s2').start();
    await expect.poll(() => network.pingAll()).toEqual([]);
  });
});

describe('without one', () => {
  test('a storm among bridges is ended, and repeated frames are none', async () => {
    const calm = bridged(line(3));
    for (let count = 0; count < 100; count++) {
      calm.host('h1').announce();
      await calm.host('h1').ping('10.0.0.3');
    }
    expect(calm.storms).toEqual([]);
    const looped = bridged(mesh(5));
    looped.host('h1').announce();
    await expect.poll(() => looped.storms.length).toBe(1);
  });

  test('hosts answer only in their VLAN, and a silent link loses frames one way', async () => {
    const network = bridged({
      ...line(2),
      bridges: ['b'],
      links: [
        { from: 's1', to: 'b' },
        { from: 'b', to: 's2' },
      ],
    });
    const [a, b] = ['s1', 's2'].map((name) => network.addHost({ name: `v${name}`, switch: name, vlan: 7 }));
    expect(await network.pingAll()).toEqual([]);
    expect(await a.ping(network.host('h2'), { timeout: 30 })).toBe(false);
    network.link('s1', 'b').silence('s1');
    expect(await a.reaches(b, { protocol: 'udp', port: 9, timeout: 30 })).toBe(false);
    expect(await b.reaches(a, { protocol: 'udp', port: 9 })).toBe(true);
  });

  test.each([
    ['line', line(4), [4, 3, 4]],
    ['ring', ring(5, { hostsPerSwitch: 2 }), [5, 5, 10]],
    ['mesh', mesh(4), [4, 6, 4]],
    ['tree', tree(3, 2), [7, 6, 8]],
    ['torus', torus(3, 4), [12, 24, 12]],
    ['fat tree', fatTree(4), [20, 32, 16]],
  ])('the plan of a %s', (_, { switches, links, hosts }, sizes) => {
    expect([switches.length, links.length, hosts.length]).toEqual(sizes);
    expect(new Set(links.map(({ from, to }) => [from, to].sort().join())).size).toBe(links.length);
  });

  test('every switch of a fat tree has k ports', () => {
    expect(new Set(simulate(fatTree(6)).switches.map((each) => each.ports().length))).toEqual(new Set([6]));
  });

  test('mistakes are named', () => {
    const network = simulate(line(2));
    expect(() => fatTree(3)).toThrow('must be even');
    expect(() => network.host('h9')).toThrow('no host named h9');
    expect(() => network.addSwitch({ name: 'x', dpid: 1n })).toThrow('both have the dpid');
    expect(() => network.host('h1').moveTo('s2', 1)).toThrow('Port 1 of s2 is in use');
    expect(network.host('h1').place).toMatchObject({ switch: 's1', port: 1 });
  });
});
