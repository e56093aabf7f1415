import { afterAll, expect, test } from 'vitest';
import { appZip, exampleZip } from '../support/apps.ts';
import { startController } from '../support/controller.ts';
import { ethernetFrame, ScriptedSwitch } from '../support/scripted-switch.ts';

const controller = await startController();
afterAll(() => controller.close());
const APP = 'example.learning-switch';

async function scrape() {
  const { body, headers } = await controller.rest.get(`${controller.origin}/metrics`);
  expect(headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
  return Object.fromEntries(
    [...body.matchAll(/^(\w.*) (\S+)$/gm)].map(([, series, value]) => [series, Number(value)]),
  );
}

test('the controller measures its process and its requests', async () => {
  const requests = 'caravan_http_requests_total{app="caravan.admin",status="4xx"}';
  for (let i = 0; i < 3; i++) await controller.rest.get('/apps/none');
  const values = await scrape();
  expect(values[requests]).toBe(3);
  expect(values.caravan_process_resident_bytes).toBeGreaterThan(1e7);
  expect(values.caravan_process_cpu_seconds_total).toBeGreaterThan(0);
  await expect.poll(async () => (await scrape()).caravan_event_loop_delay_seconds_count).toBeGreaterThan(0);
});

test('it follows an app from install to uninstall', async () => {
  await controller.rest.deploy(await exampleZip('learning-switch'));
  expect(await scrape()).toMatchObject({
    [`caravan_app_state{app="${APP}",state="ACTIVE"}`]: 1,
    [`caravan_app_health{app="${APP}"}`]: 0,
    [`caravan_app_components{app="${APP}",state="active"}`]: 1,
  });

  const peer = new ScriptedSwitch(controller.openflowPort);
  await expect.poll(async () => (await scrape()).caravan_openflow_switches).toBe(1);
  for (const port of [1, 2]) peer.packetIn(port, ethernetFrame('02:00:00:00:00:01', 'ff:ff:ff:ff:ff:ff'));
  await expect
    .poll(scrape)
    .toMatchObject({ caravan_openflow_packets_in_total: 2, caravan_openflow_packets_in_bytes_total: 120 });
  peer.close();
  const timed = `caravan_app_packet_listener_sampled_seconds_total{app="${APP}"`;
  expect(Object.entries(await scrape()).find(([series]) => series.startsWith(timed))[1]).toBeGreaterThan(0);

  await controller.rest.act(APP, 'disable');
  const disabled = await scrape();
  expect(disabled[`caravan_app_health{app="${APP}"}`]).toBe(2);
  expect(disabled[`caravan_app_state{app="${APP}",state="ACTIVE"}`]).toBeUndefined();
  await controller.rest.uninstall(APP);
  expect(Object.keys(await scrape()).join()).not.toContain(APP);
});

test('what was measured before a stop is stored', async () => {
  await controller.restart();
  const { rest } = controller;
  const [{ uid }] = (
    await rest.get(
      '/metrics/apps/caravan.metrics?name=http.requests&primary_tag=caravan.admin&secondary_tag=4xx',
    )
  ).body.metrics;
  expect((await rest.get(`/metrics/${uid}/values?interval=all`)).body.metric_values.datapoints).toMatchObject(
    [{ count: '3' }],
  );
});

test("an app's series outlast an uninstall, and go with a purge", async () => {
  const { rest } = controller;
  const source = `
    import { component, Metrics } from '@caravan/sdk';
    export default component({ name: 'main', needs: { metrics: Metrics }, activate: ({ metrics }) => metrics.counter({ name: 'c' }).inc() });`;
  const zip = await appZip({ id: 'com.example', source });
  await rest.deploy(zip);
  await rest.uninstall('com.example');
  for (const action of ['disable', 'enable']) await rest.act('caravan.metrics', action);
  expect((await rest.get('/metrics/apps/com.example/names')).body).toEqual({ names: ['c'] });
  await rest.deploy(zip);
  await rest.delete('/apps/com.example?purge=true');
  expect((await rest.get('/metrics/apps/com.example')).status).toBe(404);
});
