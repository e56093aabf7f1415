import { SocketAddress } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  inSubnet,
  ipFromBytes,
  ipToBytes,
  isMulticastMac,
  maskToPrefix,
  PacketError,
  parseCidr,
  parseDpid,
  parseIp,
  parseMac,
  prefixToMask,
} from '../src/index.ts';

test.each([
  '0a:1b:02:3c:4d:5e',
  '0A-1B-02-3C-4D-5E',
  '0a1b.023c.4d5e',
  '0a1b02-3c4d5e',
  '0A1B023C4D5E',
  ' a:1b:2:3c:4d:5e ',
])('the MAC %s', (text) => {
  expect(parseMac(text)).toBe('0a:1b:02:3c:4d:5e');
});

test.each(['00:00:00:00:00:00:0A:01', '0000000000000a01', '0xA01', 0xa01n])('the dpid %s', (value) => {
  expect(parseDpid(value)).toBe('00:00:00:00:00:00:0a:01');
});

test.each([
  ['2001:0DB8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
  ['2001:db8:0:1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
  ['0::0', '::'],
  ['::FFFF:a00:1', '::ffff:10.0.0.1'],
  ['64:ff9b::192.0.2.1', '64:ff9b::c000:201'],
  [' 10.0.0.1', '10.0.0.1'],
])('%s is %s', (text, canonical) => {
  expect(parseIp(text)).toBe(canonical);
});

test.each([
  [
    parseMac,
    ['', '00:11:22:33:44', '00:11:22:33:44:5g', '00:11:22:33:44:55:66', '0:11:22:33:44:555', ':::::', null],
  ],
  [parseDpid, ['1', '0x', 2n ** 64n, -1n, '00:11:22:33:44:55']],
  [
    parseIp,
    [
      '',
      '1.2.3',
      '1.2.3.4.5',
      '1.2.3.256',
      '01.2.3.4',
      '1..2.3',
      ':::',
      '1::2::3',
      '1:2:3:4:5:6:7',
      '1:2:3:4:5:6:7::8',
      '::1.2.3',
      5,
    ],
  ],
  [parseCidr, ['10.0.0.0/33', '10.0.0.0/', '10.0.0.0/8/8', '10.0.0.0/255.0.255.0', '::/255.0.0.0', '/8']],
])('%o refuses what is no address', (parse, values) => {
  for (const value of values) expect(() => parse(value), String(value)).toThrow(PacketError);
});

test('IPv6 is written as Node writes it', () => {
  const groups = fc.array(fc.oneof(fc.constant(0), fc.nat(0xffff)), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(groups, (parts) => {
      // Node still writes the deprecated IPv4-compatible range with dots.
      fc.pre(parts.slice(0, 6).some(Boolean));
      const address = parts.map((part) => part.toString(16)).join(':');
      const canonical = new SocketAddress({ address, family: 'ipv6' }).address;
      expect(parseIp(address)).toBe(canonical);
      expect(ipFromBytes(ipToBytes(canonical))).toBe(canonical);
    }),
    { numRuns: 500 },
  );
});

test('subnets', () => {
  expect(parseCidr('10.1.255.3/17')).toEqual({ address: '10.1.128.0', prefix: 17, mask: '255.255.128.0' });
  expect(parseCidr('10.1.2.3/255.0.0.0').prefix).toBe(8);
  expect(['2001:db8::5', '2001:db9::5', '10.0.0.1'].map((ip) => inSubnet(ip, '2001:db8::/32'))).toEqual([
    true,
    false,
    false,
  ]);
  for (let prefix = 0; prefix <= 128; prefix++) expect(maskToPrefix(prefixToMask(prefix, 6))).toBe(prefix);
});

test('group MACs', () => {
  expect(['ff:ff:ff:ff:ff:ff', '01:80:c2:00:00:0e', '12:00:00:00:00:01'].map(isMulticastMac)).toEqual([
    true,
    true,
    false,
  ]);
});
