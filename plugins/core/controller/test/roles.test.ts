import { component, Mastership } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { A, B, startRig, VERSIONS } from './rig.ts';

async function member() {
  const team = { assign: undefined, heard: [] };
  const follow = (_, assign) => {
    team.assign = (role, generation) => assign({ role, generation });
    return { dispose() {} };
  };
  const components = [component({ name: 'main', provides: Mastership, activate: () => ({ follow }) })];
  const rig = await startRig([{ id: 'test.team', components }]);
  rig.controller.onRole(({ role }) => team.heard.push(role));
  return { rig, team };
}

test.each(VERSIONS)('alone, the controller is master on %s and asks for no role', async (version) => {
  const rig = await startRig();
  const peer = await rig.connect({ version });
  expect(rig.controller.get(peer.dpid).role).toBe('master');
  expect([...peer.all('role_request'), ...peer.all('experimenter')]).toEqual([]);
});

test('a slave reads, but neither writes nor reaps until it is master', async () => {
  const { rig, team } = await member();
  const { device, dpid, settled } = await rig.simulate();
  const owner = await rig.install('test.owner');
  expect(await settled()).toEqual([]);
  await expect(owner.controller.addFlow(dpid, {})).rejects.toMatchObject({ code: 'switch-not-master' });
  await team.assign('master', 1n);
  await owner.controller.addFlow(dpid, { priority: 8 });
  await team.assign('slave', 2n);
  await rig.apps.uninstall('test.owner');
  expect(await settled()).toEqual([0, 8]);
  await team.assign('master', 3n);
  await expect.poll(settled).toEqual([0]);
  expect([team.heard, device.generationId]).toEqual([['master', 'slave', 'master'], 3n]);
  await rig.apps.act('test.team', 'disable');
  expect(rig.controller.get(dpid).role).toBe('slave');
});

test('a deposed master finds out at its next write, and cannot return with its old generation', async () => {
  const [old, successor] = [await member(), await member()];
  const { device, dpid, settled } = await old.rig.simulate();
  await old.team.assign('master', 1n);
  await settled();
  device.connect(successor.rig.controller.endpoints[0]);
  await expect.poll(() => successor.rig.controller.find(dpid)).toBeDefined();
  await successor.team.assign('master', 2n);
  await expect(old.rig.controller.addFlow(dpid, {})).rejects.toMatchObject({ details: { code: 'is_slave' } });
  await expect(old.team.assign('master', 1n)).rejects.toMatchObject({ details: { code: 'stale' } });
  expect(old.team.heard).toEqual(['master', 'slave']);
});

test("on 1.0 the role is Nicira's message, and only a master's packet-ins are processed", async () => {
  const { rig, team } = await member();
  const peer = await rig.connect({
    version: '1.0',
    intercept(message, self) {
      if (message.type === 'experimenter')
        self.send({ ...message, data: Buffer.from(message.data).fill(11, 3, 4) }, message.xid);
    },
  });
  const seen = [];
  rig.packets.observe({ altitude: 0 }, ({ inPort }) => seen.push(inPort));
  for (const [port, role] of [
    [1, 'slave'],
    [2, 'master'],
    [3, 'slave'],
  ]) {
    await team.assign(role, 1n);
    peer.packetIn(port, ethernetFrame(A, B));
    await peer.sync();
  }
  expect(seen).toEqual([2]);
  const sent = peer.all('experimenter').map((message) => peer.encode(message).toString('hex', 8));
  expect(sent).toEqual([2, 1, 2].map((role) => `000023200000000a0000000${role}`));
});
