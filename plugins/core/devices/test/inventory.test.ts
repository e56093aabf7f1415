import {
  Coordination,
  component,
  DeviceDrivers,
  DeviceIdentity,
  FlowModFacet,
  facetClass,
  InterfaceHandler,
  Store,
  Team,
  VlanHandler,
} from '@caravan/sdk';
import { expect, test, vi } from 'vitest';
import { connect, DPID, startDevices, xmlFile } from './support.ts';

const acme = (classes) => {
  const facets = Object.keys(classes).map((name) => `<handler class="${name}"/>`);
  return { files: [xmlFile(`<type name="X1"><vendor>Acme</vendor>${facets.join('')}</type>`)], classes };
};
const PORT = { index: 1, name: 'p1', enabled: true, up: true };

test('a driver that comes and goes retypes a connected switch, and only a real adjuster is applied', async () => {
  const rig = await startDevices();
  const events = [];
  rig.devices.onChange(({ type, device }) => events.push(`${type} ${device.type.name}`));
  const { used, disconnect } = connect(rig);
  await (await rig.drivers.register(acme({ Flows: facetClass(FlowModFacet, () => ({})) }))).dispose();
  expect(used).toEqual([]);

  const adjuster = { adjust: (change) => [change] };
  await (await rig.drivers.register(acme({ Flows: facetClass(FlowModFacet, () => adjuster) }))).dispose();
  expect(used).toEqual([adjuster, undefined]);
  disconnect();
  const there = ['retyped X1', 'retyped Default Switch'];
  expect(events).toEqual([
    'added Default Switch',
    'online Default Switch',
    ...there,
    ...there,
    'offline Default Switch',
  ]);
  const device = rig.devices.get(DPID);
  expect(device.facet(DeviceIdentity)).toEqual({
    vendor: 'Acme',
    product: 'X1',
    firmware: '1.0',
    serial: 'S',
  });
  expect(device.isSupported(VlanHandler)).toBe(false);
  expect(() => device.facet(VlanHandler)).toThrow('does not support');
});

test('a handler that fails, babbles or hangs shows in the status', async () => {
  const rig = await startDevices();
  let fetch: () => unknown;
  await rig.drivers.register(acme({ Ports: facetClass(InterfaceHandler, () => ({ fetch: () => fetch() })) }));
  connect(rig);
  const statusWith = async (behaviour) => {
    fetch = behaviour;
    return (await rig.devices.refresh(DPID)).status;
  };
  expect(await statusWith(() => [PORT, { name: 'no index' }])).toMatchObject({ code: 'ok' });
  expect((await statusWith(() => null.ports)).message).toContain('The driver test.probe failed');
  expect(await statusWith(() => 'nonsense')).toMatchObject({ code: 'failed' });
  const hang = vi.fn(() => new Promise(() => {}));
  const hanging = statusWith(hang);
  await expect.poll(() => hang).toHaveBeenCalled();
  await rig.clock.advance(60_000);
  expect(await hanging).toMatchObject({ code: 'timeout' });
  expect(rig.devices.get(DPID).interfaces).toEqual([PORT]);
});

test('a driver whose class throws is stopped, and the switch falls back', async () => {
  const driver = acme({ Flows: facetClass(FlowModFacet, () => null.flows) });
  const main = component({
    name: 'main',
    needs: { drivers: DeviceDrivers },
    activate: ({ drivers }) => drivers.register(driver),
  });
  const rig = await startDevices({ apps: [{ id: 'test.bad', components: [main] }] });
  connect(rig);
  await rig.harness.settled();
  expect(rig.harness.apps.find('test.bad').running).toBeFalsy();
  expect(rig.devices.get(DPID).type.name).toBe('Default Switch');
});

test('bad settings are refused', async () => {
  const { devices } = await startDevices();
  await devices.add({ ip: '2001:DB8::0:1' });
  await expect(devices.add({ ip: '2001:db8::1' })).rejects.toMatchObject({ code: 'device-exists' });
  await expect(devices.add({ ip: 'switch.example' })).rejects.toMatchObject({ kind: 'invalid' });
  await expect(devices.configure('2001:db8::1', { ip: '127.0.0.2' })).rejects.toThrow('known by its address');
  await expect(devices.configure('2001:db8::1', { endpoints: { 'a b': 'c' } })).rejects.toThrow('endpoints');
  expect(devices.list().map(({ uid }) => uid)).toEqual(['2001:db8::1']);
});

test('members of a team share inventory and keys, and only the master or the leader talks', async () => {
  const { store } = await startDevices();
  const subscribers = [];
  const topic = {
    publish: async (notice) => subscribers.forEach((hear) => void hear(notice)),
    subscribe: async (hear) => void subscribers.push(hear),
  };
  const asked = [];
  const member = async (uid, role) => {
    const team = { self: { uid, role, status: 'active' }, masterOf: () => 'b' };
    const provides = { store: Store, team: Team, coordination: Coordination };
    const shared = component({
      name: 'shared',
      provides,
      activate: () => ({ store, team, coordination: { topic: () => topic } }),
    });
    const rig = await startDevices({
      before: [shared],
      host: { etcd: {}, deviceSecret: 'the secret of the team' },
    });
    const fetch = async () => asked.push(uid) && [PORT];
    await rig.drivers.register(acme({ Ports: facetClass(InterfaceHandler, () => ({ fetch })) }));
    return rig;
  };
  const [a, b, c] = [await member('a', 'leader'), await member('b', 'member'), await member('c', 'member')];
  connect(a, 'slave');
  connect(b, 'master');
  await expect(a.devices.get(DPID).facet(InterfaceHandler).fetch()).rejects.toMatchObject({
    code: 'device-not-master',
  });
  await b.devices.refresh(DPID);
  for (const rig of [a, b, c]) await rig.clock.advance(1000);
  for (const { devices } of [a, c])
    await expect.poll(() => devices.find(DPID)).toMatchObject({ online: true, interfaces: [PORT] });
  expect(new Set(asked)).toEqual(new Set(['b']));

  await c.keys.put({ name: 'k', version: 'v2c', community: 'shared', networks: ['127.9.0.0/16'] });
  await expect
    .poll(() => a.keys.list())
    .toEqual([{ name: 'k', description: '', version: 'v2c', networks: ['127.9.0.0/16'], port: 161 }]);
  await c.devices.add({ ip: '127.0.0.9' });
  await expect(c.devices.refresh('127.0.0.9')).rejects.toThrow("the team's leader");
  await expect.poll(() => a.devices.find('127.0.0.9')).toBeDefined();
  expect((await a.devices.refresh('127.0.0.9')).status.code).toBe('no-key');
  await b.devices.remove('127.0.0.9');
  await expect.poll(() => a.devices.find('127.0.0.9')).toBeUndefined();
});
