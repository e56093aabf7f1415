import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Instruction } from '@caravan/sdk';
import { expect, onTestFinished, test } from 'vitest';
import { SOON, startSnmpd, useController } from './support.ts';

const caravan = useController();
const SECRETS = {
  community: 'c0mmunity-of-tests',
  auth: 'auth-phrase-of-tests',
  privacy: 'priv-phrase-of-tests',
};
const READ_ONLY = `rocommunity ${SECRETS.community}`;
const V2C = { version: 'v2c', community: SECRETS.community };
const V3 = {
  version: 'v3',
  user: 'caravan',
  auth: { protocol: 'sha256', password: SECRETS.auth },
  privacy: { protocol: 'aes', password: SECRETS.privacy },
};
const V3_ONLY = [`createUser caravan SHA-256 ${SECRETS.auth} AES ${SECRETS.privacy}`, 'rouser caravan priv'];
const ENTITY = '.1.3.6.1.2.1.47.1.1.1.1';
const STATIC = '.1.3.6.1.2.1.17.7.1.4.3.1';

async function putKey(name, ip, key) {
  const reply = await caravan.rest.put(`/net/keys/${name}`, { key: { ...key, networks: [ip] } });
  expect(reply.status).toBe(200);
  onTestFinished(() => caravan.rest.delete(`/net/keys/${name}`));
}
const add = async (ip) =>
  expect((await caravan.rest.post('/net/devices', { device: { ip } })).status).toBe(201);
const read = async (uid) => (await caravan.rest.post(`/net/devices/${uid}/refresh`)).body.device;
const setTimeoutTo = async (milliseconds) => {
  const path = '/configs/caravan.devices.inventory';
  expect((await caravan.rest.put(path, { config: { 'snmp.timeout': String(milliseconds) } })).status).toBe(
    200,
  );
};

/** Listens where an agent would, and never answers. */
async function silentAgent(ip) {
  const socket = createSocket('udp4');
  const heard = [];
  socket.on('message', (datagram) => heard.push(datagram));
  await once(socket.bind(161, ip), 'listening');
  onTestFinished(() => socket.close());
  return heard;
}

test.each([
  ['v2c', '127.0.1.1', V2C, [READ_ONLY]],
  ['v3 with privacy', '127.0.1.2', V3, V3_ONLY],
])(
  'snmpd is identified by its sysObjectId over %s, and its interfaces are read',
  async (_, ip, key, access) => {
    await startSnmpd(ip, [...access, 'sysLocation Rack 7', 'sysName lab']);
    await putKey('lab', ip, key);
    await add(ip);
    await expect
      .poll(() => caravan.device(ip), SOON)
      .toMatchObject({
        status: { code: 'ok' },
        online: true,
        type: 'Net-SNMP on Linux',
        sys_object_id: '1.3.6.1.4.1.8072.3.2.10',
        key_name: 'lab',
        identity: { name: 'lab', location: 'Rack 7' },
      });
    const { interfaces } = (await caravan.rest.get(`/net/devices/${ip}/interfaces`)).body;
    expect(interfaces).toContainEqual(
      expect.objectContaining({ index: 1, name: 'lo', up: true, mtu: 65_536 }),
    );
  },
);

test('nothing is sent to an address that no key covers', async () => {
  const heard = [await silentAgent('127.0.0.1'), await silentAgent('127.0.2.1')];
  await caravan.connect({ switches: [{ name: 's', dpid: '00:00:00:00:00:00:02:01' }] });
  await add('127.0.2.1');
  expect((await read('127.0.2.1')).status.code).toBe('no-key');
  await putKey('elsewhere', '127.0.3.0/24', V2C);
  expect((await read('127.0.2.1')).status.code).toBe('no-key');
  await expect.poll(async () => (await read('00:00:00:00:00:00:02:01'))?.status.code, SOON).toBe('ok');
  expect(heard).toEqual([[], []]);
});

