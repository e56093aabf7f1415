import { line } from '@caravan/sdk/simulation';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { exampleZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { SOON, simulate } from '../support/simulated.ts';

const APP = 'example.firewall';
const WEB = { protocol: 'tcp', port: 80 } as const;
const BRIEFLY = { timeout: 200 };

let controller: Controller;
const rules = (id = '') => `${controller.origin}/sdn/firewall/v1.0/rules/${id}`;
const add = async (rule) => (await controller.rest.post(rules(), { rule })).body.rule;
const dropsOf = (network) =>
  network.switches.map((each) => each.flows().filter((flow) => flow.match.tcp_dst === 80).length);

beforeAll(async () => {
  controller = await startController();
  await controller.rest.deploy(exampleZip('firewall'));
}, 60_000);
afterEach(async () => {
  for (const { id } of (await controller.rest.get(rules())).body.rules)
    await controller.rest.delete(rules(id));
});
afterAll(() => controller.close());

test('a new rule stops traffic on a paved path, and only that traffic, until it is deleted', async () => {
  const network = await simulate(controller, line(3), { version: 'mixed' });
  const [h1, h2, h3] = network.hosts;
  await expect.poll(() => h2.reaches(h3, WEB), SOON).toBe(true);
  await expect.poll(() => h1.reaches(h3, WEB), SOON).toBe(true);

  const rule = await add({ src: '10.0.0.0/30', dst: h3.ip, ...WEB });
  expect(await h1.reaches(h3, { ...WEB, ...BRIEFLY })).toBe(false);
  expect(await h2.reaches(h3, { ...WEB, ...BRIEFLY })).toBe(false);
  expect(await h1.reaches(h3, { protocol: 'tcp', port: 443 })).toBe(true);
  expect(await h3.reaches(h1, WEB)).toBe(true);

  expect((await controller.rest.delete(rules(rule.id))).status).toBe(204);
  expect(await h1.reaches(h3, WEB)).toBe(true);
});

test('the director stands in for a switch that refuses the drop flow', async () => {
  const match = ['in_port', 'eth_src', 'eth_dst', 'eth_type', 'vlan_vid', 'ipv4_src', 'ipv4_dst'] as const;
  const network = await simulate(controller, {
    ...line(1, { hostsPerSwitch: 2 }),
    switches: [{ name: 's1', tables: [{ id: 0, match }] }],
  });
  const [h1, h2] = network.hosts;
  await add(WEB);
  expect(dropsOf(network)).toEqual([0]);
  expect(await h1.reaches(h2, { ...WEB, timeout: 600 })).toBe(false);
  expect(await h1.reaches(h2, { protocol: 'udp', port: 80 })).toBe(true);
});

test('rules outlast a restart and reach new switches; their flows go with the app', async () => {
  const rule = await add({ dst: '10.0.0.9/24', ...WEB });
  expect(await add({ ...WEB, dst: '10.0.0.0/255.255.255.0' })).toEqual(rule);
  await controller.restart();
  expect((await controller.rest.get(rules())).body).toEqual({
    rules: [{ id: rule.id, dst: '10.0.0.0/24', ...WEB }],
  });
  const network = await simulate(controller, line(2));
  expect(dropsOf(network)).toEqual([1, 1]);
  await controller.rest.act(APP, 'disable');
  await expect.poll(() => dropsOf(network), SOON).toEqual([0, 0]);
  await controller.rest.act(APP, 'enable');
  await expect.poll(() => dropsOf(network), SOON).toEqual([1, 1]);
}, 60_000);

test('a misspelt field is refused, and does not widen the rule', async () => {
  const reply = await controller.rest.post(rules(), { rule: { protocol: 'tcp', prot: 80 } });
  expect([reply.status, reply.body.message]).toEqual([400, expect.stringContaining('prot')]);
  expect((await controller.rest.get(rules('none'))).status).toBe(404);
});
