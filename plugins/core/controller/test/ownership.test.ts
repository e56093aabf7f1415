import { describe, expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { OwnerTags } from '../src/flows/owner-tags.ts';
import { A, B, startRig, VERSIONS } from './rig.ts';

const ID = 'test.owner';
const FOREIGN = { type: 'flow_mod', priority: 5, cookie: 0x5a01n };
const priorities = ({ flows }) => flows.map(({ priority }) => priority).sort((a, b) => a - b);
const ALL = [0, 5, 10, 11, 12, 20];
const OTHERS = [0, 5, 20];

/** A switch with a flow of nobody's, one of another app's, and the owner's from each way of adding one. */
async function populated(version) {
  const rig = await startRig();
  const peer = await rig.connect({ version, flows: [FOREIGN] });
  const owner = await rig.install(ID);
  await rig.controller.addFlow(peer.dpid, { priority: 20 });
  await owner.controller.addFlow(peer.dpid, { priority: 10, cookie: 0xabcn, match: { in_port: 3 } });
  owner.controller.send(peer.dpid, { type: 'flow_mod', priority: 11 });
  const template = owner.packets.flowTemplate({ priority: 12, match: ['eth_dst'] });
  owner.packets.direct({ altitude: 0 }, (packet) => packet.forward(2, template));
  peer.packetIn(1, ethernetFrame(A, B));
  await peer.sync();
  expect(priorities(peer)).toEqual(ALL);
  return { rig, peer, owner };
}

/** Three round trips outlast the barrier and the listing that a removal on 1.0 begins with. */
async function settled(peer) {
  for (let trip = 0; trip < 3; trip++) await peer.sync();
  return priorities(peer);
}

describe.each(VERSIONS)('OpenFlow %s', (version) => {
  test.each(['disable', 'stop', 'uninstall'])("%s returns with the app's flows gone", async (action) => {
    const { rig, peer, owner } = await populated(version);
    await (action === 'uninstall' ? rig.apps.uninstall(ID) : rig.apps.act(ID, action));
    expect(priorities(peer)).toEqual(OTHERS);
    await expect(owner.controller.addFlow(peer.dpid, {})).rejects.toMatchObject({ code: 'scope-disposed' });
    expect(peer.closed).toBe(false);
  });

  test('an app that fails loses its flows', async () => {
    const { peer, owner } = await populated(version);
    owner.controller.onDatapath(() => JSON.parse('{'));
    await expect.poll(() => priorities(peer)).toEqual(OTHERS);
  });

  test('flows stay through an upgrade, and then belong to the new version', async () => {
    const { rig, peer } = await populated(version);
    await rig.upgrade(ID);
    expect(await settled(peer)).toEqual(ALL);
    await rig.apps.uninstall(ID);
    expect(priorities(peer)).toEqual(OTHERS);
  });

  test('flows stay through a restart, and still have their owner', async () => {
    const { rig, peer } = await populated(version);
    await rig.restart();
    await expect.poll(() => peer.closed).toBe(true);
    const back = await rig.connect({ version, flows: peer.flows });
    expect(await settled(back)).toEqual(ALL);
    await rig.apps.uninstall(ID);
    expect(priorities(back)).toEqual(OTHERS);
  });

  test('a switch that was away loses them when it returns, even after a restart', async () => {
    const { rig, peer } = await populated(version);
    peer.close();
    await rig.apps.uninstall(ID);
    await rig.restart();
    expect(await settled(await rig.connect({ version, flows: peer.flows }))).toEqual(OTHERS);
  });
});

test('a switch that does not answer cannot hold up an uninstall', async () => {
  const { rig, peer } = await populated('1.3');
  peer.intercept = () => true;
  const removal = rig.apps.uninstall(ID);
  await expect.poll(() => peer.all('flow_mod').at(-1).command).toBe('delete');
  await rig.advance(3000);
  await removal;
  expect(rig.apps.find(ID)).toBeUndefined();
});

test("the low 48 bits of a cookie are the app's, and the rest cannot be forged", async () => {
  const { rig, peer, owner } = await populated('1.3');
  const { cookie } = peer.flows.find(({ priority }) => priority === 10);
  expect(cookie.toString(16)).toMatch(/^e[\da-f]{3}000000000abc$/);
  await owner.controller.addFlow(peer.dpid, { cookie });
  for (const bad of [cookie, -1n, 7]) {
    await expect(rig.controller.addFlow(peer.dpid, { cookie: bad })).rejects.toMatchObject({
      code: 'bad-cookie',
    });
  }
});

test('no two apps share a tag', async () => {
  const dao = { scan: () => [], put: async () => {} };
  const tags = await OwnerTags.open({ open: async () => dao }, { add() {} });
  // Enough that some hashes collide.
  const claimed = Array.from({ length: 500 }, (_, index) => tags.claim(`app.${index}`));
  expect(new Set(claimed).size).toBe(500);
  expect(tags.claim('app.7')).toBe(claimed[7]);
});
