import { Action, component, FlowAdjusters, Instruction, Port } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { A, B, startRig } from './rig.ts';

const places = (device) =>
  device
    .flows()
    .map(({ table_id, priority }) => `${table_id}:${priority}`)
    .sort();

test('on a restricted pipeline, misses go on and each flow gets the first table that can hold it', async () => {
  const rig = await startRig();
  const tables = [
    { id: 0, match: [], actions: [], instructions: ['goto_table'], next: [100] },
    {
      id: 100,
      match: ['eth_type', 'ipv4_dst', 'eth_dst'],
      masks: [],
      required: ['eth_type'],
      actions: ['output'],
    },
    { id: 200 },
    { id: 201 },
  ];
  const { device, dpid, network } = await rig.simulate({ tables });
  expect(rig.controller.get(dpid).tables.map(({ table_id }) => table_id)).toEqual([0, 100, 200, 201]);
  const actions = [Action.output(2)];
  const flows = [
    { priority: 1, match: { eth_type: 0x800, ipv4_dst: '192.0.2.1' }, actions },
    { priority: 2, match: { eth_type: 0x800, ipv4_dst: '192.0.2.0/24' }, actions },
    { priority: 3, match: { eth_dst: A }, actions },
    { priority: 4, match: { eth_type: 0x806 }, actions: [Action.setField('eth_src', A)] },
    { priority: 5, table_id: 201 },
  ];
  for (const flow of flows) await rig.controller.addFlow(dpid, flow);
  const template = rig.packets.flowTemplate({ priority: 6, match: ['in_port'] });
  rig.packets.direct({ altitude: 0 }, (packet) => packet.forward(2, template));
  network.host('h1').send(ethernetFrame(A, B));
  await expect
    .poll(() => places(device))
    .toEqual(['0:0', '100:0', '100:1', '200:0', '200:2', '200:3', '200:4', '200:6', '201:5']);
  for (const flow of flows) await rig.controller.removeFlow(dpid, flow);
  expect(places(device)).toEqual(['0:0', '100:0', '200:0', '200:6']);
});

/** Puts each flow in the tables 1 and 2. */
const doubling = {
  defaultFlows: () => [
    { table_id: 0, priority: 0, instructions: [Instruction.gotoTable(1)] },
    { priority: 0, actions: [Action.output(Port.CONTROLLER)] },
  ],
  adjust(change) {
    if (change.priority === 13) throw new Error('13 is reserved');
    return change.table_id === 0 ? [change] : [1, 2].map((table_id) => ({ ...change, table_id, cookie: 1n }));
  },
};

async function withAdjuster(adjuster) {
  const driver = { use: undefined, released: 0 };
  const follow = (_, use) => {
    driver.use = use;
    void use(adjuster);
    return { dispose: () => void driver.released++ };
  };
  const components = [component({ name: 'main', provides: FlowAdjusters, activate: () => ({ follow }) })];
  return { driver, rig: await startRig([{ id: 'test.driver', components }]) };
}

test('every kind of flow passes the adjuster and keeps its owner', async () => {
  const { rig } = await withAdjuster(doubling);
  const { device, dpid, network } = await rig.simulate();
  const { controller, packets, flows } = await rig.install('test.owner');
  flows.contribute(() => [{ priority: 1, match: { in_port: 9 } }]);
  await controller.addFlow(dpid, { priority: 2, match: { in_port: 9 } });
  await rig.operator.confirm(dpid, [{ type: 'flow_mod', priority: 3, match: { in_port: 9 } }]);
  await expect(controller.addFlow(dpid, { priority: 13 })).rejects.toMatchObject({
    code: 'switch-unfit',
    kind: 'invalid',
  });
  const template = packets.flowTemplate({ priority: 4, match: ['eth_dst'] });
  packets.direct({ altitude: 0 }, (packet) => packet.forward(2, template));
  network.host('h1').send(ethernetFrame(A, B));
  await expect.poll(() => network.host('h2').received).toHaveLength(1);
  expect(places(device)).toEqual([
    '0:0',
    ...[1, 2].flatMap((table) => [0, 1, 2, 3, 4].map((priority) => `${table}:${priority}`)),
  ]);
  await rig.apps.uninstall('test.owner');
  expect(places(device)).toEqual(['0:0', '1:0', '1:3', '2:0', '2:3']);
});

test('replacing the adjuster renews the default and initial flows of a connected switch', async () => {
  const { rig, driver } = await withAdjuster(undefined);
  rig.flows.contribute(() => [{ priority: 1 }]);
  const { device } = await rig.simulate();
  expect(places(device)).toEqual(['0:0', '0:1']);
  await driver.use(doubling);
  expect(places(device)).toEqual(['0:0', '1:0', '1:1', '2:0', '2:1']);
  await driver.use(undefined);
  expect(places(device)).toEqual(['0:0', '0:1']);
  device.disconnect();
  await expect.poll(() => driver.released).toBe(1);
});

test('switches that describe the same tables share one description', async () => {
  const rig = await startRig();
  const described = [];
  for (const [index, maxEntries] of [10, 10, 11].entries()) {
    const { dpid } = await rig.simulate({ dpid: BigInt(index + 1), tables: [{ id: 0, maxEntries }] });
    described.push(rig.controller.get(dpid).tables);
  }
  expect(described.map(([table]) => table.max_entries)).toEqual([10, 10, 11]);
  expect(described[1]).toBe(described[0]);
  expect(Object.isFrozen(described[0])).toBe(true);
});
