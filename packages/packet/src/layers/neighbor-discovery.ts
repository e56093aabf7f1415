import { type IpAddress, readIpv6 } from '../address/ip.ts';
import { type Mac, readMac } from '../address/mac.ts';
import {
  badLayer,
  type Draft,
  ipv6Bytes,
  join,
  macBytes,
  pack,
  padTo,
  u8,
  u16,
  u32,
} from '../frame/bytes.ts';

/** In the order of their ICMPv6 types. */
const KINDS = [
  'router-solicitation',
  'router-advertisement',
  'neighbor-solicitation',
  'neighbor-advertisement',
  'redirect',
] as const;
const FIXED_LENGTHS = [8, 16, 24, 24, 40];
const FIRST_TYPE = 133;
const [SOURCE_MAC, TARGET_MAC] = [1, 2];

export interface NdOption {
  readonly type: number;
  readonly data: Uint8Array;
}

export interface NdMessage {
  readonly kind: (typeof KINDS)[number];
  /** In neighbour messages and redirects. */
  readonly target?: IpAddress;
  /** In redirects. */
  readonly destination?: IpAddress;
  /** In neighbour advertisements, as are `solicited` and `override`. */
  readonly router?: boolean;
  readonly solicited?: boolean;
  readonly override?: boolean;
  /** In router advertisements, as are the five fields after it. */
  readonly hopLimit?: number;
  readonly managed?: boolean;
  readonly otherConfig?: boolean;
  readonly routerLifetime?: number;
  readonly reachableTime?: number;
  readonly retransmitTimer?: number;
  /** The link-layer address options. */
  readonly sourceMac?: Mac;
  readonly targetMac?: Mac;
  /** All other options. */
  readonly options: readonly NdOption[];
}

export type NdDraft = Draft<NdMessage, 'kind'>;

/** The length before the options; undefined for other ICMPv6 types. */
export function neighborDiscoveryLength(type: number): number | undefined {
  return type < FIRST_TYPE ? undefined : FIXED_LENGTHS[type - FIRST_TYPE];
}

function readFixed(kind: NdMessage['kind'], bytes: Uint8Array): Partial<NdMessage> {
  const flag = (at: number, bit: number): boolean => (u8(bytes, at) & bit) !== 0;
  if (kind === 'router-solicitation') return {};
  if (kind === 'router-advertisement') {
    return {
      hopLimit: u8(bytes, 4),
      managed: flag(5, 0x80),
      otherConfig: flag(5, 0x40),
      routerLifetime: u16(bytes, 6),
      reachableTime: u32(bytes, 8),
      retransmitTimer: u32(bytes, 12),
    };
  }
  const target = readIpv6(bytes, 8);
  if (kind === 'neighbor-solicitation') return { target };
  if (kind === 'redirect') return { target, destination: readIpv6(bytes, 24) };
  return { target, router: flag(4, 0x80), solicited: flag(4, 0x40), override: flag(4, 0x20) };
}

export function readNd(bytes: Uint8Array): NdMessage {
  const kind = KINDS[u8(bytes, 0) - FIRST_TYPE] as NdMessage['kind'];
  const macs: { sourceMac?: Mac; targetMac?: Mac } = {};
  const options: NdOption[] = [];
  for (let at = neighborDiscoveryLength(u8(bytes, 0)) ?? 0; at < bytes.length; ) {
    const type = u8(bytes, at);
    const length = u8(bytes, at + 1) * 8;
    if (length === 0 || at + length > bytes.length) break;
    if (type === SOURCE_MAC && length === 8) macs.sourceMac = readMac(bytes, at + 2);
    else if (type === TARGET_MAC && length === 8) macs.targetMac = readMac(bytes, at + 2);
    else options.push({ type, data: bytes.subarray(at + 2, at + length) });
    at += length;
  }
  return { kind, ...readFixed(kind, bytes), ...macs, options };
}

function buildFixed(nd: NdDraft): Uint8Array {
  if (nd.kind === 'router-advertisement') {
    return pack('nd', {
      hopLimit: [8, nd.hopLimit],
      managed: [1, nd.managed],
      otherConfig: [1, nd.otherConfig],
      reserved: [6, 0],
      routerLifetime: [16, nd.routerLifetime],
      reachableTime: [32, nd.reachableTime],
      retransmitTimer: [32, nd.retransmitTimer],
    });
  }
  const flags = pack('nd', {
    router: [1, nd.router],
    solicited: [1, nd.solicited],
    override: [1, nd.override],
    reserved: [29, 0],
  });
  if (nd.kind === 'router-solicitation') return flags;
  const address = (name: 'target' | 'destination'): Uint8Array => {
    const text = nd[name];
    if (text === undefined) throw badLayer('nd', `a ${nd.kind} needs a ${name}`);
    return ipv6Bytes(text);
  };
  return join(flags, address('target'), ...(nd.kind === 'redirect' ? [address('destination')] : []));
}

/** The whole ICMPv6 message, with its checksum at zero. */
export function buildNd(nd: NdDraft): Buffer {
  if (!KINDS.includes(nd.kind)) throw badLayer('nd', `"${nd.kind}" is none of the kinds ${KINDS.join(', ')}`);
  const macOption = (type: number, mac?: Mac): NdOption[] =>
    mac === undefined ? [] : [{ type, data: macBytes(mac) }];
  const options = [
    ...macOption(SOURCE_MAC, nd.sourceMac),
    ...macOption(TARGET_MAC, nd.targetMac),
    ...(nd.options ?? []),
  ].map(({ type, data }) => {
    const body = padTo(8, data, 2);
    return join(
      pack('nd', { type: [8, type], 'an option length in units of 8': [8, (body.length + 2) / 8] }),
      body,
    );
  });
  return join(Uint8Array.of(FIRST_TYPE + KINDS.indexOf(nd.kind), 0, 0, 0), buildFixed(nd), ...options);
}
