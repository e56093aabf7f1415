import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  Alerts,
  CaravanError,
  component,
  EventListeners,
  isMulticastMac,
  Links,
  messageOf,
  type NetworkNode,
  type NodeEvent,
  NodeSupplier,
  Nodes,
  optional,
  parseDpid,
  parseIp,
  parseMac,
  perComponent,
  setting,
  TeamChannels,
} from '@caravan/sdk';
import { NodeTable } from './node-table.ts';
import { shareNodes } from './shared-nodes.ts';

const EXPIRY_MS = 5000;
const FULL_MS = 60_000;

export const table = component({
  name: 'table',
  provides: { nodes: Nodes, supplier: NodeSupplier },
  needs: { links: Links, alerts: optional(Alerts), channels: optional(TeamChannels) },
  config: {
    'max.nodes': setting.integer({
      default: 100_000,
      minimum: 1,
      maximum: 1_000_000,
      description: 'The most nodes in the table',
    }),
    'max.nodes.per.port': setting.integer({
      default: 4096,
      minimum: 1,
      maximum: 1_000_000,
      description: 'The most nodes behind one port',
    }),
  },
  activate({ links, alerts, channels }, context) {
    const changes = new EventListeners<NodeEvent>();
    const nodes = new NodeTable({
      now: () => context.now(),
      limits: () => ({ total: context.config['max.nodes'], perPort: context.config['max.nodes.per.port'] }),
      emit: (events) => changes.emit(events),
    });
    const team = shareNodes(channels, nodes, links);
    links.onChange((event) => {
      if (event.type === 'port-role' && event.role !== 'edge')
        nodes.clearPort(event.at, event.role === 'unknown');
    });
    context.every(EXPIRY_MS, async () => {
      while (!context.scope.disposed && nodes.expireSome()) await nextTurn();
    });
    // The limits are read where they are used, so a change keeps the table.
    context.onModified(() => {});

    let refusal = { at: -Infinity, description: '' };
    const isFull = (): boolean => context.now() - refusal.at < FULL_MS;
    const refused = ({ dpid, port }: NetworkNode): void => {
      if (isFull()) return;
      const key = nodes.size >= context.config['max.nodes'] ? 'max.nodes' : 'max.nodes.per.port';
      const description = `Hosts behind port ${port} of ${dpid} are not learned: ${key} of ${context.id} is reached.`;
      refusal = { at: context.now(), description };
      context.log.warn(description);
      alerts.current?.raise({ topic: 'nodes', severity: 'WARNING', subject: dpid, description });
    };
    context.addHealthCheck(() =>
      isFull() ? { status: 'WARN', reason: refusal.description } : { status: 'OK' },
    );

    return {
      nodes: perComponent<Nodes>((consumer) => ({
        get size() {
          return nodes.size;
        },
        find: (ip, vid = 0) => nodes.find(ip, vid),
        list: (filter = {}) => nodes.list(filter),
        onChange: (listener) => changes.add(consumer, listener),
      })),
      supplier: perComponent<NodeSupplier>((consumer) => {
        const supplier = consumer.id;
        consumer.scope.defer(() => nodes.forget(supplier));
        return {
          report(given, lifetime = Infinity) {
            const node = checked(given, lifetime);
            if (consumer.scope.disposed || links.roleOf(node.dpid, node.port) === 'infrastructure')
              return false;
            const accepted = nodes.report(supplier, node, lifetime);
            if (!accepted) refused(node);
            else if (lifetime < Infinity) team.send({ type: 'report', supplier, node, lifetime });
            return accepted;
          },
          withdraw(given, vid = 0) {
            const ip = parseIp(given);
            if (consumer.scope.disposed) return;
            nodes.withdraw(supplier, ip, vid);
            team.send({ type: 'withdraw', supplier, ip, vid });
          },
          refresh(mac, vid) {
            nodes.refresh(mac, vid);
            team.send({ type: 'refresh', mac, vid });
          },
        };
      }),
    };
  },
});

function checked({ ip, vid, mac, dpid, port }: NetworkNode, lifetime: number): NetworkNode {
  try {
    const node = Object.freeze({ ip: parseIp(ip), mac: parseMac(mac), vid, dpid: parseDpid(dpid), port });
    if (isMulticastMac(node.mac)) throw new Error(`${mac} is a group address`);
    if (!Number.isInteger(vid) || vid < 0 || vid > 4095)
      throw new Error(`a VLAN id is 0 to 4095, not ${vid}`);
    if (!Number.isInteger(port) || port < 1 || port > 0xfffffffe)
      throw new Error(`${port} is no port number`);
    if (!(lifetime > 0)) throw new Error(`a lifetime is above 0, not ${lifetime}`);
    return node;
  } catch (cause) {
    throw new CaravanError('invalid', 'bad-node', `The node cannot be reported: ${messageOf(cause)}`, {
      cause,
    });
  }
}
