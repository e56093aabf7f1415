import { SimulatedNetwork, torus } from '@caravan/sdk/simulation';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { type Controller, startController } from '../../support/controller.ts';
import { countOnMap, spotOf, switchPlaces, zoomOf } from './network-map.ts';
import { launchBrowser, openConsole, type Tab } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const READER = { user: 'reader', password: 'a-password-for-reading' };
const dpid = (number: number) => `00:00:00:00:00:00:00:0${number}`;
const [SPINES, LEAVES] = [
  ['spine-1', 'spine-2'],
  ['leaf-1', 'leaf-2', 'leaf-3', 'leaf-4'],
];
const LEAF = dpid(3);
const PATH = 'topology,path,02:00:00:00:00:01~02:00:00:00:00:08';

let controller: Controller;
let browser: Browser;
let tab: Tab;
let traffic: NodeJS.Timeout;
const network = new SimulatedNetwork({
  switches: [...SPINES, ...LEAVES].map((name) => ({
    name,
    description: { dp_desc: name },
    version: name === 'leaf-4' ? '1.0' : '1.3',
  })),
  links: SPINES.flatMap((from) => LEAVES.map((to) => ({ from, to }))),
  hosts: LEAVES.flatMap((leaf) => ['a', 'b'].map((side) => ({ name: `${leaf}${side}`, switch: leaf }))),
});
const endpoint = () => ({ address: '127.0.0.1', port: controller.openflowPort });
const text = (from = tab) => expect.poll(() => from.main.innerText());
const button = (name: string, from = tab) => from.page.getByRole('button', { name, exact: true });
const row = (hasText: string) => tab.main.getByRole('row').filter({ hasText });

async function review(name: string) {
  expect(await tab.accessibilityProblems()).toEqual([]);
  await tab.screenshots(name);
}

beforeAll(async () => {
  [controller, browser] = await Promise.all([startController(), launchBrowser()]);
  tab = await openConsole(browser, controller, { path: '/#topology' });
});
afterEach(() => expect(tab.takeErrors()).toEqual([]));
afterAll(async () => {
  clearInterval(traffic);
  network.close();
  await browser?.close();
  await controller?.close();
});

test('the map fills as the network connects, and shows its load', async () => {
  await text().toContain('No switch is connected');
  await network.connect(endpoint());
  await text().toContain('6 switches · 8 links');
  await expect.poll(() => network.pingAll()).toEqual([]);
  let tick = 0;
  traffic = setInterval(
    () => network.hosts[tick++ % 7]?.ping(network.hosts[(tick * tick) % 5 === 1 ? 2 : 7] ?? ''),
    50,
  );
  await text().toContain('8 hosts');
  await expect.poll(() => countOnMap(tab, 'node')).toBe(14);
  await expect.poll(() => countOnMap(tab, 'edge[load = 1][label $= "b/s"]')).toBeGreaterThan(0);
  await review('topology');
});

test('two clicks give a path, and a trace names the app that forwards', async () => {
  await tab.main.getByRole('link', { name: 'Path' }).click();
  for (const host of ['10.0.0.1', '10.0.0.8']) await tab.page.mouse.click(...(await spotOf(tab, host)));
  await text().toMatch(/Cheapest path.*leaf-1.*spine-\d.*leaf-4/s);
  await button('Trace a packet').click();
  await text().toMatch(/Delivered.*Flow of caravan.path-daemon/s);
  await expect.poll(() => countOnMap(tab, 'edge.route')).toBe(4);
  expect((await controller.rest.get('/diag/packets')).body.packets).toEqual([]);
  await review('topology-trace');
});

