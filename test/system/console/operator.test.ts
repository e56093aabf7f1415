import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { generateSigningKey } from '../../../packages/kernel/src/archive/index.ts';
import { appZip } from '../../support/apps.ts';
import { fansZip } from './fans-app.ts';
import { openConsole, useConsole } from './support.ts';

const rig = useConsole();
const zipFile = (buffer: Buffer) => ({ name: 'app.zip', mimeType: 'application/zip', buffer });
const refused = (status: number) => expect.stringContaining(`status of ${status}`);

async function downloaded(button: string): Promise<Buffer> {
  const [download] = await Promise.all([rig.tab.page.waitForEvent('download'), rig.tab.press(button)]);
  return readFileSync(await download.path());
}

it("takes an app through the operator's whole path, without a reload", async () => {
  const { tab, controller } = rig;
  const { page } = tab;
  const key = generateSigningKey().privateKey;
  const entry = page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name: 'Fans' });
  await page.evaluate('window.sameLoad = true');

  await page.getByLabel('Upload an app').setInputFiles(zipFile(await fansZip({ key })));
  await tab.sees('Not trusted');
  expect(await tab.dialog.innerText()).toMatch(/Fan watch.*Acme.*SHA256:.*caravan\.alerts \^1\.0\.0/s);
  expect(tab.takeErrors()).toEqual([refused(400)]);
  await tab.screenshots('upload-trust');
  await tab.press('Trust this signer');
  await tab.press('Deploy');
  await tab.sees('Healthy');

  await entry.click();
  await tab.sees('Edition 1.0.0');
  await page.getByLabel('Id', { exact: true }).fill('fan-2');
  await page.getByLabel('Rpm').fill('1800');
  await tab.press('Add');
  await tab.sees('1,800');
  await tab.screenshots('app-view');

  await tab.go('configuration,acme.fans.watch');
  await page.getByLabel('limit').fill('5');
  await tab.press('Save');
  await tab.sees('Enter 100 or more.');
  await page.getByLabel('limit').fill('2000');
  await tab.press('Save');
  await tab.sees('The default is 3000.');
  const { config } = (await controller.rest.get('/configs/acme.fans.watch')).body;
  expect(config['acme.fans.watch']).toMatchObject({ limit: { val: '2000' }, site: { overridden: false } });

  await page.getByRole('button', { name: '1 active alert' }).click();
  await page.getByRole('link', { name: /Faster than 2000/ }).click();
  await tab.press('Acknowledge');
  await tab.sees('No active alerts');
  await tab.go('audit');
  await tab.sees('PUT /sdn/v2.0/configs/acme.fans.watch: 200');
  expect(String(await downloaded('Export CSV'))).toContain('/configs/acme.fans.watch');

  await tab.go('apps');
  const bytes = [...(await fansZip({ key, version: '1.1.0' }))];
  await tab.main.dispatchEvent('drop', {
    dataTransfer: await page.evaluateHandle((content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(content)], 'fans.zip'));
      return transfer;
    }, bytes),
  });
  await tab.sees('This replaces version 1.0.0');
  await tab.press('Upgrade');
  await tab.sees('Previous version');
  await entry.click();
  await tab.sees('Edition 1.1.0');

  await page.goBack();
  for (const action of ['Roll back', 'Disable']) {
    await tab.press(action);
    await tab.press(action);
    await page
      .getByText(/^(Rolled back|Disabled) Fan watch/)
      .last()
      .waitFor();
  }
  await entry.waitFor({ state: 'detached' });
  await tab.press('Enable');
  await entry.click();
  await tab.sees('Edition 1.0.0');

  await page.goBack();
  // The reply is held back until the operator has moved on, and must not move them again.
  let reply = () => {};
  const movedOn = new Promise<void>((resolve) => {
    reply = resolve;
  });
  await page.route(
    /\/apps\/acme\.fans\?purge/,
    async (route) => {
      const [response] = await Promise.all([route.fetch(), movedOn]);
      await route.fulfill({ response });
    },
    { times: 1 },
  );
  await tab.press('Uninstall');
  await tab.press('Uninstall');
  await entry.waitFor({ state: 'detached' });
  await tab.go('acme.fans/fans');
  reply();
  await page.getByText('Uninstalled Fan watch').waitFor();
  await tab.settle();
  await tab.sees('There is no view');
  expect(await page.evaluate('window.sameLoad')).toBe(true);
});

