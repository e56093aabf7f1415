import { expect, test } from 'vitest';
import { ethernetFrame } from '../../../../test/support/scripted-switch.ts';
import { WaitingRoom } from '../src/packets/waiting-room.ts';
import { A, B, outcomeOf, startRig } from './rig.ts';

const ID = 'test.director';

/** Three packets arrive between the old version's end and `activateNew`. A lower director sends to port 9. */
async function upgradeWith(activateNew) {
  const rig = await startRig();
  const peer = await rig.connect();
  const calls = [];
  rig.packets.advise({ altitude: 0 }, ({ inPort }) => calls.push(`advised ${inPort}`));
  rig.packets.direct({ altitude: 1 }, (packet) => packet.requiresProcessing && packet.forward(9));
  rig.packets.observe({ altitude: 0 }, ({ inPort }) => calls.push(`observed ${inPort}`));
  globalThis.whenActivated = async ({ packets }, version) => {
    const direct = (altitude, port) => packets.direct({ altitude }, (packet) => packet.forward(port));
    if (version === '1.0.0') return direct(5, 1);
    for (const port of [1, 2, 3]) peer.packetIn(port, ethernetFrame(A, B));
    await peer.sync();
    calls.push(`${rig.monitor.statistics().waiting} waiting, ${peer.all('packet_out').length} sent`);
    await activateNew(direct, rig);
  };
  await rig.install(ID);
  await outcomeOf(rig.upgrade(ID));
  await peer.sync();
  expect(calls.join()).toBe(
    'advised 1,advised 2,advised 3,3 waiting, 0 sent,observed 1,observed 2,observed 3',
  );
  return peer.all('packet_out').map(({ actions }) => actions[0].port);
}

test.each([
  ['the new version', (direct) => direct(5, 2), 2],
  ['the new version at a lower altitude', (direct) => direct(4, 2), 2],
  ['the new version at a higher altitude', (direct) => direct(6, 2), 2],
  ['the old version, if the new one fails', () => JSON.parse('{'), 1],
  ['the next director, if the new version directs no more', () => {}, 9],
])('packets wait during an upgrade, and go in order to %s', async (_, activateNew, port) => {
  expect(await upgradeWith(activateNew)).toEqual([port, port, port]);
});

test('the waiting room is bounded by packets and by the memory that they hold', () => {
  const fill = (packetOf) => {
    const room = new WaitingRoom(0);
    while (room.admit(packetOf()));
    return room.packets.length;
  };
  const view = { buffer: { byteLength: 65_536 } };
  expect(fill(() => ({ view }))).toBe(131_072);
  expect(fill(() => ({ view: structuredClone(view) }))).toBe(1024);
});
