// A frame of each protocol, as `buildFrame` takes it.
const mac = '02:00:00:00:00:01';
const ethernet = { src: mac, dst: '02:00:00:00:00:02' };
const ipv4 = { src: '10.0.0.1', dst: '10.0.0.2' };
const ipv6 = { src: 'fe80::1', dst: '2001:db8::2' };
const ports = { srcPort: 40000, dstPort: 40001 };
const payload = Buffer.from('an odd number of bytes.');
const lldp = {
  chassisId: { subtype: 4, id: mac },
  portId: { subtype: 7, id: '12' },
  ttl: 120,
  systemDescription: 'a switch in a rack',
  organizations: [{ oui: 0x0026e1, subtype: 0, data: Buffer.alloc(8, 1) }],
};

export const FRAME_SAMPLES = {
  arp: {
    ethernet,
    arp: { op: 2, senderMac: mac, senderIp: ipv4.src, targetMac: ethernet.dst, targetIp: ipv4.dst },
  },
  qinq: { ethernet, vlans: [{ vid: 100, pcp: 5, dei: true }, { vid: 4095 }], ipv4, udp: ports, payload },
  mpls: {
    ethernet,
    mpls: [{ label: 0xfffff, tc: 3, ttl: 9 }, { label: 17 }],
    ipv4,
    icmp: { type: 8, id: 1, seq: 2 },
    payload,
  },
  tcp: {
    ethernet,
    ipv4: {
      ...ipv4,
      dscp: 46,
      ecn: 1,
      id: 7,
      dontFragment: true,
      ttl: 3,
      options: Buffer.from([1, 1, 1, 0]),
    },
    tcp: {
      ...ports,
      seq: 0xfffffffe,
      ack: 5,
      flags: ['syn', 'ack'],
      window: 99,
      options: Buffer.from([2, 4, 5, 180]),
    },
    payload,
  },
  udp6: {
    ethernet,
    ipv6: {
      ...ipv6,
      dscp: 63,
      ecn: 2,
      flowLabel: 0xabcde,
      extensions: [{ type: 0, data: Buffer.from([1, 4, 0, 0, 0, 0]) }],
    },
    udp: ports,
    payload,
  },
  sctp: {
    ethernet,
    ipv4,
    sctp: { ...ports, verificationTag: 77, chunks: [{ type: 10, flags: 0, data: payload }] },
  },
  ping6: { ethernet, ipv6, icmpv6: { type: 128, id: 1, seq: 2 }, payload },
  solicitation: { ethernet, ipv6, nd: { kind: 'neighbor-solicitation', target: ipv6.dst, sourceMac: mac } },
  advertisement: {
    ethernet,
    ipv6,
    nd: { kind: 'neighbor-advertisement', target: ipv6.src, solicited: true, targetMac: mac },
  },
  routerSolicitation: { ethernet, ipv6, nd: { kind: 'router-solicitation' } },
  router: {
    ethernet,
    ipv6,
    nd: {
      kind: 'router-advertisement',
      hopLimit: 64,
      managed: true,
      routerLifetime: 1800,
      reachableTime: 3,
      retransmitTimer: 4,
      options: [{ type: 5, data: Buffer.from([0, 0, 0, 0, 5, 220]) }],
    },
  },
  redirect: { ethernet, ipv6, nd: { kind: 'redirect', target: ipv6.src, destination: ipv6.dst } },
  dhcp: {
    ethernet,
    ipv4,
    dhcp: {
      messageType: 'ack',
      xid: 0xdeadbeef,
      clientMac: mac,
      yourIp: '10.0.0.9',
      serverId: ipv4.src,
      leaseTime: 600,
      hostname: 'h1',
      file: 'boot',
      options: [{ code: 1, data: Buffer.from([255, 0, 0, 0]) }],
    },
  },
  lldp: { ethernet, lldp },
  bddp: { ethernet, bddp: lldp },
} as const;
