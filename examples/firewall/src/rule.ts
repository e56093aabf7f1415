import {
  CaravanError,
  EthType,
  entity,
  IpProto,
  type Match,
  PacketError,
  parseCidr,
  type Static,
  Type,
} from '@caravan/sdk';

const subnet = Type.String({
  maxLength: 40,
  description: 'An IPv4 address or subnet',
  examples: ['10.0.0.0/24'],
});
const PROTOCOLS = { tcp: IpProto.TCP, udp: IpProto.UDP, icmp: IpProto.ICMP };

/** What to drop. A field that is left out matches anything, so a misspelt one must not be ignored. */
export const Traffic = Type.Object(
  {
    src: Type.Optional(subnet),
    dst: Type.Optional(subnet),
    protocol: Type.Optional(Type.Union([Type.Literal('tcp'), Type.Literal('udp'), Type.Literal('icmp')])),
    port: Type.Optional(Type.Integer({ minimum: 0, maximum: 65535, description: 'The destination port' })),
  },
  { additionalProperties: false },
);
export type Traffic = Static<typeof Traffic>;

export const Rule = Type.Object({ id: Type.String(), ...Traffic.properties });
export type Rule = Static<typeof Rule>;

export const StoredRule = entity({ name: 'rule', version: 1, key: 'id', fields: Rule });

const badRule = (message: string): CaravanError => new CaravanError('invalid', 'bad-rule', message);

function readSubnet(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  if (text.includes(':')) throw badRule(`This firewall filters IPv4 only, and ${text} is not IPv4.`);
  try {
    const { address, prefix } = parseCidr(text);
    return `${address}/${prefix}`;
  } catch (error) {
    throw error instanceof PacketError ? badRule(error.message) : error;
  }
}

/** Checks a rule, and writes its subnets in one way. */
export function checked({ src, dst, protocol, port }: Traffic): Traffic {
  if (port !== undefined && protocol !== 'tcp' && protocol !== 'udp')
    throw badRule('A rule with a port needs the protocol tcp or udp.');
  if (src === undefined && dst === undefined && protocol === undefined)
    throw badRule('Give src, dst or protocol. To drop all of IPv4, give the src 0.0.0.0/0.');
  return { src: readSubnet(src), dst: readSubnet(dst), protocol, port };
}

export function matchOf({ src, dst, protocol, port }: Traffic): Match {
  return {
    eth_type: EthType.IPV4,
    ipv4_src: src,
    ipv4_dst: dst,
    ip_proto: protocol && PROTOCOLS[protocol],
    ...(protocol === 'udp' ? { udp_dst: port } : { tcp_dst: port }),
  };
}
