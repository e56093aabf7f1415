// A real Chromium on the console of a real controller.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { ADMIN, type Controller, type ControllerOptions, startController } from '../../support/controller.ts';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
/** Screenshots are taken only if this names a folder for them. */
const SCREENSHOTS = process.env.CONSOLE_SCREENSHOTS;
const SIZE = { width: 1280, height: 800 };

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: '/usr/bin/chromium', args: ['--disable-gpu'] });
}

export interface TabOptions {
  /** Default: the admin. With false, the tab stays at the login. */
  readonly login?: { readonly user: string; readonly password: string } | false;
  /** Such as `/#alerts`. */
  readonly path?: string;
  readonly locale?: string;
}

/** A tab with its own storage. */
export async function openConsole(
  browser: Browser,
  controller: Controller,
  options: TabOptions = {},
): Promise<Tab> {
  const { login = ADMIN, path = '/', locale = 'en-US' } = options;
  const page = await browser.newPage({
    ignoreHTTPSErrors: true,
    viewport: SIZE,
    locale,
    reducedMotion: 'reduce',
  });
  page.setDefaultTimeout(30_000);
  const tab = new Tab(page);
  await page.goto(controller.origin + path);
  if (login) await tab.logIn(login);
  return tab;
}

export class Tab {
  /** The browser's console errors and uncaught exceptions, refused requests and policy violations among them. */
  readonly errors: string[] = [];

  constructor(readonly page: Page) {
    page.on('pageerror', (error) => this.errors.push(error.stack ?? error.message));
    page.on('console', (message) => {
      if (message.type() === 'error') this.errors.push(`${message.text()} ${message.location().url}`);
    });
  }

  /** The view's pane. */
  get main() {
    return this.page.locator('main');
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  /** Clicks the button of that name in the open dialog, or else in the view. */
  async press(name: string): Promise<void> {
    const scope = this.page.locator('dialog[open], main').last();
    await scope.getByRole('button', { name, exact: true }).click();
  }

  /** Waits for the text in the open dialog, or else in the view. */
  async sees(text: string | RegExp): Promise<void> {
    await this.page.locator('dialog[open], main').last().getByText(text).first().waitFor();
  }

  async logIn({ user, password } = ADMIN as { user: string; password: string }): Promise<void> {
    await this.page.getByLabel('User', { exact: true }).fill(user);
    await this.page.getByLabel('Password').fill(password);
    await this.page.keyboard.press('Enter');
    await this.page.getByLabel('Password').first().waitFor({ state: 'detached' });
  }

  /** Goes to `view,ctx,sub` without a reload, and waits until nothing is loading. */
  async go(place: string): Promise<void> {
    await this.page.evaluate((hash) => {
      location.hash = hash;
    }, place);
    await this.settle();
  }

  async settle(): Promise<void> {
    await this.page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    await this.page.waitForFunction(() => !document.querySelector('[data-loading]'));
  }

  /** Gives the errors so far, and forgets them. */
  takeErrors(): string[] {
    return this.errors.splice(0);
  }

  /** What axe-core rates serious or critical. */
  async accessibilityProblems(): Promise<string[]> {
    if (!(await this.page.evaluate('"axe" in window'))) await this.page.evaluate(AXE);
    return this.page.evaluate(`axe.run({ resultTypes: ['violations'] }).then(({ violations }) => violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => id + ': ' + html + ' ' + failureSummary)))`);
  }

  async setTheme(colorScheme: 'light' | 'dark'): Promise<void> {
    await this.page.emulateMedia({ colorScheme });
    await this.page.locator(`html[data-theme=${colorScheme}]`).waitFor();
  }

  /** Saves the page in both themes, 1280 and 768 pixels wide. */
  async screenshots(name: string): Promise<void> {
    if (!SCREENSHOTS) return;
    for (const width of [768, SIZE.width]) {
      await this.page.setViewportSize({ ...SIZE, width });
      for (const theme of ['dark', 'light'] as const) {
        await this.setTheme(theme);
        await this.settle();
        await this.page.screenshot({ path: `${SCREENSHOTS}/${name}-${theme}-${width}.png` });
      }
    }
  }

  close(): Promise<void> {
    return this.page.close();
  }
}

/** A controller and a browser for all of a file's tests, and a tab that is logged in as the admin. */
export function useConsole(options?: ControllerOptions): {
  controller: Controller;
  browser: Browser;
  tab: Tab;
} {
  const rig = {} as ReturnType<typeof useConsole>;
  beforeAll(async () => {
    await Promise.all([
      startController(options).then((controller) => Object.assign(rig, { controller })),
      launchBrowser().then((browser) => Object.assign(rig, { browser })),
    ]);
    rig.tab = await openConsole(rig.browser, rig.controller, { path: '/#apps' });
  });
  afterEach(async ({ task }) => {
    if (SCREENSHOTS && task.result?.state === 'fail')
      await rig.tab.page.screenshot({ path: `${SCREENSHOTS}/failed-${task.name.replace(/\W+/g, '-')}.png` });
    expect(rig.tab.takeErrors()).toEqual([]);
  });
  afterAll(async () => {
    await rig.browser?.close();
    await rig.controller?.close();
  });
  return rig;
}
