import { Action, component, Instruction, Mastership } from '@caravan/sdk';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outcomeOf, startRig } from '../../../plugins/core/controller/test/rig.ts';
import { OpenVSwitch } from '../support/open-vswitch.ts';

let ovs: OpenVSwitch;
beforeAll(async () => {
  ovs = await OpenVSwitch.start();
});
afterAll(() => ovs?.stop());

async function bridge(name, protocol, rigs) {
  const settings = [
    'datapath_type=netdev',
    'fail_mode=secure',
    `protocols=${protocol}`,
    'other-config:disable-in-band=true',
  ];
  await ovs.vsctl('add-br', name, '--', 'set', 'Bridge', name, ...settings);
  await ovs.vsctl('set-controller', name, ...rigs.map(({ port }) => `tcp:127.0.0.1:${port}`));
  for (const { controller } of rigs) await expect.poll(() => controller.datapaths()).toHaveLength(1);
  const priorities = async () =>
    (await ovs.flows(name)).map(({ priority }) => priority).sort((a, b) => a - b);
  return { dpid: rigs[0].controller.datapaths()[0].dpid, priorities };
}

async function member() {
  const team = {};
  const follow = (_, assign) => {
    team.assign = (role, generation) => assign({ role, generation });
    return { dispose() {} };
  };
  const components = [component({ name: 'main', provides: Mastership, activate: () => ({ follow }) })];
  return Object.assign(await startRig([{ id: 'test.team', components }]), { team });
}

test.each([
  ['r10', 'OpenFlow10', undefined],
  ['r13', 'OpenFlow13', 'stale'],
])('%s refuses the writes of a deposed master', async (name, protocol, oldGeneration) => {
  const [old, successor] = [await member(), await member()];
  const { dpid, priorities } = await bridge(name, protocol, [old, successor]);
  await old.team.assign('master', 1n);
  await old.controller.addFlow(dpid, { priority: 1 });
  await successor.team.assign('master', 2n);
  await expect(old.controller.addFlow(dpid, { priority: 2 })).rejects.toMatchObject({
    code: 'switch-refused',
  });
  await successor.controller.addFlow(dpid, { priority: 3 });
  expect(await priorities()).toEqual([0, 1, 3]);
  expect((await outcomeOf(old.team.assign('master', 1n)))?.details.code).toBe(oldGeneration);
});

test.each([
  ['o10', 'OpenFlow10'],
  ['o13', 'OpenFlow13'],
])("%s follows an app's initial flows, and loses all of the app's when it goes", async (name, protocol) => {
  const rig = await startRig();
  const { dpid, priorities } = await bridge(name, protocol, [rig]);
  await ovs.ofctl('add-flow', name, 'priority=9,actions=drop');
  const { controller, flows } = await rig.install('test.owner');
  const match = { eth_type: 0x800, ipv4_dst: '192.0.2.0/24', vlan_vid: 7 };
  flows.contribute((_, { hybrid }) => [{ priority: hybrid ? 6 : 5, match }]);
  await controller.addFlow(dpid, { priority: 7 });
  await expect.poll(priorities).toEqual([0, 5, 7, 9]);
  await rig.configure({ 'hybrid.mode': true });
  await expect.poll(priorities).toEqual([0, 6, 7, 9]);

  const held = async () => [
    ...(await controller.read(dpid, 'group_desc')),
    ...(await controller.read(dpid, 'meter_config')),
  ];
  const modern = protocol === 'OpenFlow13';
  if (modern) {
    const group = (group_id, action) => ({
      type: 'group_mod',
      command: 'add',
      group_id,
      group_type: 'all',
      buckets: [{ actions: [action] }],
    });
    await controller.confirm(dpid, [
      group(1, Action.output(1)),
      group(2, Action.group(1)),
      {
        type: 'meter_mod',
        command: 'add',
        meter_id: 1,
        flags: ['kbps'],
        bands: [{ type: 'drop', rate: 100 }],
      },
      {
        type: 'flow_mod',
        priority: 8,
        instructions: [Instruction.meter(1), Instruction.applyActions(Action.group(2))],
      },
    ]);
    expect(await held()).toHaveLength(3);
  }
  await rig.apps.uninstall('test.owner');
  expect(await priorities()).toEqual([0, 9]);
  if (modern)
    expect((await ovs.ofctl('dump-groups', name)) + (await ovs.ofctl('dump-meters', name))).not.toMatch(
      /group_id=|meter=/,
    );
});