test('a cut link shows without a reload, the path goes round it, and no switch moves', async () => {
  const before = await switchPlaces(tab);
  const link = network.link('spine-1', 'leaf-1');
  link.cut();
  await text().toContain('1 link down');
  await expect.poll(() => countOnMap(tab, 'edge.down')).toBe(1);
  await text().toMatch(/Cheapest path.*leaf-1.*spine-2.*leaf-4/s);
  await button('Trace a packet').click();
  await text().toMatch(/Delivered.*spine-2/s);
  await tab.screenshots('topology-cut');
  expect(await switchPlaces(tab)).toEqual(before);
  link.mend();
  await expect.poll(() => countOnMap(tab, 'edge.down, edge.one-way')).toBe(0);
});

test('a dragged switch stays over a reload, until the map is arranged again', async () => {
  await tab.go('topology');
  await button('Arrange again').click();
  const before = await switchPlaces(tab);
  const [x, y] = await spotOf(tab, 'spine-1');
  await tab.page.mouse.move(x, y);
  await tab.page.mouse.down();
  await tab.page.mouse.move(x - 90, y + 20, { steps: 3 });
  await tab.page.mouse.up();
  await expect.poll(() => tab.page.evaluate('localStorage["caravan.topology.1"]')).toContain('"edited":true');
  const moved = await switchPlaces(tab);
  expect(moved[dpid(1)]).not.toEqual(before[dpid(1)]);
  await tab.page.reload();
  await expect.poll(() => switchPlaces(tab)).toEqual(moved);
  await button('Arrange again').click();
  await expect.poll(() => switchPlaces(tab)).toEqual(before);
});

test('the keyboard reaches a switch through the list and through the search', async () => {
  await button('List').press('Enter');
  await tab.main.getByRole('searchbox', { name: /^Filter/ }).fill('leaf-2');
  await row('Switch').first().press('Enter');
  await tab.main.getByRole('heading', { name: 'leaf-2', exact: true }).waitFor();
  await review('topology-list');
  await button('Map').press('Enter');
  await tab.main.getByLabel('Find a switch or host').fill('10.0.0.5');
  await tab.main.getByRole('link', { name: /10\.0\.0\.5/ }).press('Enter');
  await text().toMatch(/MAC\s+02:00:00:00:00:05.*leaf-3/s);
  await expect.poll(() => countOnMap(tab, '.host.picked')).toBe(1);
});

test('the monitor lists what a switch holds, and changes ports and flows', async () => {
  const at = `/of/datapaths/${LEAF}`;
  await controller.rest.post(`${at}/groups`, {
    group: { id: 7, type: 'all', buckets: [{ actions: [{ output: 1 }] }] },
  });
  await controller.rest.post(`${at}/meters`, { meter: { id: 3, bands: [{ mtype: 'drop', rate: 1500 }] } });
  await controller.rest.post(`${at}/flows`, {
    flow: { priority: 40_000, match: [{ eth_type: 'mpls_u' }], actions: [{ group: 7 }] },
  });
  await tab.go('openflow');
  await review('openflow');
  await row('leaf-1').click();
  await text().toMatch(/eth_type=bddp\s+output=CONTROLLER\s+caravan.link-discovery/);
  await review('openflow-flows');
  await row('group=7').click();
  await button('Delete flow').click();
  await button('Delete').click();
  await expect
    .poll(() =>
      network
        .switch('leaf-1')
        .flows()
        .some(({ priority }) => priority === 40_000),
    )
    .toBe(false);

  await tab.go(`openflow,${LEAF},groups`);
  await text().toMatch(/7\s+all\s+output=1/);
  await tab.go(`openflow,${LEAF},meters`);
  await text().toContain('drop above 1,500 kb/s');
  await tab.go(`openflow,${dpid(6)},meters`);
  await text().toContain('OpenFlow 1.0 has no meters');
  await tab.go(`openflow,${LEAF},ports`);
  await row('leaf-1-eth2').getByRole('button').click();
  await tab.dialog.getByRole('button', { name: 'Disable' }).click();
  await text().toMatch(/leaf-1-eth2\s+Disabled/);
  await review('openflow-ports');
  await button('Enable').click();
  await text().toMatch(/leaf-1-eth2\s+Up/);
});

