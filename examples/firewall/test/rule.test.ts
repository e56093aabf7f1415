import { buildFrame, Frame } from '@caravan/sdk';
import { Matcher, SwitchedPacket } from '@caravan/sdk/openflow';
import { expect, test } from 'vitest';
import { checked, matchOf } from '../src/rule.ts';

const ethernet = { src: '02:00:00:00:00:01', dst: '02:00:00:00:00:02' };
const layers = { ethernet, ipv4: { src: '10.0.0.1', dst: '10.0.1.2' }, udp: { srcPort: 9, dstPort: 53 } };
const packet = new SwitchedPacket(new Frame(buildFrame(layers)), 1);

test.each([
  [{ src: '10.0.0.77/24' }, true],
  [{ src: '0.0.0.0/0' }, true],
  [{ dst: '10.0.0.0/24' }, false],
  [{ protocol: 'udp', port: 53 }, true],
  [{ protocol: 'udp', port: 9 }, false],
  [{ protocol: 'tcp', port: 53 }, false],
])('the rule %j matches a DNS query: %s', (rule, matches) => {
  expect(new Matcher(matchOf(checked(rule))).matches(packet)).toBe(matches);
});

test.each([
  [{}, 'Give src, dst or protocol'],
  [{ port: 80 }, 'needs the protocol'],
  [{ src: 'fd00::1' }, 'IPv4 only'],
  [{ dst: '10.0.0.0/33' }, 'subnet'],
])('the rule %j is refused', (rule, reason) => {
  expect(() => checked(rule)).toThrow(reason);
});