test('a wrong key says so, and the key that works is found among others', async () => {
  const ip = '127.0.4.1';
  await setTimeoutTo(500);
  await startSnmpd(ip, V3_ONLY);
  await add(ip);
  const statusWith = async (key) => {
    await putKey('a-wrong', ip, key);
    return (await read(ip)).status;
  };
  const wrong = (message) => ({ code: 'wrong-key', message: expect.stringMatching(message) });
  expect(await statusWith({ ...V3, auth: { ...V3.auth, password: 'not-the-phrase' } })).toEqual(
    wrong(/Wrong Digest/),
  );
  expect(await statusWith({ ...V3, user: 'nobody' })).toEqual(wrong(/Unknown User/));
  expect(await statusWith({ ...V3, privacy: undefined })).toEqual(wrong(/Authorization/));
  const badPrivacy = await statusWith({ ...V3, privacy: { ...V3.privacy, password: 'not-the-phrase' } });
  expect(badPrivacy.message).toMatch(/wrong privacy password|Decryption/);
  expect(await statusWith(V2C)).toEqual({
    code: 'timeout',
    message: expect.stringContaining('wrong community'),
  });

  await putKey('b-right', ip, V3);
  expect(await read(ip)).toMatchObject({ key_name: 'b-right', status: { code: 'ok' } });
});

test('a missing MIB is named, and the rest is still read', async () => {
  const ip = '127.0.5.1';
  await startSnmpd(ip, [
    `${READ_ONLY} default .1.3.6.1.2.1.1`,
    'sysName narrow',
    'sysObjectID .1.3.6.1.4.1.32473.9',
  ]);
  await putKey('narrow', ip, V2C);
  await add(ip);
  expect(await read(ip)).toMatchObject({
    ...{ type: 'Generic SNMP', online: true, identity: { name: 'narrow' } },
    status: { code: 'missing-mib', message: expect.stringContaining('IF-MIB') },
  });
  const vlans = await caravan.rest.get(`/net/devices/${ip}/vlans`);
  expect([vlans.status, vlans.body.message]).toEqual([409, expect.stringContaining('Q-BRIDGE-MIB')]);
});

test('a silent agent delays neither the handshake nor other devices', async () => {
  const dpid = '00:00:00:00:00:00:06:01';
  const heard = await silentAgent('127.0.0.1');
  await startSnmpd('127.0.6.1', [READ_ONLY]);
  await setTimeoutTo(3000);
  await putKey('all', '127.0.0.0/8', V2C);
  const network = await caravan.connect({ switches: [{ name: 's', dpid }] });
  await expect.poll(() => heard.length, SOON).toBeGreaterThan(0);

  await add('127.0.6.1');
  expect((await read('127.0.6.1')).status.code).toBe('ok');
  expect((await caravan.rest.get(`/of/datapaths/${dpid}`)).status).toBe(200);
  expect(network.switch('s').flows()).not.toEqual([]);
  // All that happened while the first request was still waiting for its answer.
  expect((await caravan.device(dpid)).status.code).toBe('pending');
  const timedOut = { online: true, type: 'Generic OpenFlow 1.3', status: { code: 'timeout' } };
  await expect.poll(() => caravan.device(dpid), SOON).toMatchObject(timedOut);
});

