import { randomBytes } from 'node:crypto';
import {
  Action,
  Controller,
  component,
  EthType,
  Flows,
  joinChannel,
  LinkSupplier,
  Links,
  optional,
  Packets,
  Port,
  ProbeKey,
  Store,
  SuppressedPorts,
  Team,
  TeamChannels,
} from '@caravan/sdk';
import { Discovery, TICK_MS } from './discovery.ts';
import { Orphans } from './orphans.ts';
import { readProbe } from './probe-codec.ts';
import { Prober } from './prober.ts';
import { settings } from './settings.ts';
import { type LinkNews, SharedLinks } from './shared-links.ts';
import { Suppression } from './suppression.ts';

/** Above every app, none of which may pass a probe on. */
const ALTITUDE = 2_000_000_000;

export const probes = component({
  name: 'probes',
  aliases: ['com.hp.sdn.disco.of.link.impl.OpenflowLinkDiscoveryComponent'],
  provides: SuppressedPorts,
  needs: {
    controller: Controller,
    packets: Packets,
    flows: Flows,
    store: Store,
    supplier: LinkSupplier,
    links: Links,
    team: optional(Team),
    channels: optional(TeamChannels),
    sharedKey: optional(ProbeKey, { greedy: true }),
  },
  config: settings,
  async activate({ controller, packets, flows, store, supplier, links, team, channels, sharedKey }, context) {
    const suppression = await Suppression.open(store);
    const ownKey = randomBytes(32);
    const key = (): Uint8Array => sharedKey.current?.key ?? ownKey;
    const channel = joinChannel<LinkNews>(channels, 'links.1', {
      *greeting(): Generator<LinkNews> {
        yield { type: 'suppression' };
        for (const { dpid } of controller.datapaths())
          if (discovery.follows(dpid)) yield { type: 'switch', ...shared.factsOf(dpid) };
      },
      hear(news) {
        if (news.type === 'switch') discovery.learn(news);
        else if (news.type === 'suppression') suppression.isStale = true;
        else if (news.type === 'probe') discovery.request(news.at);
        else discovery.cut(news.at);
      },
    });
    const shared = new SharedLinks(supplier, links, channel);
    const prober = new Prober(controller, context, key);
    const discovery = new Discovery(shared, prober, suppression, context);
    const orphans = new Orphans(shared, discovery);

    // In either mode: a broad flow of an app would otherwise carry probes past the switch.
    const { priority } = flows.registerClass({
      id: 'caravan.link-discovery',
      description: 'Takes link probes to the controller',
      matchFields: ['eth_type'],
      actions: ['STEAL'],
    });
    flows.contribute(() => [
      { priority, match: { eth_type: EthType.BDDP }, actions: [Action.output(Port.CONTROLLER)] },
    ]);

    packets.direct({ altitude: ALTITUDE, protocols: ['bddp'] }, (packet) => {
      if (!packet.requiresProcessing) return;
      packet.block();
      const probe = readProbe(packet.frame, key(), context.now());
      const at = { dpid: packet.datapath.dpid, port: packet.inPort };
      if (probe) discovery.hear(probe, at, sharedKey.current !== undefined);
    });
    controller.onDatapath((event) => {
      if (event.type === 'connected') prober.noteArrival();
      discovery.follow(event, Boolean(team.current?.peers().length));
    });
    controller.onRole(({ datapath }) => discovery.followRole(datapath));
    supplier.onProbe((at) => (discovery.follows(at.dpid) ? discovery.request(at) : shared.tell('probe', at)));
    suppression.onStored = () => channel.send({ type: 'suppression' });
    suppression.onChange = ({ dpid, port }) => {
      const datapath = controller.find(dpid);
      if (datapath) discovery.reset(datapath, port);
    };
    context.every(TICK_MS, () => {
      discovery.tick();
      orphans.tick(team.current);
      suppression.refresh().catch((err) => context.log.debug({ err }, 'Could not read the suppressed ports'));
    });
    // The settings are read where they are used, so a change needs no restart.
    context.onModified(() => {});
    return suppression;
  },
});
