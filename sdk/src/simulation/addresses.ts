import { type IpAddress, type Mac, parseIpv6, parseMac } from '@caravan/packet';

export const macOf = (firstByte: number, serial: number): Mac =>
  parseMac((firstByte * 2 ** 40 + serial).toString(16).padStart(12, '0'));

export const ipv4Of = (serial: number): IpAddress =>
  `10.${serial >> 16}.${(serial >> 8) & 255}.${serial & 255}`;

export const ipv6Of = (serial: number): IpAddress =>
  parseIpv6(`fd00::${(serial >> 16).toString(16)}:${(serial & 0xffff).toString(16)}`);
