import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Member, Testbed } from '../team/testbed.ts';
import { launchBrowser, openConsole } from './support.ts';

let testbed: Testbed;
let browser: Browser;

beforeAll(async () => {
  testbed = await Testbed.start();
  for (const { controller } of testbed.members) await controller.start();
  browser = await launchBrowser();
}, 300_000);
afterAll(async () => {
  await browser?.close();
  await testbed?.close();
});

test('an operator forms a team, gives it a region, sees a member fail, and dissolves it', async () => {
  const [first, second, third] = testbed.members as [Member, Member, Member];
  const { rest } = first.controller;
  const tab = await openConsole(browser, first.controller, { path: '/#team' });
  const click = (name: string) => tab.page.getByRole('button', { name, exact: true }).last().click();
  const text = () => expect.poll(() => tab.main.innerText());

  await click('Form a team');
  await tab.dialog.getByLabel('Members').fill(testbed.members.map(({ host }) => host.address).join('\n'));
  await click('Form the team');
  await text().toContain('3 of 3 members active');
  await click('Change members');
  await tab.dialog.getByLabel('Team address').fill('10.77.0.100');
  await click('Save');
  await text().toContain('active · 10.77.0.100');

  await click('Add a region');
  await tab.dialog.getByLabel('Master').selectOption(`${second.host.address}:8443`);
  await tab.dialog.getByLabel('Switches').fill('0x2a\n192.0.2.7');
  await click('Save');
  await text().toContain('00:00:00:00:00:00:00:2a, 192.0.2.7');
  await click('Change the region');
  await tab.dialog.getByLabel('Slaves').fill(first.host.address);
  await click('Save');
  await expect
    .poll(async () => (await rest.get('/regions')).body.regions)
    .toMatchObject([
      { master: { ip: second.host.address }, slaves: [{ ip: first.host.address }], devices: [{}, {}] },
    ]);

  await third.controller.kill();
  await text().toContain('2 of 3 members active');
  expect(await tab.accessibilityProblems()).toEqual([]);
  await tab.screenshots('team');
  await click('Delete the region');
  await click('Delete');
  await text().toContain('No regions');
  expect(tab.takeErrors()).toEqual([]);
  await click('Dissolve');
  await click('Dissolve');
  await text().toContain('This controller runs alone');
  expect((await rest.get('/team')).status).toBe(404);
});
