import { expect, onTestFinished, test } from 'vitest';
import { startController } from '../support/controller.ts';

test('--demo shows a live network that is labelled as simulated, and only with the flag', async () => {
  const controller = await startController({ args: ['--demo'] });
  onTestFinished(() => controller.close());
  const list = async (path: string, key: string) => (await controller.rest.get(path)).body[key];
  const soon = { timeout: 20_000 };

  expect(controller.output).toContain('SIMULATED network of 6 switches and 10 hosts');
  await expect.poll(() => list('/of/datapaths', 'datapaths'), soon).toHaveLength(6);
  for (const datapath of await list('/of/datapaths', 'datapaths'))
    expect(datapath).toMatchObject({ hw: 'Simulated switch', desc: expect.stringContaining('(simulated)') });
  await expect.poll(() => list('/net/links', 'links'), soon).toHaveLength(16);
  await expect.poll(() => list('/net/nodes', 'nodes'), soon).toHaveLength(10);

  expect(await controller.stop()).toBe(0);
  await controller.start([]);
  expect(controller.output).not.toMatch(/demo/i);
  expect((await controller.rest.get('/apps/caravan.demo')).status).toBe(404);
}, 60_000);