test("SNMP refines an HP chassis's type, and its modules decide where flows go", async () => {
  const [dpid, ip] = ['00:00:00:00:00:00:07:01', '127.0.7.1'];
  const chassis = (...modules) => [
    READ_ONLY,
    'sysObjectID .1.3.6.1.4.1.11.2.3.7.11.50',
    `override ${ENTITY}.5.1 integer 3`,
    `override ${ENTITY}.11.1 octet_str "SERIAL-1"`,
    ...modules.flatMap((text, at) => [
      `override ${ENTITY}.5.${at + 2} integer 9`,
      `override ${ENTITY}.2.${at + 2} octet_str "${text}"`,
    ]),
  ];
  const tables = [{ id: 0, match: [], next: [100], instructions: ['goto_table'] }, { id: 100 }, { id: 200 }];
  const description = { mfr_desc: 'HP', hw_desc: 'Switch 5400zl' };
  const network = await caravan.connect({ switches: [{ name: 's', dpid, description, tables }] });
  const flows = () => network.switch('s').flows();
  const tableOfMacFlow = async (priority) => {
    const match = [{ eth_dst: '02:00:00:00:00:01' }];
    const flow = { priority, match, instructions: [{ apply_actions: [{ output: 1 }] }] };
    expect((await caravan.rest.post(`/of/datapaths/${dpid}/flows`, { flow })).status).toBeLessThan(300);
    return flows().find((each) => each.priority === priority).table_id;
  };
  await expect
    .poll(() => caravan.device(dpid), SOON)
    .toMatchObject({ type: 'HP 5400zl', status: { code: 'ok' } });
  expect(flows()).toContainEqual(
    expect.objectContaining({ table_id: 100, instructions: [Instruction.gotoTable(200)] }),
  );

  const v2 = '24-port Gig-T v2 zl Module';
  const first = await startSnmpd(ip, chassis('Management Module', v2));
  await putKey('chassis', ip, V2C);
  await caravan.rest.put(`/net/devices/${dpid}`, { device: { ip } });
  expect(await read(dpid)).toMatchObject({
    type: 'J8697A',
    flags: ['chassis', 'not-tried-on-hardware'],
    identity: { family: '5400zl', model: '5406zl', serial: 'SERIAL-1', modules: [{}, { description: v2 }] },
  });
  expect(await tableOfMacFlow(101)).toBe(100);

  await first.stop();
  await startSnmpd(ip, chassis(v2, '24p Gig-T zl Module'));
  await read(dpid);
  expect(await tableOfMacFlow(102)).toBe(200);
});

test('VLANs are read and changed through Q-BRIDGE-MIB', async () => {
  const ip = '127.0.8.1';
  const vlan = (id, name, ports) => [
    `override -rw ${STATIC}.1.${id} octet_str "${name}"`,
    `override -rw ${STATIC}.2.${id} octet_str ${ports}`,
    `override -rw ${STATIC}.4.${id} octet_str ${ports}`,
  ];
  await startSnmpd(ip, [
    `rwcommunity ${SECRETS.community}`,
    'sysObjectID .1.3.6.1.4.1.32473.9',
    'override .1.3.6.1.2.1.17.1.4.1.2.2 integer 1',
    'override -rw .1.3.6.1.2.1.17.7.1.4.5.1.1.2 uinteger 1',
    ...vlan(1, 'default', '0x4001'),
    ...vlan(10, 'ten', '0x0100'),
  ]);
  await putKey('writer', ip, V2C);
  await add(ip);
  await read(ip);
  const path = `/net/devices/${ip}/vlans`;
  const untagged = async () =>
    (await caravan.rest.get(path)).body.vlans.map((each) => [each.name, each.untagged]);
  expect(await untagged()).toEqual([
    ['default', ['lo']],
    ['ten', []],
  ]);
  const moved = await caravan.rest.put(`${path}/10`, { vlan: { name: 'lab', untagged: ['lo'] } });
  expect([moved.status, moved.body]).toEqual([204, '']);
  expect(await untagged()).toEqual([
    ['default', []],
    ['lab', ['lo']],
  ]);
  // This agent cannot make rows.
  const refused = await caravan.rest.put(`${path}/11`, { vlan: {} });
  expect([refused.status, refused.body.message]).toEqual([409, expect.stringContaining('refused')]);
});

test('no credential is in a reply, a log or a file', async () => {
  await putKey('two', '127.0.9.1', V2C);
  await putKey('three', '127.0.9.1', V3);
  const bad = await caravan.rest.put('/net/keys/bad', { key: { ...V3, networks: ['nowhere'] } });
  expect(bad.status).toBe(400);
  const replies = await Promise.all(['/net/keys', '/net/devices', '/auditlog'].map(caravan.rest.get));
  expect(replies[2].bytes.toString()).toContain('/net/keys/three');
  const files = readdirSync(caravan.controller.dataDir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
  const everything = Buffer.concat([...[bad, ...replies].map(({ bytes }) => bytes), ...files]);
  for (const secret of Object.values(SECRETS)) {
    expect(everything.includes(secret)).toBe(false);
    expect(caravan.controller.output).not.toContain(secret);
  }
});
