import { beforeAll, describe, expect, it } from 'vitest';
import { appZip } from '../../support/apps.ts';
import { fansZip } from './fans-app.ts';
import { openConsole, useConsole } from './support.ts';

const rig = useConsole();
const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
/** Each place, with a text that only live data gives it. */
const PLACES = {
  apps: MARKUP,
  'apps,acme.fans': MARKUP,
  'apps,acme.fans,components': 'caravan.web',
  'apps,acme.fans,logs': 'acme.fans 1.0.0 INSTALLED',
  signers: MARKUP,
  alerts: MARKUP,
  audit: 'POST /sdn/v2.0/apps',
  'configuration,caravan.alerts.manager': 'trim.alert.age',
  backup: 'No backup has been taken yet',
  users: 'viewer',
  logs: 'acme.fans 1.0.0 INSTALLED',
  'api,GET,/sdn/v2.0/alerts': 'Try it',
};
const viewer = { user: 'viewer', password: 'a-long-password' };

beforeAll(async () => {
  const { rest } = rig.controller;
  await rest.deploy(await fansZip({ manifest: { name: MARKUP, vendor: MARKUP, description: MARKUP } }));
  await rest.post(`${rest.origin}/sdn/fans/v1.0/fans/alert`, MARKUP);
  await rest.post('/users', { user: { name: viewer.user, password: viewer.password, role: 'read-only' } });
});

it.each(Object.entries(PLACES))(
  'shows %s with live data, markup as text, and nothing serious for axe',
  async (place, text) => {
    const { tab } = rig;
    await tab.go(place);
    await tab.main.getByText(text).locator('visible=true').first().waitFor();
    expect(await tab.page.locator('img[src=x], b').count()).toBe(0);
    await tab.screenshots(place.replace(/\W+/g, '-'));
    // The places take turns at the two themes.
    await tab.setTheme(Object.keys(PLACES).indexOf(place) % 2 ? 'light' : 'dark');
    expect(await tab.accessibilityProblems()).toEqual([]);
  },
);

it('refuses inline script under its content security policy', async () => {
  const { tab } = rig;
  await tab.page.evaluate(() => {
    document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }));
  });
  expect(await tab.page.evaluate('window.ran')).toBeUndefined();
  await expect.poll(() => tab.errors).toEqual([expect.stringContaining('Content Security Policy')]);
  tab.takeErrors();
});

it('offers a read-only user nothing that changes anything', async () => {
  const tab = await openConsole(rig.browser, rig.controller, { login: viewer, path: '/#apps' });
  const offered = new Set<string>();
  for (const place of Object.keys(PLACES).filter((each) => !each.startsWith('api'))) {
    await tab.go(place);
    const controls = tab.main.locator(
      'button:not(th button), input:enabled:not([type=search]), textarea:enabled',
    );
    for (const text of await controls.allInnerTexts()) offered.add(text);
  }
  expect([...offered]).toEqual(['Export CSV', 'More']);
  expect(tab.errors).toEqual([]);

  await tab.go('api,DELETE,/sdn/v2.0/apps/{uid}');
  await tab.page.getByLabel('uid').fill('acme.fans');
  await tab.press('Send');
  await tab.sees('needs the admin role');
  await tab.close();
});