test('the monitor shows flow classes, listeners with their times, and live messages', async () => {
  await tab.go('openflow,classes');
  await text().toContain('Takes link probes to the controller');
  await tab.screenshots('openflow-classes');
  await tab.go('openflow,sequencer');
  await text().toMatch(/Director\s+caravan.path-daemon.paths\s+10\s+[\d.]+ µs/);
  await review('openflow-sequencer');
  await tab.go('openflow,trace');
  await button('Record').click();
  await tab.page.waitForResponse(/take$/);
  network.hosts[0]?.announce();
  await text().toMatch(/leaf-1\s+in\s+packet_in/);
  const ended = tab.page.waitForResponse((reply) => reply.request().method() === 'DELETE');
  await button('Stop').click();
  expect((await ended).status()).toBe(204);
  await review('openflow-trace');
});

test('the metrics are charted live and from the store', async () => {
  await tab.go('metrics');
  await expect.poll(() => tab.main.locator('figure canvas').count()).toBe(6);
  await review('metrics');
  await tab.go('metrics,all');
  await tab.main.getByRole('searchbox').fill('openflow.switches');
  await row('openflow.switches').click();
  await expect.poll(() => tab.main.getByTitle('Now').innerText()).toBe('6');
  await review('metrics-all');
  // Stopping the app writes the running interval.
  await tab.go('wiring');
  for (const action of ['disable', 'enable']) await controller.rest.act('caravan.metrics', action);
  await tab.go('metrics');
  await tab.main.getByLabel('Time range').selectOption('Last week');
  await tab.settle();
  await expect.poll(() => tab.main.locator('figure canvas').count()).toBe(6);
});

test('the wiring follows an app that stops, down to the missing service', async () => {
  await tab.go('wiring');
  await tab.main.locator('.box', { hasText: 'caravan.topology' }).hover();
  await expect.poll(() => tab.main.locator('.diagram .wire.used').count()).toBeGreaterThan(1);
  await review('wiring');

  await tab.main.locator('.box', { hasText: 'caravan.path-diagnostics' }).press('Enter');
  await text().toMatch(/diagnostics\s+caravan.topology\s+Mandatory 1..1\s+Bound/);
  await review('wiring-app');
  expect(await tab.main.locator('.diagram .wire.missing').count()).toBe(0);
  await controller.rest.act('caravan.topology', 'disable');
  await text().toContain('caravan.path-diagnostics.diagnostics waits for caravan.topology.');
  expect(await tab.main.locator('.diagram .wire.missing').count()).toBeGreaterThan(0);
  await tab.screenshots('wiring-unbound');
  await controller.rest.act('caravan.topology', 'enable');
  await text().not.toContain('waits for');
});

test('a standalone controller says how to form a team, and why it cannot yet', async () => {
  await tab.go('team');
  await text().toContain('This controller runs alone');
  await review('team-standalone');
  await button('Form a team').click();
  await tab.dialog.getByLabel('Members').fill('127.0.0.1\n127.0.0.2\n127.0.0.3');
  await button('Form the team').click();
  await tab.dialog.getByText('Start every member with --etcd').waitFor();
  expect(tab.takeErrors()).toEqual([expect.stringContaining('400')]);
});

test('devices are listed, and a key is added and removed without its secret showing', async () => {
  await tab.go('devices');
  await text().toContain('6 rows');
  await review('devices');
  await tab.go(`devices,${LEAF}`);
  await text().toContain('Simulated');
  await review('device');
  await tab.go(`devices,${LEAF},interfaces`);
  await text().toContain('leaf-1-eth1');
  await tab.go('devices,types');
  await text().toContain('Open vSwitch');
  await tab.go('devices,keys');
  await button('Add a v3 key').click();
  const typed = {
    Name: 'lab',
    Networks: '127.9.0.0/24',
    User: 'caravan',
    'Authentication password': 'a-secret-phrase',
  };
  for (const [label, value] of Object.entries(typed))
    await tab.dialog.getByLabel(label, { exact: true }).fill(value);
  await review('keys-form');
  await button('Save').click();
  await text().toMatch(/lab\s+v3\s+127.9.0.0\/24/);
  expect(await tab.page.content()).not.toContain('a-secret-phrase');
  await button('Remove lab').click();
  await button('Remove').click();
  await text().toContain('No keys');
});

