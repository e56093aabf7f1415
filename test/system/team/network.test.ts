// The shipped network apps in a team of three regions. One network lives through these tests, in this order.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { exampleZip } from '../../support/apps.ts';
import { definePacket, tracePacket } from '../../support/diagnostics.ts';
import { viewOf } from '../network/support.ts';
import { Mininet } from '../support/mininet.ts';
import { fromLinks } from '../support/topology.ts';
import { Testbed } from './testbed.ts';

vi.setConfig({ hookTimeout: 300_000 });

const SOON = { timeout: 20_000 };
/** A ring with a chord. The way from s1 to s3 leaves the first region and comes back. */
const topology = fromLinks(
  'h1-s1 h2-s2 h3-s3 h4-s4 h5-s5 s1-s2 s2-s3 s3-s4 s4-s5 s5-s1 s2-s4'
    .split(' ')
    .map((link) => link.split('-')),
);
topology.switches[1].version = '1.0';
const REGIONS = [['s1', 's3'], ['s2', 's4'], ['s5']];

let bed: Testbed;
let network: Mininet;
let live = [0, 1, 2];

const rest = (index) => bed.members[index].controller.rest;
const view = (index = live[0]) => viewOf(bed.members[index].controller, network, topology);
const agree = (ask, expected) =>
  expect.poll(() => Promise.all(live.map(ask)), SOON).toEqual(live.map(() => expected));
const linksAre = (isUp) => agree((index) => view(index).links(), view().realLinks(isUp));
const nodesAreReal = () => agree((index) => view(index).nodes(), view().realNodes());
const isBetween = (a, b) => (x, y) => [x, y].sort().join() === `${a},${b}`;
const masterIs = (name, index) =>
  vi.waitFor(async () => expect((await network.ovs.roles(name))[bed.targets[index]]).toBe('master'), SOON);

/** The sequence numbers of the pings that got no answer while `work` ran, or just after. */
async function lostDuring(from, to, work) {
  const ping = await network.startDaemon(from, ['ping', '-n', '-i', '0.02', network.host(to).ip]);
  const answered = () => [...ping.output().matchAll(/ from .*icmp_seq=(\d+) ttl/g)].map(([, n]) => Number(n));
  try {
    await ping.waitUntil(() => answered().length > 5);
    await work();
    const sofar = answered().length;
    await ping.waitUntil(() => answered().length > sofar + 50);
    const seen = new Set(answered());
    return Array.from({ length: Math.max(...seen) - 10 }, (_, n) => n + 1).filter((n) => !seen.has(n));
  } finally {
    await ping.stop();
  }
}

beforeAll(async () => {
  bed = await Testbed.start();
  await bed.form();
  // The last switch does not know the first member.
  const switches = topology.switches.map((spec) =>
    spec.name === 's5' ? { ...spec, controllers: bed.targets.slice(1) } : spec,
  );
  network = await Mininet.start({ ...topology, switches }, { controllers: bed.targets });
  const ranked = (first) => [0, 1, 2].map((step) => ({ ip: bed.members[(first + step) % 3].host.address }));
  for (const [index, names] of REGIONS.entries()) {
    const [master, ...slaves] = ranked(index);
    const devices = names.map((name) => ({ dpid: network.dpid(name) }));
    expect((await rest(0).post('/regions', { region: { master, slaves, devices } })).status).toBe(201);
  }
  for (const [index, names] of REGIONS.entries()) for (const name of names) await masterIs(name, index);
});
afterAll(async () => {
  await network?.stop();
  await bed?.close();
});

test('hosts in different regions ping over flows, and every member has the same view', async () => {
  await linksAre();
  expect(await view().lost()).toEqual([]);
  await nodesAreReal();
  await agree(async (index) => (await view(index).get('/net/clusters')).clusters.length, 1);
  await network.run('h1', ['ping', '-c', '2', '-i', '0.1', network.host('h3').ip]);
  for (const name of ['s1', 's2', 's3']) {
    const matches = (await view().paths(name)).map(({ match }) => match);
    expect(matches).toContainEqual(expect.stringContaining('nw_src=10.0.0.1,nw_dst=10.0.0.3'));
  }
});

