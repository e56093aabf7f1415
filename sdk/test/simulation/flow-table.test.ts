import { buildFrame, EthType, Frame, inSubnet } from '@caravan/sdk';
import { Matcher, SwitchedPacket } from '@caravan/sdk/openflow';
import { ManualClock } from '@caravan/sdk/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Flows } from '../../src/simulation/switch/flows.ts';

const ethernet = { src: '02:00:00:00:00:01', dst: '02:00:00:00:00:02' };
const PACKETS = [1, 2].flatMap((port) =>
  [0, 1, 2, 3, 4, 5, 6, 7].map((last) => ({ port, ip: `10.0.0.${last}` })),
);
const packetOf = ({ port, ip }) =>
  new SwitchedPacket(new Frame(buildFrame({ ethernet, ipv4: { src: ip, dst: ip, protocol: 99 } })), port);

const matches = fc.record({
  eth_type: fc.constant(EthType.IPV4),
  in_port: fc.constantFrom(undefined, 1, 2),
  ipv4_dst: fc
    .tuple(fc.nat(7), fc.integer({ min: 29, max: 32 }))
    .map(([last, prefix]) => `10.0.0.${last}/${prefix}`),
});
const hits = (match) =>
  PACKETS.filter(({ port, ip }) => (match.in_port ?? port) === port && inSubnet(ip, match.ipv4_dst));
const within = (inner, outer) => hits(inner).every((packet) => hits(outer).includes(packet));

test('covers and overlaps agree with the sets of packets that match', () => {
  fc.assert(
    fc.property(matches, matches, (a, b) => {
      expect(new Matcher(a).covers(new Matcher(b))).toBe(within(b, a));
      expect(new Matcher(a).overlaps(new Matcher(b))).toBe(
        hits(a).some((packet) => hits(b).includes(packet)),
      );
    }),
  );
});

test('after any changes, a table finds what a search of a plain list finds', () => {
  const command = fc.constantFrom('add', 'add', 'add', 'delete', 'delete_strict');
  const packets = PACKETS.map(packetOf);
  fc.assert(
    fc.property(fc.array(fc.record({ command, match: matches, priority: fc.nat(3) })), (changes) => {
      const flows = new Flows([{ id: 0 }], new ManualClock(), () => {});
      let list = [];
      for (const change of changes) {
        flows.change({ type: 'flow_mod', ...change });
        const isSame = (old) => old.priority === change.priority && within(change.match, old.match);
        list = list.filter(
          (old) => !(within(old.match, change.match) && (change.command === 'delete' || isSame(old))),
        );
        if (change.command === 'add') list.push(change);
      }
      expect(flows.select()).toHaveLength(list.length);
      for (const [index, packet] of PACKETS.entries()) {
        const best = Math.max(
          -1,
          ...list.filter(({ match }) => hits(match).includes(packet)).map((it) => it.priority),
        );
        expect(flows.table(0).lookUp(packets[index])?.flow.priority ?? -1).toBe(best);
      }
    }),
    { numRuns: 40 },
  );
});
