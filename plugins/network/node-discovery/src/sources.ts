// One component for each protocol from which hosts are learned, so that each has its own settings.
import {
  component,
  type Disposable,
  EthType,
  Flows,
  IpProto,
  type NetworkNode,
  Packets,
  type Setting,
  setting,
} from '@caravan/sdk';
import { copyInHybridMode } from './copies.ts';
import { Learner, learnerNeeds } from './learner.ts';

const ORIGINAL = 'com.hp.sdn.disco.of.node.impl';
/** High among the advisors, so that an app's listeners find the sender in the table. */
const ALTITUDE = { arp: 1_000_000_003, dhcp: 1_000_000_002, nd: 1_000_000_001, ip: 1_000_000_000 };
const [DHCP_SERVER, DHCP_CLIENT] = [67, 68];
const MAX_DHCP_CLIENTS = 4096;
const ND_TYPES = [133, 134, 135, 136];

const needs = { ...learnerNeeds, packets: Packets, flows: Flows };

const age = (minutes: number, protocol: string): Setting<number> =>
  setting.integer({
    default: minutes,
    minimum: 1,
    maximum: 525_600,
    description: `Minutes for which a node that was learned from ${protocol} lasts`,
  });

export const arp = component({
  name: 'arp',
  aliases: [`${ORIGINAL}.OfArpDiscoveryComponent`],
  needs,
  config: { 'arp.age': age(5, 'ARP') },
  activate(services, context) {
    const learner = new Learner(services, context, () => context.config['arp.age']);
    copyInHybridMode(services.flows, 'arp', ['eth_type'], () => [{ eth_type: EthType.ARP }]);
    services.packets.advise({ altitude: ALTITUDE.arp, protocols: ['arp'] }, (packet) => {
      if (learner.isFamiliar(packet)) return;
      const { arp, ethernet } = packet.frame;
      if (arp?.senderMac === ethernet?.src) learner.learnSender(packet, arp?.senderIp);
    });
  },
});

export const dhcp = component({
  name: 'dhcp',
  aliases: [`${ORIGINAL}.OfDhcpDiscoveryComponent`],
  needs,
  config: { 'dhcp.age': age(1440, 'DHCP') },
  activate(services, context) {
    const learner = new Learner(services, context, () => context.config['dhcp.age']);
    copyInHybridMode(services.flows, 'dhcp', ['eth_type', 'ip_proto', 'udp_dst'], () =>
      [DHCP_SERVER, DHCP_CLIENT].map((udp_dst) => ({
        eth_type: EthType.IPV4,
        ip_proto: IpProto.UDP,
        udp_dst,
      })),
    );

    // A request shows where the client is, and the server's acknowledgement gives its address.
    const requests = new Map<string, Omit<NetworkNode, 'ip'>>();
    services.packets.advise({ altitude: ALTITUDE.dhcp, protocols: ['dhcp'] }, (packet) => {
      const message = packet.frame.dhcp;
      if (!message) return;
      const exchange = `${message.clientMac}/${message.xid}`;
      if (message.reply) {
        const client = message.messageType === 'ack' ? requests.get(exchange) : undefined;
        if (!client) return;
        requests.delete(exchange);
        learner.learn({ ...client, ip: message.yourIp });
        return;
      }
      const sender = learner.senderOf(packet);
      if (sender?.mac !== message.clientMac) return;
      if (message.messageType === 'release') {
        const isItsOwn = services.nodes.find(message.clientIp, sender.vid)?.mac === sender.mac;
        if (isItsOwn) services.supplier.withdraw(message.clientIp, sender.vid);
        return;
      }
      if (requests.size >= MAX_DHCP_CLIENTS) requests.delete(requests.keys().next().value as string);
      requests.set(exchange, sender);
    });
  },
});

export const nd = component({
  name: 'nd',
  needs,
  config: { 'nd.age': age(5, 'IPv6 neighbour discovery') },
  activate(services, context) {
    const learner = new Learner(services, context, () => context.config['nd.age']);
    // OpenFlow 1.0 cannot look into IPv6.
    copyInHybridMode(services.flows, 'nd', ['eth_type', 'ip_proto', 'icmpv6_type'], ({ version }) =>
      version === '1.0'
        ? []
        : ND_TYPES.map((icmpv6_type) => ({ eth_type: EthType.IPV6, ip_proto: IpProto.ICMPV6, icmpv6_type })),
    );
    services.packets.advise({ altitude: ALTITUDE.nd, protocols: ['nd'] }, (packet) => {
      const { nd, ipv6 } = packet.frame;
      // With a lower hop limit, it has crossed a router.
      if (!nd || ipv6?.hopLimit !== 255) return;
      learner.learnSender(packet, ipv6.src);
      if (nd.kind === 'neighbor-advertisement' && nd.target !== ipv6.src)
        learner.learnSender(packet, nd.target);
    });
  },
});

export const ip = component({
  name: 'ip',
  aliases: [`${ORIGINAL}.OfIpDiscoveryComponent`],
  needs: { ...learnerNeeds, packets: Packets },
  config: {
    'ip.age': age(20, 'other IP packets'),
    'learn.ip': setting.boolean({
      default: false,
      description: 'Whether any IP packet-in makes a node. Hosts behind a router then appear at its port',
    }),
  },
  activate(services, context) {
    const learner = new Learner(services, context, () => context.config['ip.age']);
    // While it is off there is no listener, so it costs a packet nothing.
    const listen = (): Disposable | undefined =>
      context.config['learn.ip']
        ? services.packets.advise({ altitude: ALTITUDE.ip, protocols: ['ipv4', 'ipv6'] }, (packet) => {
            if (!learner.isFamiliar(packet))
              learner.learnSender(packet, (packet.frame.ipv4 ?? packet.frame.ipv6)?.src);
          })
        : undefined;
    let listener = listen();
    context.onModified(async () => {
      await listener?.dispose();
      listener = listen();
    });
  },
});
