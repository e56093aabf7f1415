import { afterAll, beforeAll, expect, test } from 'vitest';
import { OpenVSwitch } from '../support/open-vswitch.ts';
import { SOON, useController } from './support.ts';

const DPID = '00:00:00:00:00:00:00:2a';
const PATH = `/net/devices/${DPID}`;
const caravan = useController();
let ovs: OpenVSwitch;

const addPort = (bridge, name) =>
  ovs.vsctl('add-port', bridge, name, '--', 'set', 'Interface', name, 'type=internal');
const port = async (name) =>
  (await ovs.vsctl('get', 'Port', name, 'tag', 'trunks', 'vlan_mode')).trim().split('\n');
const vlans = async () => (await caravan.rest.get(`${PATH}/vlans`)).body.vlans;
const interfaces = async () => (await caravan.rest.get(`${PATH}/interfaces`)).body.interfaces;
const setVlan = (id, vlan) => caravan.rest.put(`${PATH}/vlans/${id}`, { vlan });
const useOvsdb = async (ovsdb) => {
  await caravan.rest.put(PATH, { device: { endpoints: { ovsdb } } });
  return (await caravan.rest.post(`${PATH}/refresh`)).body.device.status;
};

beforeAll(async () => {
  ovs = await OpenVSwitch.start();
  for (const bridge of ['br0', 'other'])
    await ovs.vsctl(
      'add-br',
      bridge,
      '--',
      'set',
      'Bridge',
      bridge,
      'datapath_type=netdev',
      'fail_mode=secure',
    );
  await ovs.vsctl('set', 'Bridge', 'br0', `other-config:datapath-id=${DPID.replaceAll(':', '')}`);
  for (const name of ['p1', 'p2']) await addPort('br0', name);
  await addPort('other', 'foreign');
  await ovs.vsctl('set-manager', 'ptcp:6640:127.0.0.1');
  await ovs.vsctl('set-controller', 'br0', `tcp:127.0.0.1:${caravan.controller.openflowPort}`);
});
afterAll(() => ovs?.stop());

test('Open vSwitch is identified, and its ports are followed without OVSDB', async () => {
  await expect
    .poll(() => caravan.device(DPID), SOON)
    .toMatchObject({
      type: 'Open vSwitch',
      online: true,
      status: { code: 'ok' },
      identity: {
        vendor: 'Nicira, Inc.',
        product: 'Open vSwitch',
        firmware: expect.stringMatching(/^\d+\.\d+/),
      },
    });
  await addPort('br0', 'p3');
  await expect
    .poll(async () => (await interfaces()).map(({ name }) => name), SOON)
    .toEqual(['p1', 'p2', 'p3', 'br0']);
  const refused = await caravan.rest.get(`${PATH}/vlans`);
  expect([refused.status, refused.body.message]).toEqual([409, expect.stringContaining('does not support')]);
});

test('a wrong OVSDB address gives a clear status', async () => {
  expect(await useOvsdb('tcp:127.0.0.1:6641')).toMatchObject({ code: 'unreachable' });
  expect((await useOvsdb('127.0.0.1')).message).toContain('neither tcp:HOST:PORT nor unix:/PATH');
  expect(await useOvsdb(`unix:${ovs.folder}/db.sock`)).toMatchObject({ code: 'ok' });
  expect(await useOvsdb('tcp:127.0.0.1')).toMatchObject({ code: 'ok' });
  expect(await interfaces()).toContainEqual(expect.objectContaining({ index: 1, name: 'p1', mtu: 1500 }));
});

test('a VLAN set through the facet appears in ovs-vsctl', async () => {
  expect((await setVlan(10, { name: 'Büro {"1"}', untagged: ['p1'], tagged: ['p2'] })).status).toBe(204);
  expect(await port('p1')).toEqual(['10', '[]', '[]']);
  expect(await port('p2')).toEqual(['[]', '[10]', '[]']);

  await setVlan(20, { untagged: ['p2'], tagged: ['p1'] });
  expect(await port('p1')).toEqual(['10', '[20]', 'native-untagged']);
  await ovs.vsctl('set', 'Port', 'p3', 'tag=30');
  expect(await vlans()).toEqual([
    { id: 10, name: 'Büro {"1"}', tagged: ['p2'], untagged: ['p1'] },
    { id: 20, tagged: ['p1'], untagged: ['p2'] },
    { id: 30, tagged: [], untagged: ['p3'] },
  ]);

  for (const id of [20, 30]) expect((await caravan.rest.delete(`${PATH}/vlans/${id}`)).status).toBe(204);
  expect(await port('p1')).toEqual(['10', '[]', '[]']);
  expect((await vlans()).map(({ id }) => id)).toEqual([10]);
});

test('changes that race are all kept, and bad ones change nothing', async () => {
  const replies = await Promise.all([41, 42, 43, 44].map((id) => setVlan(id, { tagged: ['p3'] })));
  expect(replies.map(({ status }) => status)).toEqual([204, 204, 204, 204]);
  expect(await port('p3')).toEqual(['[]', '[41, 42, 43, 44]', '[]']);

  const before = await vlans();
  expect((await setVlan(50, { untagged: ['p1', 'foreign'] })).status).toBe(400);
  expect((await setVlan(50, { untagged: ['p1'], tagged: ['p1'] })).status).toBe(400);
  expect((await setVlan(4095, { untagged: ['p1'] })).status).toBe(400);
  expect(await vlans()).toEqual(before);
});

test('the device stays in the inventory, offline, over a restart', async () => {
  expect((await caravan.rest.delete(PATH)).status).toBe(409);
  await ovs.vsctl('del-controller', 'br0');
  await caravan.controller.restart();
  const endpoints = { ovsdb: 'tcp:127.0.0.1' };
  expect(await caravan.device(DPID)).toMatchObject({ online: false, type: 'Open vSwitch', endpoints });
  expect(await interfaces()).toHaveLength(4);
  expect((await caravan.rest.delete(PATH)).status).toBe(204);
  expect((await caravan.rest.get(PATH)).status).toBe(404);
});
