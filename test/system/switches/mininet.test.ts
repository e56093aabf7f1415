// The suites trust this driver to say what the network did, so it is checked against a controller that is not ours.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Daemon, startDaemon } from '../support/command.ts';
import { Mininet } from '../support/mininet.ts';
import { freePort, isListening } from '../support/ports.ts';

let controller: Daemon;
let network: Mininet;
let target: string;

const lost = async (...hosts: string[]) => {
  await network.forgetNeighbours();
  return (await network.pingAll({ hosts, attempts: 1 })).lost;
};
const states = async () =>
  (await network.ovs.connections()).map((each) => [each.switch, each.connected, each.disconnects]);

beforeAll(async () => {
  const port = await freePort();
  target = `tcp:127.0.0.1:${port}`;
  controller = await startDaemon([
    'ovs-testcontroller',
    '--unixctl=none',
    '--noflow',
    `ptcp:${port}:127.0.0.1`,
  ]);
  await controller.waitUntil(() => isListening(port));
  network = await Mininet.start(
    {
      switches: [
        { name: 's1', version: '1.0' },
        { name: 's2', dpid: 'fedcba9876543210' },
        { name: 's3', plain: true },
      ],
      hosts: [
        { name: 'h1', ipv6: 'fd00::1/64' },
        { name: 'h2', ipv6: 'fd00::2/64' },
        { name: 'h3' },
        { name: 'h4', vlan: 7 },
        { name: 'h5', vlan: 7 },
      ],
      links: [
        ['h1', 's1'],
        ['h2', 's2'],
        ['h3', 's1'],
        ['h4', 's1'],
        ['h5', 's2'],
        ['s1', 's3'],
        ['s3', 's2'],
      ],
    },
    { controllers: [target] },
  );
});

afterAll(async () => {
  await network?.stop();
  await controller?.stop();
});

test('builds the topology, with each host on its own VLAN or none', async () => {
  await expect.poll(() => lost('h1', 'h2', 'h3')).toEqual([]);
  expect(await lost('h1', 'h4', 'h5')).toEqual(['h1>h4', 'h1>h5', 'h4>h1', 'h5>h1']);
  expect(await network.run('h1', ['ping', '-c1', '-w10', 'fd00::2'])).toContain('1 received');
  expect(await network.framesSent()).toBeGreaterThan(12);
  expect(network.dpid('s2')).toBe('fe:dc:ba:98:76:54:32:10');
  expect(await network.ovs.ofctl('show', 's2')).toMatch(/OF1\.3.*dpid:fedcba9876543210/);
  expect(await network.ovs.ofctl('show', 's1')).not.toContain('OF1.3');
  expect(Object.keys(await network.ovs.roles('s1'))).toEqual([target]);
});

test('carries TCP', async () => {
  const serve = "net.createServer((s) => s.end('x'.repeat(1e4))).listen(80, () => console.log('up'))";
  const server = await network.startDaemon('h2', [process.execPath, '-e', serve]);
  await server.waitUntil(() => server.output().includes('up'));
  const fetch = `net.connect(80, '${network.host('h2').ip}').pipe(process.stdout)`;
  expect(await network.run('h1', [process.execPath, '-e', fetch])).toHaveLength(1e4);
  await server.stop();
});

test('reads flows', async () => {
  await network.ovs.ofctl('add-flow', 's2', 'table=1,cookie=0xffffffffffffffff,priority=9,arp,actions=1');
  await network.ovs.ofctl('add-flow', 's2', 'table=2,send_flow_rem,actions=drop');
  expect((await network.ovs.flows('s2')).filter((flow) => flow.table > 0)).toEqual([
    { table: 1, priority: 9, cookie: 2n ** 64n - 1n, packets: 0, match: 'arp', actions: 'output:1' },
    { table: 2, priority: 32768, cookie: 0n, packets: 0, match: '', actions: 'drop' },
  ]);
});

test('cuts and mends a link, and moves a host', async () => {
  await network.setLink('s1', 's3', 'down');
  expect(await lost('h2', 'h3')).toEqual(['h2>h3', 'h3>h2']);
  await network.moveHost('h3', 's2');
  expect(network.port('s2', 'h3')).toBe(4);
  await expect.poll(() => lost('h2', 'h3')).toEqual([]);
  await network.setLink('s1', 's3', 'up');
  await expect.poll(() => lost('h1', 'h2')).toEqual([]);
});

test('stops and starts a switch, and counts every disconnect', async () => {
  await network.stopSwitch('s2');
  expect(await lost('h2', 'h3')).toEqual(['h2>h3', 'h3>h2']);
  await network.startSwitch('s2');
  await expect.poll(() => lost('h1', 'h2', 'h3')).toEqual([]);
  expect(await states()).toEqual([
    ['s1', true, 0],
    ['s2', true, 1],
  ]);
  await controller.stop();
  await expect.poll(states).toEqual([
    ['s1', false, 1],
    ['s2', false, 2],
  ]);
});
