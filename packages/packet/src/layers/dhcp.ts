import { type IpAddress, readIpv4 } from '../address/ip.ts';
import { type Mac, readMac } from '../address/mac.ts';
import {
  badLayer,
  type Draft,
  ipv4Bytes,
  join,
  macBytes,
  pack,
  readText,
  u8,
  u16,
  u32,
} from '../frame/bytes.ts';

/** In the order of their numbers, from 1. */
const MESSAGE_TYPES = ['discover', 'offer', 'request', 'decline', 'ack', 'nak', 'release', 'inform'] as const;

export interface DhcpOption {
  readonly code: number;
  readonly data: Uint8Array;
}

export interface DhcpMessage {
  /** From a server. When building, it follows from `messageType`. */
  readonly reply: boolean;
  readonly hops: number;
  readonly xid: number;
  readonly secs: number;
  readonly broadcast: boolean;
  readonly clientIp: IpAddress;
  readonly yourIp: IpAddress;
  readonly serverIp: IpAddress;
  readonly relayIp: IpAddress;
  readonly clientMac: Mac;
  readonly serverName: string;
  readonly file: string;
  /** This and the next four are options that the message may lack. */
  readonly messageType?: (typeof MESSAGE_TYPES)[number];
  readonly requestedIp?: IpAddress;
  readonly serverId?: IpAddress;
  /** In seconds. */
  readonly leaseTime?: number;
  readonly hostname?: string;
  /** All other options. */
  readonly options: readonly DhcpOption[];
}

export type DhcpDraft = Draft<DhcpMessage, 'clientMac'>;

export const [SERVER_PORT, CLIENT_PORT] = [67, 68];
export const DHCP_PORTS: readonly number[] = [SERVER_PORT, CLIENT_PORT];
/** Up to the options. */
export const DHCP_LENGTH = 240;
/** BOOTP relays drop anything shorter. */
const MIN_LENGTH = 300;
const COOKIE = 0x63825363;
const [PAD, HOSTNAME, REQUESTED_IP, LEASE_TIME, MESSAGE_TYPE, SERVER_ID, END] = [0, 12, 50, 51, 53, 54, 255];

export function hasDhcpCookie(bytes: Uint8Array, at: number): boolean {
  return u32(bytes, at + DHCP_LENGTH - 4) === COOKIE;
}

export function isDhcpReply({ reply, messageType }: DhcpDraft): boolean {
  return reply ?? (messageType === 'offer' || messageType === 'ack' || messageType === 'nak');
}

function readNamedOption({ code, data }: DhcpOption): Partial<DhcpMessage> | undefined {
  const messageType = code === MESSAGE_TYPE && data.length === 1 && MESSAGE_TYPES[u8(data, 0) - 1];
  if (messageType) return { messageType };
  if (code === HOSTNAME) return { hostname: readText(data) };
  if (data.length !== 4) return undefined;
  if (code === REQUESTED_IP) return { requestedIp: readIpv4(data, 0) };
  if (code === SERVER_ID) return { serverId: readIpv4(data, 0) };
  return code === LEASE_TIME ? { leaseTime: u32(data, 0) } : undefined;
}

export function readDhcp(bytes: Uint8Array): DhcpMessage {
  const named: Partial<DhcpMessage> = {};
  const options: DhcpOption[] = [];
  for (let at = DHCP_LENGTH; at < bytes.length && bytes[at] !== END; at++) {
    if (bytes[at] === PAD) continue;
    const end = at + 2 + u8(bytes, at + 1);
    if (end > bytes.length) break;
    const option = { code: u8(bytes, at), data: bytes.subarray(at + 2, end) };
    const known = readNamedOption(option);
    if (known) Object.assign(named, known);
    else options.push(option);
    at = end - 1;
  }
  const text = (start: number, end: number): string =>
    readText(bytes.subarray(start, end)).split('\0')[0] ?? '';
  return {
    reply: u8(bytes, 0) === 2,
    hops: u8(bytes, 3),
    xid: u32(bytes, 4),
    secs: u16(bytes, 8),
    broadcast: u8(bytes, 10) >= 0x80,
    clientIp: readIpv4(bytes, 12),
    yourIp: readIpv4(bytes, 16),
    serverIp: readIpv4(bytes, 20),
    relayIp: readIpv4(bytes, 24),
    clientMac: readMac(bytes, 28),
    serverName: text(44, 108),
    file: text(108, 236),
    ...named,
    options,
  };
}

function textField(name: string, size: number, text = ''): Buffer {
  if (Buffer.byteLength(text) > size) throw badLayer('dhcp', `${name} holds at most ${size} bytes`);
  return Buffer.concat([Buffer.from(text)], size);
}

function namedOptions({ messageType, requestedIp, serverId, leaseTime, hostname }: DhcpDraft): DhcpOption[] {
  if (messageType !== undefined && !MESSAGE_TYPES.includes(messageType)) {
    throw badLayer('dhcp', `"${messageType}" is none of the message types ${MESSAGE_TYPES.join(', ')}`);
  }
  const option = <T>(code: number, value: T | undefined, encode: (value: T) => Uint8Array): DhcpOption[] =>
    value === undefined ? [] : [{ code, data: encode(value) }];
  return [
    ...option(MESSAGE_TYPE, messageType, (type) => Uint8Array.of(MESSAGE_TYPES.indexOf(type) + 1)),
    ...option(REQUESTED_IP, requestedIp, ipv4Bytes),
    ...option(SERVER_ID, serverId, ipv4Bytes),
    ...option(LEASE_TIME, leaseTime, (seconds) => pack('dhcp', { leaseTime: [32, seconds] })),
    ...option(HOSTNAME, hostname, (text) => Buffer.from(text)),
  ];
}

function buildOption({ code, data }: DhcpOption): Buffer {
  if (code === PAD || code === END) throw badLayer('dhcp', `option ${code} carries no data; leave it out`);
  return join(pack('dhcp', { code: [8, code], 'an option length': [8, data.length] }), data);
}

export function buildDhcp(dhcp: DhcpDraft): Buffer {
  const message = join(
    pack('dhcp', {
      op: [8, isDhcpReply(dhcp) ? 2 : 1],
      hardware: [8, 1],
      macLength: [8, 6],
      hops: [8, dhcp.hops],
      xid: [32, dhcp.xid],
      secs: [16, dhcp.secs],
      broadcast: [1, dhcp.broadcast],
      reserved: [15, 0],
    }),
    ...[dhcp.clientIp, dhcp.yourIp, dhcp.serverIp, dhcp.relayIp].map((ip = '0.0.0.0') => ipv4Bytes(ip)),
    Buffer.concat([macBytes(dhcp.clientMac)], 16),
    textField('serverName', 64, dhcp.serverName),
    textField('file', 128, dhcp.file),
    pack('dhcp', { cookie: [32, COOKIE] }),
    ...[...namedOptions(dhcp), ...(dhcp.options ?? [])].map(buildOption),
    Uint8Array.of(END),
  );
  return Buffer.concat([message], Math.max(message.length, MIN_LENGTH));
}
