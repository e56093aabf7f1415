// The network apps on the real kernel and controller, with a simulated network and a clock that the test moves.
import {
  Controller,
  component,
  Flows,
  Forwarding,
  LinkSupplier,
  Links,
  NodeSupplier,
  Nodes,
  optional,
  Packets,
  SuppressedPorts,
  Topology,
} from '@caravan/sdk';
import { SimulatedNetwork } from '@caravan/sdk/simulation';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished } from 'vitest';
import { core } from '../../plugins/core/controller/src/core.ts';
import persistence from '../../plugins/core/persistence/src/index.ts';
import linkDiscovery from '../../plugins/network/link-discovery/src/index.ts';
import nodeDiscovery from '../../plugins/network/node-discovery/src/index.ts';
import pathDaemon from '../../plugins/network/path-daemon/src/index.ts';
import topology from '../../plugins/network/topology/src/index.ts';
import { scratchFolder } from './scratch.ts';

export const NETWORK_APPS = [
  { id: 'caravan.link-discovery', components: linkDiscovery },
  { id: 'caravan.node-discovery', components: nodeDiscovery },
  { id: 'caravan.topology', components: topology },
  { id: 'caravan.path-daemon', components: [pathDaemon] },
];

export const NEEDS = {
  controller: Controller,
  packets: Packets,
  flows: Flows,
  links: Links,
  linkSupplier: LinkSupplier,
  suppressed: SuppressedPorts,
  nodes: Nodes,
  nodeSupplier: NodeSupplier,
  topology: Topology,
  forwarding: optional(Forwarding),
};

/** With `search: false` it resolves once the switches are connected, before any port counts as an edge. */
export async function startNetworkRig(plan, { version = 'mixed', apps: moreApps = [], search = true } = {}) {
  const folder = scratchFolder();
  const clock = new ManualClock();
  const network = new SimulatedNetwork(plan, { version, clock });
  const probe = component({
    name: 'main',
    needs: NEEDS,
    activate: (services) => Object.assign(rig, services),
  });
  const apps = [
    { id: 'caravan.persistence', essential: true, components: persistence },
    { id: 'caravan.controller', essential: true, components: [core] },
    ...NETWORK_APPS,
    { id: 'test.probe', components: [probe] },
    ...moreApps,
  ];
  const barriers = () =>
    Promise.allSettled(rig.controller.datapaths().map(({ dpid }) => rig.controller.confirm(dpid, [])));

  const rig = {
    network,
    clock,
    harness: undefined,
    /** Lets the messages that are under way arrive, and their answers too. */
    async drain() {
      for (let round = 0; round < 4; round++) await barriers();
    },
    async advance(milliseconds, step = 1000) {
      for (let left = milliseconds; left > 0; left -= step) {
        await rig.drain();
        await clock.advance(Math.min(step, left));
      }
      await rig.drain();
    },
    /** Long enough for a port that has come up to be searched. */
    search: () => rig.advance(200, 40),
    connected: (count = network.switches.length) =>
      expect.poll(() => rig.controller.datapaths().length, { interval: 5 }).toBe(count),
    configure: (id, values) => rig.harness.configurations.update(id, values, async () => {}),
    /** The links as `s1>s2`, with `~` in place of `>` for one that is not direct. */
    linkNames: () =>
      rig.links
        .all()
        .map(({ src, dst, type }) =>
          [src, dst].map(({ dpid }) => network.switch(dpid).name).join(type === 'direct' ? '>' : '~'),
        )
        .sort(),
    async restart() {
      const openflowPorts = [rig.controller?.endpoints[0].port ?? 0];
      await rig.harness?.stop();
      rig.harness = await startHarness({ apps, clock, dataDir: folder.path, host: { openflowPorts } });
      await rig.harness.settled();
    },
  };
  onTestFinished(async () => {
    network.close();
    await rig.harness?.stop();
    folder.remove();
    expect(rig.harness.logs.filter(({ level }) => level === 'error')).toEqual([]);
    expect(network.storms).toEqual([]);
  });
  await rig.restart();
  await network.connect(rig.controller.endpoints[0]);
  await rig.connected();
  if (search) await rig.search();
  return rig;
}
