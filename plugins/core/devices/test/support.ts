import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { component, DeviceDrivers, DeviceKeys, Devices, FlowAdjusters, Store } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import persistence from '../../persistence/src/index.ts';
import { core } from '../src/core.ts';

export function folderForTest(): string {
  const folder = scratchFolder();
  onTestFinished(() => folder.remove());
  return folder.path;
}

/** The device service on the real kernel. `before` takes the place of the store. */
export async function startDevices({ host = {}, dataDir = undefined, before = undefined, apps = [] } = {}) {
  const services = {};
  const probe = (name, needs) =>
    component({ name, needs, activate: (bound) => Object.assign(services, bound) });
  const needs = { devices: Devices, drivers: DeviceDrivers, keys: DeviceKeys, adjusters: FlowAdjusters };
  const clock = new ManualClock();
  const harness = await startHarness({
    ...{ host, dataDir, clock },
    apps: [
      { id: 'caravan.persistence', essential: true, components: before ?? persistence },
      { id: 'caravan.devices', components: [core, probe('store', { store: Store })] },
      { id: 'test.probe', components: [probe('main', needs)] },
      ...apps,
    ],
  });
  onTestFinished(() => harness.stop());
  await harness.settled();
  return { ...services, harness, clock };
}

export function xmlFile(body: string): string {
  const file = join(folderForTest(), 'types.xml');
  writeFileSync(file, `<deviceDriver>${body}</deviceDriver>`);
  return file;
}

export const DPID = '00:00:00:00:00:00:00:01';

/** Does what the controller does when a switch connects, and records the adjusters that it is given. */
export function connect({ adjusters }, role = 'master') {
  const description = { mfr_desc: 'Acme', hw_desc: 'X1', sw_desc: '1.0', serial_num: 'S', dp_desc: '' };
  const datapath = { dpid: DPID, version: '1.3', remote: { address: '127.0.0.1' }, role, description };
  const used = [];
  const link = adjusters.follow(datapath, async (adjuster) => void used.push(adjuster));
  return { used, disconnect: () => link.dispose() };
}
