import { badAddress } from '../errors.ts';

/** Dotted IPv4, or IPv6 as RFC 5952 writes it. */
export type IpAddress = string;

const DOT = 0x2e;
const scratch = new Uint8Array(16);

export function readIpv4(bytes: Uint8Array, offset: number): IpAddress {
  return `${bytes[offset]}.${bytes[offset + 1]}.${bytes[offset + 2]}.${bytes[offset + 3]}`;
}

function tryWriteIpv4(bytes: Uint8Array, offset: number, text: string): boolean {
  let parts = 0;
  let value = -1;
  for (let at = 0; at <= text.length; at++) {
    const code = at === text.length ? DOT : text.charCodeAt(at);
    if (code === DOT) {
      if (value < 0 || parts === 4) return false;
      bytes[offset + parts++] = value;
      value = -1;
      continue;
    }
    // A leading zero is refused, because some tools read it as octal.
    if (code < 0x30 || code > 0x39 || value === 0) return false;
    value = Math.max(value, 0) * 10 + code - 0x30;
    if (value > 255) return false;
  }
  return parts === 4;
}

export function writeIpv4(bytes: Uint8Array, offset: number, text: string): void {
  if (typeof text !== 'string' || !tryWriteIpv4(bytes, offset, text.trim())) {
    throw badAddress(text, 'an IPv4 address', '192.0.2.1');
  }
}

export function readIpv6(bytes: Uint8Array, offset: number): IpAddress {
  const groups: string[] = [];
  let longest = 0;
  let longestEnd = 0;
  for (let at = offset, run = 0; at < offset + 16; at += 2) {
    const group = (bytes[at] ?? 0) * 256 + (bytes[at + 1] ?? 0);
    groups.push(group.toString(16));
    run = group === 0 ? run + 1 : 0;
    if (run > longest) [longest, longestEnd] = [run, groups.length];
  }
  if (longest < 2) return groups.join(':');
  if (longest === 5 && longestEnd === 5 && groups[5] === 'ffff')
    return `::ffff:${readIpv4(bytes, offset + 12)}`;
  return `${groups.slice(0, longestEnd - longest).join(':')}::${groups.slice(longestEnd).join(':')}`;
}

function tryWriteIpv6(bytes: Uint8Array, offset: number, text: string): boolean {
  const lastColon = text.lastIndexOf(':');
  const endsInIpv4 = text.includes('.');
  const halves = (endsInIpv4 ? `${text.slice(0, lastColon + 1)}0:0` : text).split('::');
  const [head = [], tail = []] = halves.map((half) => (half === '' ? [] : half.split(':')));
  const missing = 8 - head.length - tail.length;
  if (halves.length > 2 || (halves.length === 2 ? missing < 1 : missing !== 0)) return false;
  for (const [index, group] of [...head, ...Array<string>(missing).fill('0'), ...tail].entries()) {
    if (!/^[0-9a-f]{1,4}$/i.test(group)) return false;
    const value = Number.parseInt(group, 16);
    bytes[offset + index * 2] = value >> 8;
    bytes[offset + index * 2 + 1] = value;
  }
  return !endsInIpv4 || tryWriteIpv4(bytes, offset + 12, text.slice(lastColon + 1));
}

export function writeIpv6(bytes: Uint8Array, offset: number, text: string): void {
  if (typeof text !== 'string' || text.length > 64 || !tryWriteIpv6(bytes, offset, text.trim())) {
    throw badAddress(text, 'an IPv6 address', '2001:db8::1');
  }
}

export function parseIpv4(text: string): IpAddress {
  writeIpv4(scratch, 0, text);
  return readIpv4(scratch, 0);
}

export function parseIpv6(text: string): IpAddress {
  writeIpv6(scratch, 0, text);
  return readIpv6(scratch, 0);
}

export function ipFamily(address: IpAddress): 4 | 6 {
  return typeof address === 'string' && address.includes(':') ? 6 : 4;
}

/** The canonical form of an address of either family. */
export function parseIp(text: string): IpAddress {
  return ipFamily(text) === 6 ? parseIpv6(text) : parseIpv4(text);
}

/** 4 or 16 bytes. */
export function ipToBytes(address: IpAddress): Uint8Array {
  const bytes = new Uint8Array(ipFamily(address) === 6 ? 16 : 4);
  (bytes.length === 16 ? writeIpv6 : writeIpv4)(bytes, 0, address);
  return bytes;
}

export function ipFromBytes(bytes: Uint8Array): IpAddress {
  return (bytes.length === 16 ? readIpv6 : readIpv4)(bytes, 0);
}
