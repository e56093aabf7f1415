import { Action, component, Flows, Port, token } from '@caravan/sdk';
import { describe, expect, test } from 'vitest';
import { startRig, VERSIONS } from './rig.ts';

const ID = 'test.owner';
const byMode = (_, { hybrid }) => [{ priority: 5 }, { priority: hybrid ? 6 : 7 }];

describe.each(VERSIONS)('OpenFlow %s', (version) => {
  test('initial flows are in before apps hear of the switch, and go with their app', async () => {
    const rig = await startRig();
    const { flows } = await rig.install(ID);
    flows.contribute(byMode);
    const peer = rig.dial({ version });
    const atConnect = await new Promise((resolve) => rig.controller.onDatapath(() => resolve(peer.flows)));
    expect(atConnect.map((flow) => [flow.priority, flows.ownerOf(peer.dpid, flow)])).toEqual([
      [0, 'caravan.controller'],
      [5, ID],
      [7, ID],
    ]);
    await rig.apps.act(ID, 'disable');
    expect(peer.flows).toHaveLength(1);
  });

  test('hybrid mode changes at once, and for a switch that was away when it returns', async () => {
    const rig = await startRig();
    const { network, device, attach, settled } = await rig.simulate({ version });
    const ping = (timeout) => network.host('h1').ping(network.host('h2'), { timeout });
    const heard = [];
    rig.flows.onHybridChange((hybrid) => heard.push([hybrid, rig.flows.hybrid]));
    const contribution = rig.flows.contribute((datapath, mode) =>
      byMode(datapath, mode).map((flow) => ({ ...flow, match: { in_port: 9 } })),
    );
    expect(await settled()).toEqual([0, 5, 7]);
    expect(await ping(50)).toBe(false);

    await rig.configure({ 'hybrid.mode': true });
    expect(await settled()).toEqual([0, 5, 6]);
    expect(await ping(5000)).toBe(true);
    device.disconnect();
    await rig.configure({ 'hybrid.mode': false });
    await attach();
    expect(await settled()).toEqual([0, 5, 7]);
    expect(heard).toEqual([
      [true, true],
      [false, false],
    ]);
    await contribution.dispose();
    expect(await settled()).toEqual([0]);
  });

  test('an upgrade keeps what both versions give, without a gap, and drops the rest', async () => {
    const rig = await startRig();
    const { device, settled } = await rig.simulate({ version });
    globalThis.whenActivated = ({ flows }, release) =>
      flows.contribute(() => [{ priority: 5 }, { priority: release === '1.0.0' ? 6 : 7 }]);
    await rig.install(ID);
    expect(await settled()).toEqual([0, 5, 6]);
    const deleted = [];
    device.onMessage(({ command, priority }) => command?.startsWith('delete') && deleted.push(priority));
    await rig.upgrade(ID);
    expect(await settled()).toEqual([0, 5, 7]);
    expect(deleted).toEqual([6]);
  });

  test("a client's flow keeps its cookie and its place, even with an app's tag in it", async () => {
    const rig = await startRig();
    const { device, dpid, attach, settled } = await rig.simulate({ version });
    const owner = await rig.install(ID);
    await owner.controller.addFlow(dpid, { priority: 10 });
    const { cookie } = device.flows().find(({ priority }) => priority === 10);
    const cookies = [cookie, cookie | (1n << 60n), 0xffff_0000_0000_0000n, 0x5a01n];
    await rig.operator.confirm(
      dpid,
      cookies.map((given, index) => ({ type: 'flow_mod', priority: 20 + index, cookie: given })),
    );
    await rig.restart();
    await attach();
    const listed = device
      .flows()
      .filter(({ priority }) => priority >= 20)
      .sort((a, b) => a.priority - b.priority);
    expect(listed.map((flow) => [flow.cookie, rig.flows.ownerOf(dpid, flow)])).toEqual(
      cookies.map((given) => [given, undefined]),
    );
    await rig.apps.uninstall(ID);
    expect(await settled()).toEqual([0, 20, 21, 22, 23]);
  });
});

test('an app that waits for a service keeps its initial flows', async () => {
  const Rules = token('test.rules');
  const provider = component({ name: 'main', provides: Rules, activate: () => ({}) });
  const guard = component({
    name: 'main',
    needs: { flows: Flows, rules: Rules },
    activate: ({ flows }) => flows.contribute(() => [{ priority: 5 }]),
  });
  const rig = await startRig([
    { id: 'test.rules', components: [provider] },
    { id: ID, components: [guard] },
  ]);
  const { attach, settled } = await rig.simulate();
  await rig.apps.act('test.rules', 'disable');
  await attach();
  expect(await settled()).toEqual([0, 5]);
});

test('a flow that a switch cannot take harms nobody, but a contributor that throws stops its app', async () => {
  const rig = await startRig();
  const { settled } = await rig.simulate({ version: '1.0' });
  const { flows } = await rig.install(ID);
  const given = [{ priority: 5, actions: [Action.group(1)] }];
  const contribution = flows.contribute(() => given);
  expect(await settled()).toEqual([0]);
  given[0].actions = [Action.output(Port.FLOOD)];
  await contribution.refresh();
  expect(await settled()).toEqual([0, 5]);
  flows.contribute(() => JSON.parse('{'));
  await expect.poll(() => rig.apps.get(ID).state).toBe('DISABLED');
  expect(await settled()).toEqual([0]);
});
