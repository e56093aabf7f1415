import { expect, vi } from 'vitest';
import { activating, plainZip } from './plain-apps.ts';
import type { Reply, RestClient } from './rest-client.ts';

const BYSTANDER = 'test.bystander';

export async function deployBystander(rest: RestClient): Promise<void> {
  await rest.deploy(plainZip(BYSTANDER, activating('get(() => ({ serving: true }));')));
}

export async function expectBystanderServes(rest: RestClient): Promise<void> {
  expect((await rest.get(`/${BYSTANDER}`)).body).toEqual({ serving: true });
}

/** The descriptions of all alerts, a line each. Empty while the controller is away. */
export async function alertsOf(rest: RestClient): Promise<string> {
  const reply = await rest.get('/alerts').catch(() => undefined);
  return (reply?.body.alerts ?? []).map(({ desc }: { desc: string }) => desc).join('\n');
}

/** Waits until an alert names the app and its fault, and checks that only that app has stopped. Gives the app. */
export async function expectBlamed(rest: RestClient, id: string, fault: string): Promise<Reply['body']> {
  const own = async (): Promise<string> =>
    (await alertsOf(rest))
      .split('\n')
      .filter((line) => line.startsWith(`${id} `))
      .join('\n');
  await vi.waitFor(async () => expect(await own()).toContain(fault), { timeout: 80_000, interval: 150 });
  const { app } = (await rest.get(`/apps/${id}`)).body;
  expect(app).toMatchObject({ state: 'DISABLED', running: false });
  await expectBystanderServes(rest);
  return app;
}
