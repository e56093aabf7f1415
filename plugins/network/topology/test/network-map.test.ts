import { parseDpid } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultWeight, NetworkMap } from '../src/network-map.ts';

const dpid = (n) => parseDpid(BigInt(n));
const link = (a, b, port = 1, type = 'direct') => ({
  src: { dpid: dpid(a), port: 100 * b + port },
  dst: { dpid: dpid(b), port: 100 * a + port },
  type,
});

function mapOf(links, weigh = defaultWeight) {
  const events = [];
  const map = new NetworkMap(weigh, (change) => events.push(change));
  for (const each of links) map.addLink(each);
  return Object.assign(map, { events });
}
const cables = (...pairs) => pairs.flatMap(([a, b, port]) => [link(a, b, port), link(b, a, port)]);

const SWITCHES = [1, 2, 3, 4, 5, 6, 7].map(dpid);

/** Floyd and Warshall. */
function allCosts(weights) {
  const costs = Object.fromEntries(
    SWITCHES.map((a) => [a, Object.fromEntries(SWITCHES.map((b) => [b, a === b ? 0 : Infinity]))]),
  );
  for (const [{ src, dst }, weight] of weights)
    costs[src.dpid][dst.dpid] = Math.min(costs[src.dpid][dst.dpid], weight);
  for (const via of SWITCHES)
    for (const a of SWITCHES)
      for (const b of SWITCHES) costs[a][b] = Math.min(costs[a][b], costs[a][via] + costs[via][b]);
  return costs;
}

test('after any changes, paths, clusters and trees agree with a plain search', () => {
  const end = fc.integer({ min: 1, max: 7 });
  const change = fc.tuple(
    end,
    end,
    fc.integer({ min: 1, max: 2 }),
    fc.constantFrom(1, 1, 2, 2.5, Infinity),
    fc.nat(3),
  );
  const steps = fc.array(fc.array(change, { maxLength: 8 }), { maxLength: 12, size: 'max' });
  fc.assert(
    fc.property(steps, (batches) => {
      const weights = new Map();
      const map = mapOf([], (each) => weights.get(each));
      for (const id of SWITCHES) map.setConnected(id, true);
      for (const batch of batches) {
        for (const [a, b, port, weight, kind] of batch) {
          const present = [...weights.keys()];
          const victim = present[(a * 7 + b) % present.length];
          if (kind === 0 && victim) {
            weights.delete(victim);
            map.removeLink(victim);
          } else if (kind === 1 && victim) {
            weights.set(victim, weight);
            map.reweigh();
          } else {
            const added = link(a, b, port);
            weights.set(added, weight);
            map.addLink(added);
          }
        }
        const costs = allCosts(weights);
        const reach = allCosts([...weights.keys()].map((each) => [each, 1]));
        const wrong = [];
        for (const a of SWITCHES) {
          for (const b of SWITCHES) {
            const path = map.path(a, b, { spread: batch.length });
            const walked = path?.links.reduce((at, { src, dst }) => at === src.dpid && dst.dpid, a);
            const paid = path?.links.reduce((sum, each) => sum + weights.get(each), 0);
            if (path ? walked !== b || paid !== costs[a][b] || paid !== path.cost : costs[a][b] < Infinity)
              wrong.push([a, b, path]);
            if ((map.clusters.of(a) === map.clusters.of(b)) !== reach[a][b] + reach[b][a] < Infinity)
              wrong.push([a, b]);
          }
        }
        expect(wrong).toEqual([]);
        for (const { id, switches, tree } of map.clusters.list) {
          const reached = [id];
          for (const { src, dst } of tree) if (reached.includes(src.dpid)) reached.push(dst.dpid);
          expect([reached.sort(), tree.length]).toEqual([switches, switches.length - 1]);
        }
      }
    }),
  );
});

test('flows spread over parallel links and over each fork', () => {
  const map = mapOf(cables([1, 2, 1], [1, 2, 2], [2, 3, 1], [2, 3, 2]));
  const uses = new Map();
  for (let spread = 1; spread <= 400; spread++) {
    const ports = map
      .path(dpid(1), dpid(3), { spread })
      .links.map(({ src }) => src.port)
      .join();
    uses.set(ports, (uses.get(ports) ?? 0) + 1);
  }
  expect(uses.size).toBe(4);
  expect(Math.min(...uses.values())).toBeGreaterThan(70);
});

test('the tree takes one of parallel links, and prefers a two-way detour to a one-way link', () => {
  const map = mapOf([link(1, 3), ...cables([1, 2, 1], [1, 2, 2], [2, 3])]);
  expect(map.clusters.list[0].tree).toEqual([link(1, 2), link(2, 3)]);
  expect(map.clusters.treePorts(dpid(2))).toEqual([101, 301]);
});

test("a call's own weights count for that call alone, and nonsense counts as the default", () => {
  const map = mapOf(cables([1, 2], [2, 3], [1, 3]));
  const weight = ({ src, dst }) => (src.dpid === dpid(1) && dst.dpid === dpid(3) ? 10 : Number.NaN);
  expect(map.path(dpid(1), dpid(3), { weight }).cost).toBe(2);
  expect(map.path(dpid(1), dpid(3)).cost).toBe(1);
});

test('a ring far longer than the stack is one cluster', () => {
  const map = mapOf(Array.from({ length: 20_000 }, (_, n) => link(n, (n + 1) % 20_000)));
  expect(map.clusters.list).toHaveLength(1);
  expect(map.path(dpid(1), dpid(0)).cost).toBe(19_999);
});

test('changes that come together are one event, without what came and went', async () => {
  const [kept, brief] = [link(1, 2), link(2, 3)];
  const map = mapOf([kept, brief]);
  map.removeLink(brief);
  await Promise.resolve();
  expect(map.events).toMatchObject([
    { addedLinks: [kept], removedLinks: [], addedSwitches: [dpid(1), dpid(2)], removedSwitches: [] },
  ]);
});

test('the path from a switch on the way is the rest of the path', () => {
  const map = mapOf(cables(...[1, 2, 3].flatMap((a) => [1, 2, 3].map((port) => [a, a + 1, port]))));
  fc.assert(
    fc.property(fc.integer(), (spread) => {
      const { links } = map.path(dpid(1), dpid(4), { spread });
      expect(map.path(dpid(2), dpid(4), { spread }).links).toEqual(links.slice(1));
    }),
  );
});
