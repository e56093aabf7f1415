import { badAddress } from '../errors.ts';
import { type IpAddress, ipFamily, ipFromBytes, ipToBytes } from './ip.ts';

export interface Subnet {
  /** With its host bits cleared. */
  readonly address: IpAddress;
  readonly prefix: number;
  readonly mask: IpAddress;
}

export function prefixToMask(prefix: number, family: 4 | 6): IpAddress {
  const bytes = new Uint8Array(family === 6 ? 16 : 4);
  return ipFromBytes(bytes.map((_, index) => 0xff00 >> Math.min(8, Math.max(0, prefix - index * 8))));
}

/** Undefined if the mask has a gap. */
export function maskToPrefix(mask: IpAddress): number | undefined {
  const bits = Array.from(ipToBytes(mask), (byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.includes('01') ? undefined : bits.lastIndexOf('1') + 1;
}

function applyMask(address: IpAddress, mask: IpAddress): IpAddress {
  const maskBytes = ipToBytes(mask);
  return ipFromBytes(ipToBytes(address).map((byte, index) => byte & (maskBytes[index] ?? 0)));
}

/** Reads `10.0.0.0/8`, `10.0.0.0/255.0.0.0`, `2001:db8::/32`, or one address as a subnet of its own. */
export function parseCidr(text: string): Subnet {
  const [address = '', suffix, extra] = String(text).trim().split('/');
  const family = ipFamily(address);
  const width = family === 6 ? 128 : 32;
  let prefix: number | undefined;
  if (suffix === undefined) prefix = width;
  else if (/^\d{1,3}$/.test(suffix)) prefix = Number(suffix);
  else if (/[.:]/.test(suffix) && ipFamily(suffix) === family) prefix = maskToPrefix(suffix);
  if (prefix === undefined || prefix > width || extra !== undefined) {
    throw badAddress(text, 'a subnet', '192.0.2.0/24');
  }
  const mask = prefixToMask(prefix, family);
  return { address: applyMask(address, mask), prefix, mask };
}

export function inSubnet(address: IpAddress, subnet: Subnet | string): boolean {
  const { address: network, mask } = typeof subnet === 'string' ? parseCidr(subnet) : subnet;
  return ipFamily(address) === ipFamily(network) && applyMask(address, mask) === network;
}
