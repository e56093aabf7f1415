// The controller on the real kernel and store, with a clock that the test moves.
import { Controller, component, Packets } from '@caravan/sdk';
import { type Harness, ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished } from 'vitest';
import { appZip } from '../../../../test/support/apps.ts';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import { type Script, ScriptedSwitch } from '../../../../test/support/scripted-switch.ts';
import persistence from '../../persistence/src/index.ts';
import { core } from '../src/core.ts';

export const VERSIONS = ['1.0', '1.3'] as const;
export const A = '02:00:00:00:00:0a';
export const B = '02:00:00:00:00:0b';

export const outcomeOf = (promise: Promise<unknown>) => promise.catch((error) => error);

/** An app that hands its services to the test. */
const SOURCE = `
  import { component, Controller, Packets } from '@caravan/sdk';
  export default component({
    name: 'main',
    needs: { controller: Controller, packets: Packets },
    activate(services) { globalThis.lastServices = services; },
  });`;

/** `controller` and `packets` are those of the app `test.probe`. */
export async function startRig(moreApps = []) {
  const folder = scratchFolder();
  const clock = new ManualClock();
  const probe = component({
    name: 'main',
    needs: { controller: Controller, packets: Packets },
    activate: (services) => Object.assign(rig, services, { port: services.controller.endpoints[0].port }),
  });
  const apps = [
    { id: 'caravan.persistence', essential: true, components: persistence },
    { id: 'caravan.controller', essential: true, components: [core] },
    { id: 'test.probe', components: [probe] },
    ...moreApps,
  ];
  const deploy = async (id: string, version: string, action: 'install' | 'upgrade') => {
    await rig.apps.stage(await appZip({ id, version, source: SOURCE, key: false }));
    await rig.apps.act(id, action);
    return globalThis.lastServices;
  };
  const rig = {
    harness: undefined as Harness,
    controller: undefined as Controller,
    packets: undefined as Packets,
    port: 0,
    get apps() {
      return rig.harness.apps;
    },
    advance: (milliseconds: number) => clock.advance(milliseconds),
    install: (id: string) => deploy(id, '1.0.0', 'install'),
    upgrade: (id: string) => deploy(id, '2.0.0', 'upgrade'),
    async restart() {
      await rig.harness?.stop();
      rig.harness = await startHarness({ apps, clock, dataDir: folder.path });
      await rig.harness.settled();
    },
    dial(script?: Script) {
      const peer = new ScriptedSwitch(rig.port, script);
      onTestFinished(() => peer.close());
      return peer;
    },
    async connect(script?: Script) {
      const peer = rig.dial(script);
      await expect.poll(() => rig.controller.find(peer.dpid)).toBeDefined();
      return peer;
    },
  };
  onTestFinished(async () => {
    await rig.harness?.stop();
    folder.remove();
  });
  await rig.restart();
  return rig;
}
