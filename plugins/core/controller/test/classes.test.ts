import { Action, Instruction, Port } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { arbitrate } from '../src/flows/arbitration.ts';
import { actionClassOf } from '../src/flows/flow-shape.ts';
import { A, B, outcomeOf, startRig } from './rig.ts';

const spec = (id, more = {}) => ({
  id,
  description: '',
  matchFields: ['in_port'],
  actions: ['FORWARD'],
  ...more,
});
const ONWARD = [Action.output(2)];

test.each([
  ['DROP', {}],
  ['DROP', { actions: [Action.popVlan()] }],
  ['FORWARD', { instructions: [Instruction.writeActions(Action.group(1))] }],
  ['STEAL', { actions: [Action.output(Port.CONTROLLER)] }],
  ['COPY', { actions: [Action.output(Port.CONTROLLER), Action.output(Port.NORMAL)] }],
  ['PROCESS', { instructions: [Instruction.gotoTable(1)] }],
])('a flow is told to %s by what it does', (expected, flow) => {
  expect(actionClassOf(flow)).toBe(expected);
});

test('whatever the order of registration, priorities differ and every accepted rank holds', () => {
  const ids = fc.subarray(['a', 'b', 'c', 'd', 'e', 'f'], { maxLength: 2 });
  const actions = fc.subarray(['STEAL', 'DROP', 'COPY', 'FORWARD'], { minLength: 1 });
  const ranked = fc.record({ id: fc.constantFrom('a', 'b', 'c', 'd', 'e'), actions, above: ids, below: ids });
  fc.assert(
    fc.property(fc.uniqueArray(ranked, { selector: ({ id }) => id }), (wanted) => {
      const placed = [];
      for (const each of wanted) {
        try {
          placed.push({ ...each, priority: arbitrate(each, placed, undefined, []) });
        } catch (error) {
          expect(error.code).toBe('flow-class-rank');
          expect([each, ...placed].some(({ above, below }) => above.length + below.length > 0)).toBe(true);
        }
      }
      expect(new Set(placed.map(({ priority }) => priority)).size).toBe(placed.length);
      for (const one of placed) {
        for (const other of placed) {
          if (one.above.includes(other.id) || other.below.includes(one.id))
            expect(one.priority).toBeGreaterThan(other.priority);
        }
      }
    }),
  );
});

test('ranks reach through a class that comes later, and a circle is refused', async () => {
  const { flows } = await startRig();
  flows.registerClass(spec('low', { actions: ['STEAL'], below: ['middle'] }));
  flows.registerClass(spec('high', { above: ['middle'] }));
  expect(() => flows.registerClass(spec('middle', { above: ['high'] }))).toThrow('circle');
  const middle = flows.registerClass(spec('middle'));
  expect(flows.classes().map(({ id }) => id)).toEqual(['high', 'middle', 'low']);
  expect(() => flows.registerClass(spec('low'))).toThrow('registered by test.probe');
  for (const bad of [{ id: 'a b' }, { actions: [] }, { matchFields: ['colour'] }, { above: 'low' }]) {
    expect(() => flows.registerClass(spec('bad', bad))).toThrow('A flow class needs');
  }
  await middle.dispose();
  expect(flows.classes()).toHaveLength(2);
});

test('priorities survive a restart, even if the classes return in another order', async () => {
  const rig = await startRig();
  const register = (ids) =>
    Object.fromEntries(ids.map((id) => [id, rig.flows.registerClass(spec(id)).priority]));
  const before = register(['a', 'b']);
  await rig.restart();
  expect(register(['new', 'b', 'a'])).toMatchObject(before);
});

test.each([
  ['none', [undefined, undefined, undefined, undefined]],
  ['weak', [undefined, 'flow-class-violation', 'flow-class-violation', undefined]],
  ['strict', [undefined, 'flow-class-violation', 'flow-class-violation', 'flow-class-required']],
])('enforcement %s', async (level, codes) => {
  const rig = await startRig();
  const { dpid, flows } = await rig.connect();
  const { priority, baseCookie } = rig.flows.registerClass(spec('mine'));
  await rig.configure({ 'flow.mod.enforcement': level });
  const attempts = [
    { priority, cookie: baseCookie | 5n, match: { in_port: 1 }, actions: ONWARD },
    { priority, match: { eth_dst: A }, actions: ONWARD },
    { priority, match: { in_port: 1 } },
    { priority: 7 },
  ];
  const outcomes = await Promise.all(attempts.map((flow) => outcomeOf(rig.controller.addFlow(dpid, flow))));
  expect(outcomes.map((error) => error?.code)).toEqual(codes);
  await rig.controller.removeFlow(dpid, { priority: 7 });
  expect(flows[0].priority).toBe(0);
});

test('a template is checked again when the enforcement changes', async () => {
  const rig = await startRig();
  const peer = await rig.connect();
  const errors = [];
  const template = rig.packets.flowTemplate({ priority: 3, match: ['eth_dst'] });
  rig.packets.direct({ altitude: 0, onError: ({ code }) => errors.push(code) }, (packet) =>
    packet.forward(2, template),
  );
  for (const level of ['weak', 'strict', 'none']) {
    await rig.configure({ 'flow.mod.enforcement': level });
    peer.packetIn(1, ethernetFrame(A, B));
    await peer.sync();
  }
  expect(errors).toEqual(['flow-class-required']);
  expect(peer.all('packet_out')).toHaveLength(2);
});

test("a client's class is stored, named by its cookie, and removed only with its password", async () => {
  const rig = await startRig();
  const added = await rig.operator.addClass(spec('theirs'), 'secret');
  await rig.restart();
  expect(rig.flows.classes()).toEqual([added]);
  await rig.configure({ 'flow.mod.enforcement': 'strict' });
  const { dpid } = await rig.connect();
  const flow = { type: 'flow_mod', priority: added.priority, actions: ONWARD };
  await rig.operator.confirm(dpid, [{ ...flow, cookie: added.baseCookie }]);
  await expect(rig.operator.confirm(dpid, [flow])).rejects.toMatchObject({ code: 'flow-class-required' });
  await expect(rig.operator.removeClass('theirs', 'guess')).rejects.toMatchObject({ kind: 'forbidden' });
  await rig.operator.removeClass('theirs', 'secret');
  await expect(rig.operator.removeClass('theirs', 'secret')).rejects.toMatchObject({ kind: 'not-found' });
});
