import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { exampleZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { ethernetFrame, ScriptedSwitch } from '../support/scripted-switch.ts';

const APP = 'example.learning-switch';
const D = '/of/datapaths/0x1';
const [A, B] = ['02:00:00:00:00:0a', '02:00:00:00:00:0b'];
let controller: Controller;
let peer: ScriptedSwitch;
const get = async (path: string) => (await controller.rest.get(path)).body;

beforeAll(async () => {
  controller = await startController();
  // Its probes would add barriers and packets; the other network apps stop with it.
  await controller.rest.act('caravan.link-discovery', 'disable');
  await controller.rest.deploy(exampleZip('learning-switch'));
  peer = new ScriptedSwitch(controller.openflowPort);
  await vi.waitFor(async () => expect((await get('/of/datapaths')).datapaths).toHaveLength(1), 10_000);
});
afterAll(async () => {
  peer?.close();
  await controller?.close();
});

test('a write is answered only after the switch has answered its barrier', async () => {
  let release: (() => void) | undefined;
  peer.intercept = ({ type, xid }) => {
    if (type !== 'barrier_request' || !peer.flows.some(({ priority }) => priority === 5)) return false;
    release = () => peer.send({ type: 'barrier_reply' }, xid);
    return true;
  };
  let status: number | undefined;
  const done = controller.rest.post(`${D}/flows`, { flow: { priority: 5, match: [] } }).then((reply) => {
    status = reply.status;
  });
  await expect.poll(() => release).toBeDefined();
  await get(D);
  expect(status).toBeUndefined();
  peer.intercept = undefined;
  release();
  await done;
  expect(status).toBe(201);
});

test("an app's work shows in the flows' owners, the statistics and the sequencer", async () => {
  peer.packetIn(1, ethernetFrame(A, B));
  peer.packetIn(2, ethernetFrame(B, A));
  await peer.sync();
  expect((await get(`${D}/flows`)).flows).toContainEqual(
    expect.objectContaining({ owner: APP, match: expect.arrayContaining([{ eth_dst: A }]) }),
  );
  expect((await get('/of/stats')).controller_stats).toMatchObject([
    { packet_in: { packets: 2, bytes: 120 } },
  ]);
  expect((await get('/of/sequencer')).metrics).toContainEqual(
    expect.objectContaining({ app: APP, role: 'DIRECTOR' }),
  );
  expect(await get(`${D}/controllers`)).toEqual({ controllers: { master: '127.0.0.1', slaves: [] } });
});

test('a switch that fails is named in the statistics of all switches', async () => {
  expect((await get('/of/stats/ports')).stats).toEqual([
    { dpid: peer.dpid, version: '1.3.0', port_stats: [], error: expect.stringContaining('bad_type') },
  ]);
});

test('a class is registered, ranked, used, and removed only with its password', async () => {
  const { rest } = controller;
  const spec = { password: 'open-sesame', match_fields: ['ETH_SRC'], actions: ['drop'] };
  const low = (await rest.post('/of/classes', { class: { ...spec, id: 'low' } })).body.class;
  const high = await rest.post('/of/classes', { class: { ...spec, id: 'high', lower_ids: ['low'] } });
  expect([high.status, high.headers.location]).toEqual([201, '/sdn/v2.0/of/classes/high']);
  expect(high.body.class).toMatchObject({ match_fields: ['ETH_SRC'], actions: ['DROP'], lower_ids: ['low'] });
  expect(high.body.class.priority).toBeGreaterThan(low.priority);
  expect((await get('/of/classes')).classes).toContainEqual(low);

  const flow = { priority: low.priority, cookie: low.base_cookie, match: [{ eth_src: A }] };
  expect((await rest.post(`${D}/flows`, { flow })).status).toBe(201);
  expect((await rest.delete('/of/classes/high', { class: { password: 'wrong' } })).status).toBe(403);
  expect((await rest.delete('/of/classes/high', { class: { password: spec.password } })).status).toBe(204);
  expect((await rest.get('/of/classes/high')).status).toBe(404);
});

test('a trace hands out each message once, and counts what found no room', async () => {
  const { rest } = controller;
  expect((await rest.post('/of/traces', { trace: { types: ['packet_inn'] } })).body.message).toContain(
    '"packet_in"',
  );
  const { uid } = (await rest.post('/of/traces', { trace: { dpid: '0x1', types: ['packet_in'], limit: 2 } }))
    .body.trace;
  for (const port of [1, 2, 3]) peer.packetIn(port, ethernetFrame(A, B));
  await peer.sync();
  const take = () => rest.post(`/of/traces/${uid}/take`);
  const traced = { dpid: peer.dpid, direction: 'in', message: { type: 'packet_in' } };
  expect((await take()).body.trace).toMatchObject({ missed: 1, messages: [traced, traced] });
  expect((await take()).body.trace).toMatchObject({ missed: 0, messages: [] });
  expect((await rest.delete(`/of/traces/${uid}`)).status).toBe(204);
  expect((await take()).status).toBe(404);
});
