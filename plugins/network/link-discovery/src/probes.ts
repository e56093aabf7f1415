import { randomBytes } from 'node:crypto';
import {
  Action,
  Controller,
  component,
  EthType,
  Flows,
  LinkSupplier,
  optional,
  Packets,
  Port,
  ProbeKey,
  Store,
  SuppressedPorts,
} from '@caravan/sdk';
import { Discovery, TICK_MS } from './discovery.ts';
import { readProbe } from './probe-codec.ts';
import { Prober } from './prober.ts';
import { settings } from './settings.ts';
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
    sharedKey: optional(ProbeKey, { greedy: true }),
  },
  config: settings,
  async activate({ controller, packets, flows, store, supplier, sharedKey }, context) {
    const suppression = await Suppression.open(store);
    const ownKey = randomBytes(32);
    const key = (): Uint8Array => sharedKey.current?.key ?? ownKey;
    const discovery = new Discovery(supplier, new Prober(controller, context, key), suppression, context);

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
    controller.onDatapath((event) => discovery.follow(event));
    supplier.onProbe((at) => discovery.request(at));
    suppression.onChange = ({ dpid, port }) => {
      const datapath = controller.find(dpid);
      if (datapath) discovery.reset(datapath, port);
    };
    context.every(TICK_MS, () => discovery.tick());
    // The settings are read where they are used, so a change needs no restart.
    context.onModified(() => {});
    return suppression;
  },
});