test('markup in a port name or a switch description stays text', async () => {
  const marked = network.addSwitch({ name: '<i>x</i>', description: { dp_desc: MARKUP, hw_desc: MARKUP } });
  network.addLink({ from: '<i>x</i>', to: 'spine-1' });
  marked.connect(endpoint());
  await expect.poll(async () => (await controller.rest.get(`/net/devices/${dpid(7)}`)).status).toBe(200);
  const places = {
    [`topology,show,${dpid(7)}`]: MARKUP,
    openflow: MARKUP,
    [`openflow,${dpid(7)},about`]: MARKUP,
    [`openflow,${dpid(7)},ports`]: '<i>x</i>-eth1',
    [`devices,${dpid(7)}`]: MARKUP,
    [`devices,${dpid(7)},interfaces`]: '<i>x</i>-eth1',
  };
  for (const [place, shown] of Object.entries(places)) {
    await tab.go(place);
    await text().toContain(shown);
    expect(await tab.main.locator('img, i').count()).toBe(0);
  }
});

test('a read-only user sees the network and is offered no change', async () => {
  const created = await controller.rest.post('/users', {
    user: { name: READER.user, password: READER.password, role: 'read-only' },
  });
  expect(created.status).toBe(201);
  const reader = await openConsole(browser, controller, { login: READER, path: '/#team' });
  const places = {
    team: 'runs alone',
    [PATH]: 'Cheapest path',
    [`openflow,${LEAF},ports`]: 'leaf-1-eth1',
    'openflow,trace': 'For admins only',
    devices: 'Online',
    [`devices,${LEAF}`]: 'Identity',
    'devices,keys': 'For admins only',
    [`openflow,${LEAF}`]: 'bddp',
  };
  const changes = reader.page.getByRole('button', {
    name: /^(Form|Trace|Disable|Record|Add|Read now|Change|Forget|Delete)\b/,
  });
  await tab.go('team');
  await button('Form a team').waitFor();
  for (const [place, shown] of Object.entries(places)) {
    await reader.go(place);
    await text(reader).toContain(shown);
    expect(await changes.allInnerTexts()).toEqual([]);
  }
  await reader.main.getByText('bddp').click();
  await reader.dialog.getByText('Cookie').waitFor();
  expect(await changes.count()).toBe(0);
  expect(reader.errors).toEqual([]);
  await reader.close();
});

test('500 switches are laid out, searched, and follow a cut', async () => {
  clearInterval(traffic);
  await tab.go('team');
  network.close();
  const large = new SimulatedNetwork(torus(20, 25));
  try {
    await large.connect(endpoint());
    await tab.go('topology');
    await expect
      .poll(() => tab.main.innerText(), { timeout: 90_000, interval: 500 })
      .toContain('500 switches · 1,000 links');
    await button('Arrange again').click();
    await expect.poll(() => countOnMap(tab, '.switch')).toBe(500);
    await tab.screenshots('topology-500');
    await tab.main.getByLabel('Find a switch or host').fill('01:41');
    await tab.main.getByRole('link', { name: /01:41/ }).click();
    await expect.poll(() => zoomOf(tab)).toBeGreaterThan(1);
    large.link('s321', 's322').cut();
    await text().toContain('1 link down');
    await expect.poll(() => countOnMap(tab, 'edge.down')).toBe(1);
    await tab.screenshots('topology-500-picked');
  } finally {
    large.close();
  }
});
