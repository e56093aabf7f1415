import {
  type Channel,
  type Dynamic,
  type IpAddress,
  joinChannel,
  type Links,
  type Mac,
  type NetworkNode,
  type TeamChannels,
} from '@caravan/sdk';
import type { AgedReport, NodeTable } from './node-table.ts';

type NodeNews =
  | {
      readonly type: 'report';
      readonly supplier: string;
      readonly node: NetworkNode;
      readonly lifetime: number;
    }
  | ({ readonly type: 'recall' } & AgedReport)
  | { readonly type: 'withdraw'; readonly supplier: string; readonly ip: IpAddress; readonly vid: number }
  | { readonly type: 'refresh'; readonly mac: Mac; readonly vid: number };

/**
 * Repeats in the other members' tables what suppliers do in this one. Each member then ages the nodes by itself, so
 * none is lost with a master. A report for good stays here, as nothing would end it elsewhere if this member died.
 */
export function shareNodes(
  channels: Dynamic<TeamChannels>,
  nodes: NodeTable,
  links: Links,
): Channel<NodeNews> {
  /** A member that was cut off may recall a host whose port has gone down since. */
  const isPlausible = ({ dpid, port }: NetworkNode): boolean => {
    const role = links.roleOf(dpid, port);
    return role === 'edge' || (role === 'unknown' && links.edgePorts(dpid).length === 0);
  };
  return joinChannel<NodeNews>(channels, 'nodes.1', {
    *greeting() {
      for (const report of nodes.passingReports()) yield { type: 'recall', ...report };
    },
    hear(news) {
      if (news.type === 'refresh') nodes.refresh(news.mac, news.vid);
      else if (news.type === 'withdraw') nodes.withdraw(news.supplier, news.ip, news.vid);
      else if (news.type === 'recall') {
        if (isPlausible(news.node)) nodes.recall({ ...news, node: Object.freeze(news.node) });
      } else if (links.roleOf(news.node.dpid, news.node.port) !== 'infrastructure')
        nodes.report(news.supplier, Object.freeze(news.node), news.lifetime);
    },
  });
}
