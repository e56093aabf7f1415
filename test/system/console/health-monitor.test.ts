import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { exampleZip, testKey } from '../../support/apps.ts';
import { caravan } from '../../support/command.ts';
import { type Controller, startController } from '../../support/controller.ts';
import { OpenVSwitch } from '../support/open-vswitch.ts';
import { launchBrowser, openConsole, type Tab } from './support.ts';

const MAC = '02:00:00:00:be:ef';

let controller: Controller;
let ovs: OpenVSwitch;
let browser: Browser;
let tab: Tab;

beforeAll(async () => {
  [controller, ovs, browser] = await Promise.all([startController(), OpenVSwitch.start(), launchBrowser()]);
  await controller.rest.deploy(exampleZip('health-monitor'));
  tab = await openConsole(browser, controller, { path: '/#example.health-monitor/switches' });
});
afterEach(() => expect(tab.takeErrors()).toEqual([]));
afterAll(() => Promise.all([browser?.close(), ovs?.stop(), controller?.close()]));

const get = async (path: string) => (await controller.rest.get(controller.origin + path)).body;
const button = (name: string) => tab.main.getByRole('button', { name, exact: true });
const row = (text: string) => tab.main.locator('tr[aria-rowindex]').filter({ hasText: text });

async function fill(values: Record<string, string>) {
  for (const [label, value] of Object.entries(values)) await tab.dialog.getByLabel(label).fill(value);
  await tab.dialog.getByRole('button', { name: 'Save' }).click();
  await tab.dialog.waitFor({ state: 'hidden' });
}

async function shows(state: string) {
  const path = `/sdn/hm/v1.0/switches?mac_address=${MAC}`;
  await expect.poll(async () => (await get(path)).switches[0]?.active_state).toBe(state);
  await row(MAC).getByText(state, { exact: true }).waitFor();
}

function addBridge() {
  const settings = ['datapath_type=netdev', `other-config:datapath-id=0000${MAC.replaceAll(':', '')}`];
  const dial = ['set-controller', 'edge', `tcp:127.0.0.1:${controller.openflowPort}`];
  return ovs.vsctl('add-br', 'edge', '--', 'set', 'Bridge', 'edge', ...settings, '--', ...dial);
}

it('Health Monitor follows an Open vSwitch bridge down and up, over REST and in the browser', async () => {
  await controller.rest.put('/configs/example.health-monitor.probe', { config: { interval: '1' } });
  await tab.main.getByText('No switch has connected yet').waitFor();
  await addBridge();
  await shows('ON');

  await button('Edit').click();
  await fill({ Name: '<b>edge</b>' });
  await row('<b>edge</b>')
    .getByText(/\d ms$/)
    .waitFor();
  await expect.poll(async () => (await get('/sdn/hm/v1.0/ui/overview')).samples.length).toBeGreaterThan(2);
  await tab.main.locator('canvas').waitFor();
  expect(await tab.accessibilityProblems()).toEqual([]);
  await tab.screenshots('health-monitor');

  await ovs.vsctl('del-br', 'edge');
  await shows('OFF');
  await expect
    .poll(async () => JSON.stringify(await get('/sdn/v2.0/alerts')))
    .toContain('<b>edge</b> is OFF');

  await addBridge();
  await shows('ON');
});

it('Health Monitor adds and removes a switch from its view', async () => {
  await button('Add').click();
  await fill({ Name: 'spare', 'MAC address': '02:00:00:00:00:07', 'IP address': '192.0.2.7' });
  await row('spare').click();
  await expect.poll(() => row('spare').getAttribute('aria-current')).toBe('true');
  await button('Remove').click();
  await tab.dialog.getByText('Stop monitoring spare?').waitFor();
  await tab.dialog.getByRole('button', { name: 'Remove' }).click();
  await row('spare').waitFor({ state: 'detached' });
});

it("the crud template's view adds, edits and deletes", async () => {
  const options = { cwd: controller.folder, env: { CARAVAN_HOME: controller.folder } };
  await caravan(['new', 'fans', '--id', 'test.fans', '--template', 'crud', '--subject', 'fan'], options);
  writeFileSync(join(controller.folder, 'personal.key'), testKey.privateKey);
  await caravan(['build', 'fans', '--no-type-check', '--out', 'fans.zip'], options);
  await controller.rest.deploy(readFileSync(join(controller.folder, 'fans.zip')));
  await tab.page.getByRole('link', { name: 'Fans', exact: true }).click();
  await tab.main.getByText('There are no fans yet').waitFor();

  await button('Add').click();
  await fill({ Name: 'left' });
  await button('Edit').click();
  await fill({ Description: 'Rattles' });
  await row('Rattles').waitFor();
  await tab.screenshots('crud');
  await button('Delete').click();
  await tab.dialog.getByRole('button', { name: 'Delete' }).click();
  await tab.main.getByText('There are no fans yet').waitFor();
});
