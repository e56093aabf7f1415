// The controller on the real kernel and store, with a clock that the test moves.
import { Controller, ControllerMonitor, component, Flows, Packets } from '@caravan/sdk';
import { SimulatedNetwork } from '@caravan/sdk/simulation';
import { type Harness, ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished } from 'vitest';
import { appZip } from '../../../../test/support/apps.ts';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import { type Script, ScriptedSwitch } from '../../../../test/support/scripted-switch.ts';
import persistence from '../../persistence/src/index.ts';
import { core } from '../src/core.ts';
import { Operator } from '../src/operator.ts';

export const VERSIONS = ['1.0', '1.3'] as const;
export const A = '02:00:00:00:00:0a';
export const B = '02:00:00:00:00:0b';

const OFTEN = { interval: 5 };

export const outcomeOf = (promise: Promise<unknown>) => promise.catch((error) => error);

/** An app that hands its services to the test, and to `globalThis.whenActivated` while it activates. */
const SOURCE = `
  import { component, Controller, Flows, Packets } from '@caravan/sdk';
  export default component({
    name: 'main',
    needs: { controller: Controller, packets: Packets, flows: Flows },
    async activate(services, { app }) {
      globalThis.lastServices = services;
      await globalThis.whenActivated?.(services, app.version);
    },
  });`;

/** `controller` and `packets` are those of the app `test.probe`. */
export async function startRig(moreApps = []) {
  const folder = scratchFolder();
  const clock = new ManualClock();
  const probe = component({
    name: 'main',
    needs: {
      controller: Controller,
      packets: Packets,
      flows: Flows,
      monitor: ControllerMonitor,
      operator: Operator,
    },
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
    flows: undefined as Flows,
    monitor: undefined as ControllerMonitor,
    operator: undefined as Operator,
    port: 0,
    get apps() {
      return rig.harness.apps;
    },
    advance: (milliseconds: number) => clock.advance(milliseconds),
    install: (id: string) => deploy(id, '1.0.0', 'install'),
    upgrade: (id: string) => deploy(id, '2.0.0', 'upgrade'),
    configure: (changes) =>
      rig.harness.configurations.update('com.hp.sdn.ctl.of.impl.ControllerManager', changes, async () => {}),
    /** One switch with real tables, groups, meters and roles, and the hosts h1 and h2. */
    async simulate(spec = {}) {
      const hosts = ['h1', 'h2'].map((name) => ({ name, switch: 's1' }));
      const network = new SimulatedNetwork({ switches: [{ name: 's1', ...spec }], hosts });
      onTestFinished(() => network.close());
      const device = network.switch('s1');
      const attach = async () => {
        device.disconnect();
        await expect.poll(() => rig.controller.find(device.dpid), OFTEN).toBeUndefined();
        device.connect(rig.controller.endpoints[0]);
        await expect.poll(() => rig.controller.find(device.dpid), OFTEN).toBeDefined();
      };
      await attach();
      const priorities = () =>
        device
          .flows()
          .map(({ priority }) => priority)
          .sort((a, b) => a - b);
      /** Outlasts the round trips of a reconciliation. */
      const settled = async () => {
        for (let trip = 0; trip < 6; trip++) await rig.controller.confirm(device.dpid, []);
        return priorities();
      };
      return { network, device, dpid: device.dpid, attach, priorities, settled };
    },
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
      await expect.poll(() => rig.controller.find(peer.dpid), OFTEN).toBeDefined();
      return peer;
    },
  };
  onTestFinished(async () => {
    globalThis.whenActivated = undefined;
    await rig.harness?.stop();
    folder.remove();
  });
  await rig.restart();
  return rig;
}
