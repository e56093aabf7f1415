export const EthType = Object.freeze({
  IPV4: 0x0800,
  ARP: 0x0806,
  RARP: 0x8035,
  VLAN: 0x8100,
  IPV6: 0x86dd,
  MPLS: 0x8847,
  MPLS_MULTICAST: 0x8848,
  QINQ: 0x88a8,
  LLDP: 0x88cc,
  PBB: 0x88e7,
  BDDP: 0x8999,
});

export const IpProto = Object.freeze({ ICMP: 1, TCP: 6, UDP: 17, ICMPV6: 58, SCTP: 132 });
