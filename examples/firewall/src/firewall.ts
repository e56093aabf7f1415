import { createHash } from 'node:crypto';
import { CaravanError, component, Flows, matchKey, Packets, Store, token } from '@caravan/sdk';
import { Matcher, SwitchedPacket } from '@caravan/sdk/openflow';
import { checked, matchOf, type Rule, StoredRule, type Traffic } from './rule.ts';

/** A change resolves once it is stored and the connected switches have it. */
export interface Firewall {
  rules(): Rule[];
  get(id: string): Rule;
  /** Adding the same traffic twice gives the same rule. */
  add(traffic: Traffic): Promise<Rule>;
  remove(id: string): Promise<void>;
}
export const Firewall = token<Firewall>('example.firewall');

const MAX_RULES = 1000;

const idOf = (traffic: Traffic): string =>
  createHash('sha256')
    .update(matchKey(matchOf(traffic)))
    .digest('hex')
    .slice(0, 16);

export const firewall = component({
  name: 'firewall',
  provides: Firewall,
  needs: { flows: Flows, packets: Packets, store: Store },
  async activate({ flows, packets, store }): Promise<Firewall> {
    const stored = await store.open(StoredRule);
    const rules = new Map<string, { rule: Rule; matcher: Matcher }>();
    const enter = (rule: Rule) => rules.set(rule.id, { rule, matcher: new Matcher(matchOf(rule)) });
    const all = (): Rule[] => [...rules.values()].map(({ rule }) => rule);
    for await (const rule of stored.scan()) enter(rule);

    // Flows of this class override the path daemon's, so a new rule also stops traffic on a paved path.
    const { priority } = flows.registerClass({
      id: 'example.firewall',
      description: 'Drops what the firewall forbids',
      matchFields: ['eth_type', 'ipv4_src', 'ipv4_dst', 'ip_proto', 'tcp_dst', 'udp_dst'],
      actions: ['DROP'],
      above: ['caravan.path-daemon'],
    });
    const drops = flows.contribute(() => all().map((rule) => ({ priority, match: matchOf(rule) })));

    // A switch that lacks a drop flow, such as one whose table is full, asks the controller. We answer first.
    packets.direct({ altitude: 50_000, protocols: ['ipv4'] }, (packet) => {
      if (!packet.requiresProcessing) return;
      const headers = new SwitchedPacket(packet.frame, packet.inPort);
      if ([...rules.values()].some(({ matcher }) => matcher.matches(headers))) packet.block();
    });

    function get(id: string): Rule {
      const entry = rules.get(id);
      if (!entry) throw new CaravanError('not-found', 'rule-unknown', `No such rule: ${id}`);
      return entry.rule;
    }

    return {
      rules: all,
      get,
      async add(given) {
        const traffic = checked(given);
        const rule = { id: idOf(traffic), ...traffic };
        if (rules.size >= MAX_RULES && !rules.has(rule.id))
          throw new CaravanError('conflict', 'too-many-rules', `There are ${MAX_RULES} rules. Delete some.`);
        await stored.put(rule);
        enter(rule);
        await drops.refresh();
        return rule;
      },
      async remove(id) {
        await stored.delete(get(id).id);
        rules.delete(id);
        await drops.refresh();
      },
    };
  },
});