test('a member traces a packet through switches that it is a slave of', async () => {
  const uid = await definePacket(rest(2), network.host('h1'), network.host('h3'));
  const hops = ['s1', 's2', 's3'].map((name) => ({ dpid: network.dpid(name), observed: true }));
  expect(await tracePacket(rest(2), uid)).toMatchObject({ outcome: 'delivered', hops });
});

test('a link that is cut between regions is repaired', async () => {
  await network.setLink('s2', 's3', 'down');
  await linksAre((a, b) => !isBetween('s2', 's3')(a, b));
  expect(await view().lost()).toEqual([]);
  await network.setLink('s2', 's3', 'up');
  await linksAre();
});

test('a host that moves to another region is followed', async () => {
  await network.moveHost('h4', 's5');
  await network.forgetNeighbours();
  expect(await view().lost()).toEqual([]);
  await nodesAreReal();
});

test('a port is suppressed on every member', async () => {
  const ends = [
    ['s2', 's4'],
    ['s4', 's2'],
  ].map(([name, other]) => ({ dpid: network.dpid(name), ports: [network.port(name, other)] }));
  const body = { lldp_suppressed: ends };
  expect((await rest(2).post('/net/lldp', body)).status).toBeLessThan(300);
  await agree(async (index) => (await view(index).get('/net/lldp')).lldp_suppressed, ends);
  await linksAre((a, b) => !isBetween('s2', 's4')(a, b));
  expect((await rest(0).request('DELETE', '/net/lldp', body)).status).toBeLessThan(300);
  await linksAre();
});

test('an alert listener is added and removed on every member', async () => {
  const callbacks = [{ topics: ['teaming'], uri: 'http://127.0.0.1:9/' }];
  const alert_topic_listener = { app_id: 'test', name: 'shared', callbacks };
  const { uid } = (await rest(0).post('/alerts/listeners', { alert_topic_listener })).body
    .alert_topic_listener;
  const uids = async (index) =>
    (await view(index).get('/alerts/listeners')).alert_topic_listeners.map((each) => each.uid);
  await agree(uids, [uid]);
  await rest(1).request('DELETE', `/alerts/listeners/${uid}`);
  await agree(uids, []);
});

test('the team counter counts on all members at once', async () => {
  await rest(0).deploy(exampleZip('team-counter'));
  const api = (index) => `${rest(index).origin}/sdn/counter/v1.0`;
  const replies = await Promise.all(
    [0, 1, 2, 0, 1, 2].map((index) => rest(index).post(`${api(index)}/counters/visits`)),
  );
  expect(replies.map(({ body }) => body.counter.total).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  await agree(async (index) => (await rest(index).get(`${api(index)}/news`)).body.news.length, 6);
});

test("a master's death and return lose no ping, link or host, and new flows work", async () => {
  await network.forgetNeighbours();
  const lost = await lostDuring('h1', 'h3', async () => {
    await bed.members[1].controller.kill();
    live = [0, 2];
    for (const name of REGIONS[1]) await masterIs(name, 2);
    for (const index of live) {
      expect(await view(index).links()).toEqual(view().realLinks());
      expect(await view(index).nodes()).toEqual(view().realNodes());
    }
    await network.run('h2', ['ip', 'address', 'add', '10.0.0.22/8', 'dev', 'h2-eth0']);
    await network.run('h1', ['ping', '-c', '1', '-W', '2', '10.0.0.22']);

    await bed.members[1].controller.start();
    live = [0, 1, 2];
    for (const name of REGIONS[1]) await masterIs(name, 1);
    await linksAre();
    await agree((index) => view(index).nodes(), await view(0).nodes());
  });
  expect(lost).toEqual([]);
});

test('paths that an earlier master paved are repaired too', async () => {
  await network.setLink('s1', 's2', 'down');
  await linksAre((a, b) => !isBetween('s1', 's2')(a, b));
  expect(await view().lost()).toEqual([]);
});

test('a switch that has left every member leaves the view', async () => {
  await network.stopSwitch('s3');
  await linksAre((a, b) => !isBetween('s1', 's2')(a, b) && a !== 's3' && b !== 's3');
  const nodesAtS3 = async (index) =>
    (await view(index).nodes()).filter((node) => node.includes(`${network.dpid('s3')}/`));
  await agree(nodesAtS3, []);
});
