import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plan } from '../src/roles/plan.ts';

const MEMBERS = ['a', 'b', 'c'];
const one = (dpid, seenBy, master) => ({ dpid, addresses: [`ip-${dpid}`], seenBy, master });
const region = (controllers, ...devices) => ({ controllers: controllers.map((uid) => ({ uid })), devices });
const loads = (masters) => MEMBERS.map((uid) => [...masters.values()].filter((each) => each === uid).length);

test("a region's switch goes to the best of its controllers that reaches it, and otherwise to anyone", () => {
  const regions = [region(['c', 'b'], { ip: 'ip-1' }, { dpid: '2' }, { dpid: '3' })];
  const switches = [one('1', MEMBERS, 'a'), one('2', ['a', 'b'], 'a'), one('3', ['a']), one('4', [])];
  expect(Object.fromEntries(plan(switches, regions))).toEqual({ 1: 'c', 2: 'b', 3: 'a' });
});

test('when a member goes, only its switches move; when it is back, it gets its share', () => {
  const before = plan(
    [...'123456'].map((dpid) => one(dpid, MEMBERS)),
    [],
  );
  const without = plan(
    [...before].map(([dpid, master]) => one(dpid, ['a', 'b'], master)),
    [],
  );
  expect([loads(before), loads(without)]).toEqual([
    [2, 2, 2],
    [3, 3, 0],
  ]);
  for (const [dpid, master] of before) if (master !== 'c') expect(without.get(dpid)).toBe(master);
  expect(
    loads(
      plan(
        [...without].map(([dpid, master]) => one(dpid, MEMBERS, master)),
        [],
      ),
    ),
  ).toEqual([2, 2, 2]);
});

test('members that act on the plan one at a time, in any order, come to rest with every switch mastered', () => {
  const world = fc.array(
    fc.tuple(fc.subarray(MEMBERS, { minLength: 1 }), fc.constantFrom(undefined, ...MEMBERS)),
    { maxLength: 30 },
  );
  fc.assert(
    fc.property(world, fc.infiniteStream(fc.nat()), (start, choices) => {
      const switches = start.map(([seenBy, master], at) => one(`${at}`, seenBy, master));
      for (let step = 0; step <= 30 * switches.length; step++) {
        const masters = plan(switches, []);
        expect(plan(switches.toReversed(), [])).toEqual(masters);
        const moves = switches.filter(({ dpid, master }) => masters.get(dpid) !== master);
        if (moves.length === 0) return switches.every(({ seenBy, master }) => seenBy.includes(master));
        const moved = moves[choices.next().value % moves.length];
        moved.master = masters.get(moved.dpid);
      }
      return false;
    }),
  );
});
