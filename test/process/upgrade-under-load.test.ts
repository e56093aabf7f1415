import { expect, onTestFinished, test } from 'vitest';
import { Load } from '../../bench/packet-in/load/load.ts';
import { OF_1_3 } from '../../bench/packet-in/load/wire.ts';
import { exampleZip } from '../support/apps.ts';
import { startController } from '../support/controller.ts';

const UPGRADES = 20;

// Every other shipped app runs, so a lower director that took a waiting packet would be caught by its answer.
test(`the learning switch is upgraded ${UPGRADES} times under load, and answers every packet-in`, async () => {
  const controller = await startController();
  onTestFinished(() => controller.close());
  const { rest, openflowPort } = controller;
  const zip = exampleZip('learning-switch');
  await rest.deploy(zip);
  const load = await Load.connect({ port: openflowPort, version: OF_1_3, switches: 4, allowFloods: true });
  onTestFinished(() => load.close());
  const readyTimes = async () => (await rest.get('/of/datapaths')).body.datapaths.map(({ ready }) => ready);
  const before = await readyTimes();

  load.start(64);
  for (let upgrade = 0; upgrade < UPGRADES; upgrade++) {
    const { flooded } = load.counters;
    expect(await rest.deploy(zip)).toMatchObject({ state: 'ACTIVE' });
    // A new version knows no hosts, so its floods show that it has taken over.
    await expect.poll(() => load.counters.flooded, { interval: 5 }).toBeGreaterThan(flooded);
  }
  await load.drain();
  expect(load.counters.answered).toBeGreaterThan(0);
  expect(await readyTimes()).toEqual(before);
}, 120_000);
