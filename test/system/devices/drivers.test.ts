import { expect, test } from 'vitest';
import { appZip, exampleZip } from '../../support/apps.ts';
import { SOON, useController } from './support.ts';

const caravan = useController();
const DPID = '00:00:00:00:00:00:00:48';
const E48 = {
  name: 'edge',
  dpid: DPID,
  description: { mfr_desc: 'Example Networks', hw_desc: 'E48 rev. B' },
  unsupported: ['table_features'],
  tables: [
    { id: 0, match: [], instructions: ['goto_table'], next: [10] },
    { id: 10, match: ['in_port', 'eth_type', 'ip_proto', 'udp_src', 'udp_dst', 'icmpv6_type'], next: [20] },
    { id: 20, match: ['in_port', 'eth_src'], next: [30] },
    { id: 30, match: ['eth_dst'], required: ['eth_dst'], actions: ['output'] },
  ],
};
const typeOf = async (uid) => (await caravan.device(uid))?.type;

test('the unchanged learning switch works on a restricted switch with the example driver, and only then', async () => {
  await caravan.rest.act('caravan.path-daemon', 'disable');
  await caravan.rest.deploy(exampleZip('learning-switch'));
  const hosts = ['a', 'b'].map((name) => ({ name, switch: 'edge' }));
  const network = await caravan.connect({ switches: [E48], hosts });
  const edge = network.switch('edge');
  const ping = () => network.host('a').ping(network.host('b'));
  const learned = () => edge.flows().filter(({ priority }) => priority === 1);
  await expect
    .poll(() => caravan.device(DPID), SOON)
    .toMatchObject({ type: 'Generic OpenFlow 1.3', status: { code: 'ok' } });
  expect([await ping(), await ping(), learned()]).toEqual([false, false, []]);

  await caravan.rest.deploy(exampleZip('device-driver'));
  expect(await typeOf(DPID)).toBe('Example E48');
  await expect.poll(ping, SOON).toBe(true);
  await expect
    .poll(
      async () =>
        (await ping()) &&
        learned()
          .map(({ table_id }) => table_id)
          .sort(),
      SOON,
    )
    .toEqual([20, 20, 30, 30]);
  const forwarded = () => learned().reduce((sum, flow) => sum + Number(flow.packet_count), 0);
  const before = forwarded();
  expect([await ping(), forwarded()]).toEqual([true, before + 4]);

  // Neither an upgrade of the driver nor a stop of the controller takes the driver's flows away.
  const deletions = [];
  edge.onMessage((message) => message.command === 'delete_strict' && deletions.push(message));
  await caravan.rest.deploy(exampleZip('device-driver'));
  await caravan.controller.stop();
  expect(deletions).toEqual([]);
  await caravan.controller.start();
  await expect.poll(() => caravan.device(DPID), SOON).toMatchObject({ type: 'Example E48', online: true });

  await caravan.rest.uninstall('example.device-driver');
  expect(await typeOf(DPID)).toBe('Generic OpenFlow 1.3');
  const flow = {
    priority: 5,
    match: [{ eth_type: 'arp' }],
    instructions: [{ apply_actions: [{ output: 1 }] }],
  };
  const refused = await caravan.rest.post(`/of/datapaths/${DPID}/flows`, { flow });
  expect(refused.body.message).toContain('bad_');
});

const driverZip = (files) =>
  appZip({
    id: 'test.driver',
    source: `import { component, DeviceDrivers } from '@caravan/sdk';
      export default component({ name: 'driver', needs: { drivers: DeviceDrivers },
        activate: ({ drivers }) => drivers.register({ files: ${JSON.stringify(Object.keys(files))} }) });`,
    files,
  });
const xml = (name, oid) => `<deviceDriver>
  <type name="${name}" extends="OpenFlow Switch" description="Gerät für Büros"><oid>${oid}</oid></type>
</deviceDriver>`;

test('device XML as people save it reads like a clean file', async () => {
  const saved = {
    clean: (text) => text,
    bom: (text) => `\ufeff${text}`,
    utf16: (text) => Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>${text}`, 'utf16le'),
    latin1: (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, 'latin1'),
    crlf: (text) => text.replaceAll('\n', '\r\n'),
    comments: (text) => `<!-- <type name="old"/> -->${text.replace('<oid>', '<oid><!-- ours -->')}`,
    dot: (text) => text.replace('<oid>', '<oid>.'),
  };
  const names = Object.keys(saved);
  const oidOf = (name) => `1.3.6.1.4.1.32473.2.${names.indexOf(name)}`;
  const files = Object.fromEntries(
    names.map((name) => [`assets/${name}.xml`, saved[name](xml(name, oidOf(name)))]),
  );
  await caravan.rest.deploy(await driverZip(files));
  const types = (await caravan.rest.get('/net/device-types')).body.device_types;
  const clean = types.find(({ name }) => name === 'clean');
  expect(clean.description).toBe('Gerät für Büros');
  for (const name of names) expect(types).toContainEqual({ ...clean, name, oids: [oidOf(name)] });
  await caravan.rest.uninstall('test.driver');
});

test.each([
  [
    'an unknown parent',
    '<deviceDriver>\n\n<type name="A" extends="Nobody"/></deviceDriver>',
    /:3: .*unknown type "Nobody"/,
  ],
  [
    'a cycle',
    '<deviceDriver>\n<type name="A" extends="B"/>\n<type name="B" extends="A"/></deviceDriver>',
    /:2: .*A > B > A/,
  ],
  [
    'a duplicate',
    '<deviceDriver>\n<type name="Open vSwitch"/></deviceDriver>',
    /:2: .*duplicate.*caravan.driver-ovs/,
  ],
  [
    'an entity',
    '<!DOCTYPE d [\n<!ENTITY e "x">\n]><deviceDriver/>',
    /:2: Entity declarations are not allowed/,
  ],
])('%s stops the install, with file and line', async (_, text, message) => {
  await caravan.rest.post('/apps', await driverZip({ 'assets/bad.xml': text }));
  const { status, body } = await caravan.rest.post('/apps/test.driver/action', 'install');
  expect(status).toBeGreaterThanOrEqual(400);
  expect(body.message).toMatch(new RegExp(`assets/bad\\.xml${message.source}`));
  await caravan.rest.delete('/apps/test.driver');
});