it('goes to a view and opens a row by keyboard alone', async () => {
  const { page, main } = rig.tab;
  await rig.tab.go('backup');
  await page.keyboard.press('/');
  await page.keyboard.type('deploy');
  await page.keyboard.press('Enter');
  await main.getByRole('row').nth(1).press('ArrowDown');
  await page.locator('tr[aria-rowindex="3"]:focus').waitFor();
  await page.keyboard.press('Enter');
  await expect.poll(() => page.url()).toMatch(/#apps,caravan\./);
});

describe("an app's views", () => {
  const files = {
    'views/views.json': JSON.stringify({
      views: ['steps', 'broken', 'large'].map((id) => ({ id, title: id })),
    }),
    'views/steps.ts': `
      const note = (name) => async (view) => void (window.steps ??= []).push([name, view.ctx, view.sub].join(' ').trim());
      export default Object.fromEntries(['create', 'preload', 'reset', 'load', 'resize', 'unload'].map((name) => [name, note(name)]));`,
    'views/broken.ts': `export default {
      load({ ctx, root }) {
        if (ctx === 'load') throw new Error('<b>in load</b>');
        if (ctx === 'timer') setTimeout(() => { throw new Error('in a timer'); });
        root.textContent = 'working';
      },
      error(view, error) { window.heard = error.message; },
    };`,
    'views/large.ts': `export default {
      load({ root, widgets }) {
        const rows = Array.from({ length: 50000 }, (_, index) => index + 1);
        const columns = [{ title: 'Name', value: (row) => 'row-' + row }, { title: 'Size', value: (row) => row }];
        widgets.table(root, { label: 'Rows', rows, columns, rowKey: String });
      },
    };`,
  };
  beforeAll(async () => {
    await rig.controller.rest.deploy(await appZip({ id: 'acme.kit', files }));
    await rig.tab.page.getByRole('link', { name: 'large' }).waitFor();
  });

  it('go through their life cycle as the hash changes', async () => {
    const { tab } = rig;
    const steps = () => tab.page.evaluate('window.steps?.join("; ")');
    await tab.go('acme.kit/steps,a');
    await expect.poll(steps).toBe('create a; preload a; reset a; load a; resize a');
    await tab.page.evaluate('window.steps = []');
    await tab.go('acme.kit/steps,b%2Cc,d');
    await expect.poll(steps).toBe('reset b,c d; load b,c d');
    await tab.page.goBack();
    await expect.poll(steps).toMatch(/reset a; load a$/);
    await tab.go('signers');
    await expect.poll(steps).toMatch(/load a; unload a$/);
  });

  it('show an error in their own pane', async () => {
    const { tab } = rig;
    await tab.go('acme.kit/broken,load');
    await tab.sees('<b>in load</b>');
    await tab.screenshots('app-view-failed');
    await tab.go('acme.kit/broken');
    await tab.sees('working');
    await tab.go('acme.kit/broken,timer');
    await tab.sees('in a timer');
    expect(await tab.page.evaluate('window.heard')).toBe('in a timer');
    await tab.page.getByRole('link', { name: 'Signers' }).click();
    await tab.sees('Whose apps may run');
  });

  it('bring their styles and translations', async () => {
    const tab = await openConsole(rig.browser, rig.controller, { path: '/#acme.fans/fans', locale: 'de-AT' });
    await tab.page.getByRole('link', { name: 'Lüfter' }).waitFor();
    const edition = tab.main.getByText('Edition 1.0.0');
    expect(await edition.evaluate((element) => getComputedStyle(element).letterSpacing)).toBe('1px');
    await tab.go('signers');
    await expect.poll(() => tab.page.locator('link[href*="acme.fans"]').count()).toBe(0);
    await tab.close();
  });

  it('scroll, sort and filter 50,000 rows with few of them in the page', async () => {
    const { tab } = rig;
    const rows = tab.main.locator('tbody tr');
    await tab.go('acme.kit/large');
    await tab.sees('50,000 rows');
    await tab.main
      .locator('.table-scroll')
      .evaluate((element) => element.scrollTo(0, element.scrollHeight / 2));
    await tab.sees('row-25005');
    expect(await rows.count()).toBeLessThan(60);
    await rows.nth(12).press('End');
    await tab.page.locator('tr:focus', { hasText: 'row-50000' }).waitFor();
    await tab.press('Name');
    await tab.press('Name');
    await expect.poll(() => rows.first().innerText()).toContain('row-50000');
    await tab.page.getByLabel('Filter rows').fill('row-4999');
    await tab.sees('11 of 50,000 rows');
  });

  it('are all that is served of an app', async () => {
    const { rest, anonymous } = rig.controller;
    const { extensions } = (await rest.get('/console/extensions')).body;
    const { base } = extensions.find(({ app }) => app === 'acme.kit');
    const status = async (path: string) =>
      (await rig.tab.page.request.get(rig.controller.origin + path)).status();
    expect(await status(`${base}steps.js`)).toBe(200);
    for (const path of [
      `${base}views.json`,
      `${base}..%2Fviews%2Fsteps.js`,
      '/console/..%2Fassets%2Findex.html',
    ])
      expect(await status(path)).toBe(404);
    expect((await anonymous.get('/console/extensions')).status).toBe(401);
  });
});
