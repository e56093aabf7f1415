import { Port } from '@caravan/sdk';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Controller, startController } from '../support/controller.ts';
import { portDescription, ScriptedSwitch } from '../support/scripted-switch.ts';

let controller: Controller;
let old: ScriptedSwitch;
let modern: ScriptedSwitch;

const get = (path: string) => controller.rest.get(`/of/datapaths${path}`);

beforeAll(async () => {
  controller = await startController();
  modern = new ScriptedSwitch(controller.openflowPort, { version: '1.3', dpid: 0xab });
  old = new ScriptedSwitch(controller.openflowPort, { version: '1.0', dpid: 1 });
  while ((await get('')).body.datapaths.length < 2) await old.sync();
});

afterAll(() => controller.close());

test('switches are listed by dpid, and found by an encoded one', async () => {
  const { datapaths } = (await get('')).body;
  expect(datapaths.map((each) => [each.dpid, each.negotiated_version])).toEqual([
    ['00:00:00:00:00:00:00:01', '1.0.0'],
    ['00:00:00:00:00:00:00:ab', '1.3.0'],
  ]);
  const time = expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/);
  expect((await get(`/${encodeURIComponent(modern.dpid.toUpperCase())}`)).body).toEqual({
    datapath: {
      dpid: modern.dpid,
      negotiated_version: '1.3.0',
      ready: time,
      last_message: time,
      num_buffers: 256,
      num_tables: 2,
      device_ip: '127.0.0.1',
      device_port: modern.socket.localPort,
      capabilities: ['flow_stats'],
      mfr: 'Test',
      hw: 'Scripted',
      sw: '1',
      serial: 'none',
      desc: 'a switch',
    },
  });
});

test("ports are shown in the original's words", async () => {
  const desc = portDescription(Port.LOCAL, { state: ['link_down', 'stp_learn', 'stp_forward'] });
  old.send({ type: 'port_status', reason: 'add', desc });
  await old.sync();
  expect((await get(`/${old.dpid}/ports/LOCAL`)).body).toMatchObject({
    version: '1.0.0',
    port: { id: Port.LOCAL, state: ['link_down', 'stp_block'], current_features: ['rate_10gb_fd'] },
  });
  const { ports } = (await get(`/${modern.dpid}/ports`)).body;
  expect(ports.map(({ id, name }) => `${id} ${name}`)).toEqual(['1 eth1', '2 eth2', '3 eth3']);
});

test.each([
  ['/00:00:00:00:00:00:00:09', 404, 'No such device: 00:00:00:00:00:00:00:09'],
  ['/s1', 400, 'is not a datapath id'],
  ['/0x1/ports/9', 404, 'No such port: 9'],
  ['/0x1/ports/eth1', 400, 'a number or a known name'],
])('%s gives %i', async (path, status, message) => {
  expect(await get(path)).toMatchObject({ status, body: { message: expect.stringContaining(message) } });
});
