import { CaravanError } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TestPackets } from '../src/rest/test-packets.ts';
import { isCopyOf, testFrame } from '../src/test-frame.ts';

const eth = { eth_src: '00:00:00:00:00:0b', eth_dst: '00:00:00:00:00:15' };
const ip = { ipv4_src: '10.0.0.11', ipv4_dst: '10.0.0.21' };
const udp = { udp_src: 12345, udp_dst: 152 };
const define = (json) => new TestPackets().add({ type: 'UDP', eth, ip, udp, ...json });

test('a packet reads back under the names that the Python client uses', () => {
  const given = { ...ip, ip_proto: 'UDP', ip_dscp: 'CS0', ip_ecn: 'NOT_ECT', ip_ident: 0 };
  const { json, layers } = define({ eth: { ...eth, eth_type: 'IPv4', vlan_pcp: 'PRIORITY_5' }, ip: given });
  expect(json).toMatchObject({ uid: '1', ip: given, udp, eth: { eth_type: '0x0800(IPv4)' } });
  expect(layers.vlans).toEqual([]);
});

test("the manual's names give the same bits", () => {
  const { layers } = define({
    eth: { ...eth, vlan_vid: '100', vlan_priority: 'PRIORITY_3' },
    ip: { ...ip, ip_dscn: 'af21', ip_scn: 'CE' },
  });
  expect(testFrame(layers).vlans).toMatchObject([{ vid: 100, pcp: 3 }]);
  expect(testFrame(layers).ipv4).toMatchObject({ dscp: 18, ecn: 3 });
});

test.each([
  [{ type: 'ARP' }, 'one of TCP, UDP, ICMP, DHCP'],
  [{ type: 'TCP' }, 'needs "tcp"'],
  [{ ip: undefined }, 'either "ip" or "ipv6"'],
  [{ ip: { ...ip, ip_proto: 'TCP' } }, 'ip_proto must be UDP'],
  [{ ip: { ...ip, ipv4_dst: '10.0.0.256' } }, '10.0.0.256'],
  [{ udp: { ...udp, udp_dst: 70000 } }, 'udp_dst is "70000"'],
])('%j is refused', (json, reason) => {
  expect(() => define(json)).toThrow(reason);
});

test('any packet is refused as invalid, or reads back as one that defines the same packet', () => {
  const word = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(undefined, 0, 1, '2') },
    fc.constantFrom('EF', '0x11', 'constructor', -1, 128, 1e9, ''),
  );
  const addresses = { ipv6_src: 'fd00::1', ipv6_dst: 'fd00::2' };
  const packets = fc.record({
    type: fc.constantFrom('TCP', 'udp', 'ICMP', 'DHCP'),
    v6: fc.boolean(),
    words: fc.array(word, { minLength: 6, maxLength: 6 }),
  });
  fc.assert(
    fc.property(packets, ({ type, v6, words: [a, b, c, d, e, f] }) => {
      const given = {
        type,
        eth: { ...eth, vlan_vid: a, vlan_pcp: b },
        ...(v6 ? { ip: undefined, ipv6: { ...addresses, ip_dscp: c } } : { ip: { ...ip, ip_dscp: c } }),
        tcp: { tcp_src: d ?? 1, tcp_dst: 2 },
        icmp: { icmp_code: e },
        dhcp: { opcode: e, boot_flags: d, options: { type: f } },
      };
      let json: object;
      try {
        json = define(given).json;
      } catch (error) {
        if (error instanceof CaravanError && error.kind === 'invalid') return;
        throw error;
      }
      expect(new TestPackets().add(json).json).toEqual(json);
    }),
  );
});

test('an echo reply, or another sending, is not taken for the test packet', () => {
  const { layers } = define({ type: 'ICMP' });
  const sent = testFrame(layers);
  const reply = { ...sent, payload: sent.payload, icmp: { type: 0 } };
  expect([sent, reply, testFrame(layers)].map((frame) => isCopyOf(sent, frame))).toEqual([
    true,
    false,
    false,
  ]);
});
