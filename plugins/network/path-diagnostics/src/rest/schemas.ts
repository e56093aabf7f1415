import { type Static, type TSchema, Type } from '@caravan/sdk';

const { Optional } = Type;
const text = Type.String({ maxLength: 64 });
const named = (example: string) =>
  Optional(Type.Union([Type.Integer(), text], { description: `A number, or a name such as ${example}` }));
const numeric = Type.Union([Type.Integer(), text], { description: 'A number, which may be in quotes' });
const flag = Optional(Type.Union([Type.Boolean(), Type.Integer(), text]));
const layer = <Fields extends Record<string, TSchema>>(fields: Fields) => Optional(Type.Object(fields));

const marks = {
  ip_proto: named('UDP'),
  ip_dscp: named('CS0'),
  ip_dscn: named('CS0'),
  ip_ecn: named('NOT_ECT'),
  ip_scn: named('NOT_ECT'),
};
const icmp = layer({ icmp_code: named('ECHO_REQ'), icmp_type_code: named('ECHO_REQ') });

export const PacketJson = Type.Object({
  uid: Optional(text),
  type: Type.String({ maxLength: 64, description: 'TCP, UDP, ICMP or DHCP', examples: ['UDP'] }),
  eth: Type.Object({
    eth_src: text,
    eth_dst: text,
    eth_type: named('IPv4'),
    vlan_vid: Optional(numeric),
    vlan_pcp: named('PRIORITY_3'),
    vlan_priority: named('PRIORITY_3'),
  }),
  ip: layer({ ipv4_src: text, ipv4_dst: text, ...marks, ip_ident: Optional(numeric) }),
  ipv6: layer({ ipv6_src: text, ipv6_dst: text, ...marks, ip_hop_limit: Optional(numeric) }),
  tcp: layer({ tcp_src: numeric, tcp_dst: numeric }),
  udp: layer({ udp_src: numeric, udp_dst: numeric }),
  icmp,
  icmpv6: icmp,
  dhcp: layer({
    opcode: named('BOOT_REQ'),
    boot_flags: flag,
    client_ip: Optional(text),
    your_client_ip: Optional(text),
    next_server_ip: Optional(text),
    relay_agent_ip: Optional(text),
    client_mac: Optional(text),
    options: layer({
      type: named('DISCOVER'),
      parameter_request_list: Optional(Type.Array(numeric, { maxItems: 255 })),
    }),
  }),
});
export type PacketJson = Static<typeof PacketJson>;

export const OnePacket = Type.Object({ packet: PacketJson });
export const PacketList = Type.Object({ packets: Type.Array(PacketJson) });
export const PacketFilter = Type.Object({ type: Optional(text) });

const Observation = Type.Object({
  dpid: text,
  packet_uid: text,
  type: text,
  status: Optional(Type.String({ description: 'After the packet was sent: OK, NOT_SEEN or UNKNOWN' })),
});
export type Observation = Static<typeof Observation>;

export const ObservationKey = Type.Object({ observation: Type.Object({ dpid: text, packet_uid: numeric }) });
export const OneObservation = Type.Object({ observation: Observation });
export const ObservationList = Type.Object({ observations: Type.Array(Observation) });
export const ObservationFilter = Type.Object({ packet_uid: Optional(text), packet_type: Optional(text) });

const port = Type.Integer();
const Link = Type.Object({ src_dpid: text, src_port: port, dst_dpid: text, dst_port: port });

export const ExpectedPath = Type.Object({
  path: Type.Object({
    cost: Type.Integer({ description: 'The number of links' }),
    links: Type.Array(Link),
    hops: Type.Array(Type.Object({ dpid: text, in_port: port, out_port: port })),
  }),
});

export const NextHopQuery = Type.Object({ src_dpid: text });
export const NextHop = Type.Object({
  nexthop: Type.Object({
    dpid: Type.String({ description: 'The next switch; at the last hop, the same one' }),
    port: Type.String({ description: 'The port by which the packet leaves src_dpid' }),
    out_port: Type.String({ description: 'The same as port' }),
    in_port: Optional(Type.String({ description: 'The port by which it enters the next switch' })),
  }),
});

export const Simulation = Type.Object({
  simulation: layer({ dpid: text, out_port: Optional(numeric), in_port: Optional(numeric) }),
});
export type Simulation = Static<typeof Simulation>;

const TracedFlow = Type.Object({
  table_id: Type.Integer(),
  priority: Type.Integer(),
  cookie: text,
  app: Optional(Type.String()),
  match: Type.Record(Type.String(), Type.Unknown()),
});

export const TraceJson = Type.Object({
  trace: Type.Object({
    outcome: Type.String({
      description: 'delivered, exited, dropped, blocked, unhandled, relayed, lost or looped',
    }),
    explanation: Type.String(),
    hops: Type.Array(
      Type.Object({
        dpid: text,
        in_port: port,
        out_port: Optional(port),
        observed: Type.Boolean(),
        handled_by: Optional(Type.String()),
        flows: Type.Array(TracedFlow),
      }),
    ),
  }),
});