it('says why a zip is refused, and why an app waits', async () => {
  const { tab, controller } = rig;
  await tab.go('apps');
  await tab.page.getByLabel('Upload an app').setInputFiles(zipFile(Buffer.from('not a zip')));
  expect(await tab.dialog.getByRole('alert').innerText()).toMatch(/zip/);
  expect(tab.takeErrors()).toEqual([refused(400)]);
  await tab.press('Done');

  const source = `import { component, token } from '@caravan/sdk';
    export default component({ name: 'main', needs: { pump: token('acme.pump') }, activate() {} });`;
  await controller.rest.deploy(await appZip({ id: 'acme.cooler', source }));
  await tab.main.getByRole('link', { name: 'acme.cooler' }).click();
  await tab.sees('Why it is not running');
  await tab.sees(/acme\.pump/);
  await tab.screenshots('app-waiting');
});

it('manages users and tokens, and returns to the same place after a login has ended', async () => {
  const { tab, controller, browser } = rig;
  const login = { user: 'noc', password: 'a-long-password' };
  await tab.go('users');
  await tab.press('Add a user');
  await tab.dialog.getByLabel('Name').fill(login.user);
  await tab.dialog.getByLabel('Password').fill(login.password);
  await tab.press('Add');
  await tab.main.getByRole('cell', { name: 'noc', exact: true }).waitFor();

  const other = await openConsole(browser, controller, { login, path: '/#apps,caravan.web,components' });
  await other.page.getByRole('status').getByText('Live').waitFor();
  await tab.press('Change noc');
  await tab.dialog.getByLabel('Password').fill('another-password');
  await tab.press('Save');
  await other.sees('Your login has ended');
  await other.screenshots('login');
  expect(await other.accessibilityProblems()).toEqual([]);
  await other.logIn({ ...login, password: 'another-password' });
  await other.page.getByRole('table', { name: 'Components' }).waitFor();
  expect(other.page.url()).toContain('#apps,caravan.web,components');
  await other.close();

  await tab.go('users,tokens');
  await tab.press('Make a token');
  await tab.dialog.getByLabel('Name').fill('scraper');
  await tab.press('Make');
  const token = await tab.dialog.locator('pre').innerText();
  const statusWithToken = async () =>
    (
      await tab.page.request.get(`${controller.origin}/sdn/v2.0/apps`, { headers: { 'X-Auth-Token': token } })
    ).status();
  expect(await statusWithToken()).toBe(200);
  await tab.page.keyboard.press('Escape');
  await tab.press('Revoke scraper');
  await tab.press('Revoke');
  await tab.sees('No lasting tokens');
  expect(await statusWithToken()).toBe(401);
});

it('serves live API docs, in which one logs in and tries a call', async () => {
  const { controller, browser } = rig;
  const docs = await openConsole(browser, controller, { login: false, path: '/api' });
  await docs.sees('/sdn/v2.0/apps');
  await docs.page.getByRole('button', { name: 'Log in to try calls' }).click();
  await docs.logIn();

  await controller.rest.deploy(await fansZip());
  const route = docs.main.getByRole('link', { name: /Add a fan/ });
  await route.click();
  expect(JSON.parse(await docs.page.getByLabel('Body').inputValue())).toEqual({ id: '', rpm: 0 });
  await docs.page.getByLabel('Body').fill('{"id": "tried", "rpm": 7}');
  await docs.press('Send');
  await docs.page.getByRole('region', { name: 'Answer' }).getByText('"id": "tried"').waitFor();
  expect(await docs.main.innerText()).not.toContain('/fans/secret');
  await docs.screenshots('api-try');

  await controller.rest.uninstall('acme.fans');
  await route.waitFor({ state: 'detached' });
  expect(docs.errors).toEqual([]);
  await docs.close();
});

it('backs up, restores, and tells when the controller is away', async () => {
  const { tab, controller } = rig;
  await tab.go('logs');
  expect(String(await downloaded('Download logs'))).toMatch(/^PK/);
  await tab.go('backup');
  await tab.press('Back up now');
  const backup = await downloaded('Download');
  await controller.rest.uninstall('acme.cooler');

  await tab.page.getByLabel('Upload a backup').setInputFiles(zipFile(backup));
  await tab.sees('This backup is whole');
  await tab.screenshots('backup-restore');
  await tab.press('Restore');
  await tab.press('Restore and restart');
  await tab.sees('Your login has ended');
  await tab.logIn();
  await expect.poll(() => tab.main.getByText('Succeeded').count()).toBeGreaterThan(0);
  await tab.go('apps');
  await tab.sees('acme.cooler');
  // The restart above can be over before the console has called it an outage.
  await controller.stop();
  await tab.page.getByText('Offline').waitFor();
  // An open page would go on failing to reconnect after its errors were taken.
  await tab.page.goto('about:blank');
  expect(tab.takeErrors().filter((error) => !error.startsWith('Failed to load resource'))).toEqual([]);
});
