import { Action, Instruction } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { A, B, outcomeOf, startRig } from './rig.ts';

const ID = 'test.owner';
const group = (group_id, action = Action.output(1)) => ({
  type: 'group_mod',
  command: 'add',
  group_id,
  group_type: 'all',
  buckets: [{ actions: [action] }],
});
const meter = (meter_id) => ({
  type: 'meter_mod',
  command: 'add',
  meter_id,
  flags: ['kbps'],
  bands: [{ type: 'drop', rate: 1 }],
});

async function populated() {
  const rig = await startRig();
  const simulated = await rig.simulate();
  const { dpid } = simulated;
  const owner = await rig.install(ID);
  await rig.operator.confirm(dpid, [group(1), meter(1)]);
  const flow = {
    type: 'flow_mod',
    priority: 9,
    instructions: [Instruction.meter(2), Instruction.applyActions(Action.group(3))],
  };
  owner.controller.send(dpid, group(2));
  await owner.controller.confirm(dpid, [group(3, Action.group(2)), meter(2), flow]);
  const held = async () => {
    await simulated.settled();
    const [groups, meters] = [
      await rig.controller.read(dpid, 'group_desc'),
      await rig.controller.read(dpid, 'meter_config'),
    ];
    return [groups.map(({ group_id }) => group_id), meters.map(({ meter_id }) => meter_id)];
  };
  return { rig, owner, held, ...simulated };
}

test('groups and meters stay through an upgrade and a restart, and go with their app', async () => {
  const { rig, dpid, held, attach } = await populated();
  await rig.upgrade(ID);
  await rig.restart();
  await attach();
  expect(await held()).toEqual([
    [1, 2, 3],
    [1, 2],
  ]);
  expect(
    [1, 2].flatMap((id) => [rig.flows.ownerOfGroup(dpid, id), rig.flows.ownerOfMeter(dpid, id)]),
  ).toEqual([undefined, undefined, ID, ID]);
  await rig.apps.act(ID, 'disable');
  expect(await held()).toEqual([[1], [1]]);
  expect(rig.flows.ownerOfGroup(dpid, 2)).toBeUndefined();
});

test('a switch that was away loses them when it returns', async () => {
  const { rig, device, held, attach } = await populated();
  device.disconnect();
  await rig.apps.uninstall(ID);
  await rig.restart();
  await attach();
  expect(await held()).toEqual([[1], [1]]);
});

test('a refused addition claims nothing, and a restarted switch frees its numbers', async () => {
  const { rig, owner, device, dpid, held, attach } = await populated();
  const error = await outcomeOf(owner.controller.confirm(dpid, [group(1), group(4)]));
  expect(error.details.code).toBe('group_exists');
  expect([1, 4].map((id) => rig.flows.ownerOfGroup(dpid, id))).toEqual([undefined, ID]);
  device.stop();
  device.start();
  await attach();
  expect(await held()).toEqual([[], []]);
  expect([rig.flows.ownerOfGroup(dpid, 2), rig.flows.ownerOfMeter(dpid, 2)]).toEqual([undefined, undefined]);
});

test('listeners hear what was sent, confirmed, refused and removed, and by whom', async () => {
  const { rig, owner, dpid, network, settled } = await populated();
  const heard = [];
  const hear = ({ type, message, app }) => heard.push(`${message.type} ${type} ${app}`);
  for (const on of ['onFlow', 'onGroup', 'onMeter']) rig.flows[on](hear);
  await outcomeOf(rig.operator.confirm(dpid, [group(1)]));
  await owner.controller.confirm(dpid, [meter(5)]);
  await owner.controller.addFlow(dpid, { priority: 9, flags: ['send_flow_rem'] });
  await rig.controller.removeFlow(dpid, { priority: 9 });
  expect(heard.splice(0)).toEqual([
    'group_mod sent undefined',
    'group_mod failed undefined',
    `meter_mod sent ${ID}`,
    `meter_mod confirmed ${ID}`,
    `flow_mod sent ${ID}`,
    `flow_mod confirmed ${ID}`,
    'flow_mod sent test.probe',
    `flow_removed removed ${ID}`,
    'flow_mod confirmed test.probe',
  ]);
  const template = owner.packets.flowTemplate({ priority: 4, match: ['eth_dst'] });
  owner.packets.direct({ altitude: 0 }, (packet) => packet.forward(2, template));
  network.host('h1').send(ethernetFrame(A, B));
  await expect.poll(() => heard).toEqual([`flow_mod sent ${ID}`]);
  expect(await settled()).toEqual([0, 4]);
});
