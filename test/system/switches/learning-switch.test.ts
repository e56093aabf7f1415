import { expect, onTestFinished, test } from 'vitest';
import { exampleZip } from '../../support/apps.ts';
import { startController } from '../../support/controller.ts';
import { Mininet } from '../support/mininet.ts';
import { linear } from '../support/topology.ts';

const APP = 'example.learning-switch';
const SWITCHES = ['s1', 's2', 's3'];

test.each(['1.0', '1.3'] as const)(
  'an uploaded app controls OpenFlow %s switches until it goes',
  async (version) => {
    const controller = await startController();
    onTestFinished(() => controller.close());
    const { rest } = controller;
    // The shipped path daemon would forward the pings itself.
    await rest.act('caravan.path-daemon', 'disable');

    const target = `tcp:127.0.0.1:${controller.openflowPort}`;
    const network = await Mininet.start(linear(3, 2), { version, controllers: [target] });
    onTestFinished(() => network.stop());

    const datapaths = async () => (await rest.get('/of/datapaths')).body.datapaths;
    const flows = async () => (await Promise.all(SWITCHES.map((name) => network.ovs.flows(name)))).flat();
    const rules = async () => (await flows()).map(({ packets, ...rule }) => rule);
    const reached = async () => {
      await network.forgetNeighbours();
      return (await network.pingAll({ attempts: 2 })).reached;
    };

    await expect.poll(datapaths).toHaveLength(SWITCHES.length);
    for (const name of SWITCHES) {
      expect(await datapaths()).toContainEqual(
        expect.objectContaining({ dpid: network.dpid(name), negotiated_version: `${version}.0` }),
      );
    }
    expect(await reached()).toEqual([]);
    const rulesWithoutApp = await rules();

    const upload = await rest.post('/apps', exampleZip('learning-switch'));
    expect([upload.status, upload.body.app?.state]).toEqual([201, 'STAGED']);
    expect(await rest.act(APP, 'install')).toMatchObject({ uid: APP, state: 'ACTIVE' });

    await network.forgetNeighbours();
    const pings = await network.pingAll({ attempts: 6 });
    expect(pings.lost).toEqual([]);
    expect(pings.reached).toHaveLength(6 * 5);

    // The switches carry the traffic themselves: each has a used flow to every host, out of the right port.
    await network.pingAll();
    for (const [index, name] of SWITCHES.entries()) {
      for (const [number, host] of network.layout.hosts.entries()) {
        const direction = Math.sign(Math.floor(number / 2) - index);
        const port = network.port(name, direction === 0 ? host.name : SWITCHES[index + direction]);
        const used = async () =>
          (await network.ovs.flows(name))
            .filter((flow) => flow.match.includes(`dl_dst=${host.mac}`) && flow.packets > 0)
            .map((flow) => flow.actions);
        await expect.poll(used).toContain(`output:${port}`);
      }
    }

    expect((await rest.delete(`/apps/${APP}`)).status).toBe(204);
    // Well inside the flows' idle time-out, so that expiry cannot pass for removal.
    await expect.poll(rules, { timeout: 10_000 }).toEqual(rulesWithoutApp);
    await network.ovs.appctl('revalidator/wait');
    expect(await reached()).toEqual([]);

    expect(await network.ovs.connections()).toEqual(
      SWITCHES.map((name) => ({ switch: name, controller: target, connected: true, disconnects: 0 })),
    );
    expect(await network.ovs.log()).not.toMatch(/error reply/);
  },
);
