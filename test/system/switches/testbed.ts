// A controller that forwards nothing by itself, with one switch of each version and two hosts on each.
import { expect, vi } from 'vitest';
import { type ControllerOptions, startController } from '../../support/controller.ts';
import { Mininet } from '../support/mininet.ts';
import { fromLinks } from '../support/topology.ts';

export const SWITCHES = [
  { name: 's1', version: '1.0', hosts: ['h1', 'h2'] },
  { name: 's2', version: '1.3', hosts: ['h3', 'h4'] },
] as const;

const FORWARDING_APPS = ['caravan.path-daemon', 'caravan.node-discovery', 'caravan.link-discovery'];

export type Testbed = Awaited<ReturnType<typeof startTestbed>>;

/** The switches have no controller until `connect`. */
export async function startTestbed(options?: ControllerOptions) {
  const controller = await startController(options);
  const links = SWITCHES.flatMap(({ name, hosts }) => hosts.map((host) => [host, name] as const));
  const switches = SWITCHES.map(({ name, version }) => ({ name, version }));
  const network = await Mininet.start({ ...fromLinks(links), switches }, { controllers: [] });
  for (const id of FORWARDING_APPS) {
    if ((await controller.rest.get(`/apps/${id}`)).body.app?.state === 'ACTIVE')
      await controller.rest.act(id, 'disable');
  }
  const datapaths = async () => (await controller.rest.get('/of/datapaths')).body.datapaths;

  async function dial(target: string): Promise<void> {
    for (const { name } of SWITCHES) {
      const record = ['--id=@c', 'create', 'Controller', `target="${target}"`, 'max_backoff=1000'];
      await network.ovs.vsctl('--', ...record, '--', 'set', 'Bridge', name, 'controller=@c');
    }
  }

  return {
    controller,
    network,
    datapaths,
    dial,
    /** The REST path of a switch. */
    at: (name: string) => `/of/datapaths/${encodeURIComponent(network.dpid(name))}`,
    async connect(target = `tcp:127.0.0.1:${controller.openflowPort}`): Promise<void> {
      await dial(target);
      await vi.waitFor(async () => expect(await datapaths()).toHaveLength(SWITCHES.length), 60_000);
    },
    async stop(): Promise<void> {
      await controller.close();
      await network.stop();
    },
  };
}

/** Joins a switch's two hosts. */
export const CROSS_CONNECT = [
  { priority: 500, cookie: '0x51', match: [{ in_port: 1 }], actions: [{ output: 2 }] },
  { priority: 500, cookie: '0x52', match: [{ in_port: 2 }], actions: [{ output: 1 }] },
];
