import { expect, test } from 'vitest';
import { NodeTable } from '../src/node-table.ts';

const node = (ip, port) => ({ ip, vid: 0, mac: '02:00:00:00:00:01', dpid: '00:00:00:00:00:00:00:01', port });

/** A member's table, with a clock of its own. */
function member(time, room = 10) {
  const clock = { time };
  const limits = () => ({ total: room, perPort: room });
  return Object.assign(new NodeTable({ now: () => clock.time, limits, emit() {} }), { clock });
}
const greet = (from, to) => [...from.passingReports()].map((report) => to.recall(report));

test('a member that joins gets the nodes for the rest of their lifetimes', () => {
  const [old, joiner] = [member(0), member(5_000_000)];
  old.report('arp', node('10.0.0.1', 1), 1000);
  old.clock.time += 600;
  old.report('arp', node('10.0.0.2', 1), 1000);
  old.report('static', node('10.0.0.3', 1), Infinity);
  greet(old, joiner);
  expect(joiner.list({}).map(({ ip }) => ip)).toEqual(['10.0.0.1', '10.0.0.2']);
  joiner.clock.time += 400;
  joiner.expireSome();
  expect(joiner.list({}).map(({ ip }) => ip)).toEqual(['10.0.0.2']);
});

test('a member that missed a move follows it, and does not undo it', () => {
  const [stale, fresh] = [member(0), member(0)];
  stale.report('arp', node('10.0.0.1', 1), 1000);
  stale.report('arp', node('10.0.0.2', 1), 1000);
  stale.clock.time += 100;
  fresh.report('arp', node('10.0.0.1', 2), 1000);
  greet(stale, fresh);
  greet(fresh, stale);
  expect(fresh.list({})).toEqual([node('10.0.0.1', 2)]);
  expect(stale.list({}).map(({ port }) => port)).toEqual([2, 2]);
});

test('a large table is swept in steps, which spare a node that is reported meanwhile', () => {
  const table = member(0, 5000);
  const numbered = (n) => ({ ...node('10.0.0.1', 1), ip: `10.0.${n >> 8}.${n & 255}`, vid: n % 4096 });
  for (let n = 0; n < 5000; n++) table.report('arp', numbered(n), 1000);
  table.clock.time = 1000;
  expect([table.expireSome(), table.size]).toEqual([true, 3000]);
  table.report('arp', numbered(4999), 1000);
  expect([table.expireSome(), table.expireSome()]).toEqual([true, false]);
  expect(table.list({})).toEqual([numbered(4999)]);
});
