import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { appZip, exampleZip } from '../../support/apps.ts';
import { caravan } from '../../support/command.ts';
import { ADMIN, startController } from '../../support/controller.ts';
import { startDaemon } from '../support/command.ts';
import { freePort, isListening } from '../support/ports.ts';
import { issue } from './authority.ts';

const controller = await startController();
afterAll(() => controller.close());
const { folder, rest, origin } = controller;

const TAG = 'a "quoted" \\ tag, é}';
const source = `
  import { component, Metrics } from '@caravan/sdk';
  export default component({
    name: 'main',
    needs: { metrics: Metrics },
    activate({ metrics }) {
      for (const primaryTag of [undefined, ${JSON.stringify(TAG)}]) {
        const counter = metrics.counter({ name: 'openSessions', primaryTag, description: 'A \\\\ "b"' });
        counter.inc(5);
        counter.dec();
        metrics.gauge({ name: 'flow count', primaryTag }).set(1e21);
        metrics.histogram({ name: 'größe', primaryTag }).update(-3);
        metrics.meter({ name: 'events', primaryTag }).mark();
        metrics.ratioGauge({ name: 'hits', primaryTag }).set(1, primaryTag ? 3 : 0);
        metrics.rollingCounter({ name: 'rx.bytes', primaryTag, primer: 1 }).snapshot(9);
        metrics.timer({ name: 'work', primaryTag }).time(() => {});
        metrics.timer({ name: 'idle', primaryTag });
      }
    },
  });`;
await rest.deploy(await appZip({ id: 'com.example.all-types', source }));
await rest.deploy(await exampleZip('learning-switch'));

const promtool = (input) => spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });

test("promtool accepts the controller's metrics, and an app's of every type", async () => {
  const { body } = await rest.get(`${origin}/metrics`);
  expect(body).toContain('com_example_all_types_work_seconds_count');
  expect(body).toContain('caravan_openflow_switches 0');
  expect(promtool(body)).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(promtool(`${body}\nnot a sample\n`).status).not.toBe(0);
});

test('Prometheus scrapes with a lasting token through a replaced certificate, until it is revoked', async () => {
  const root = await issue(folder, 'root');
  const middle = await issue(folder, 'middle', 'root');
  const leaf = await issue(folder, 'leaf', 'middle', 'basicConstraints=CA:false');
  const client = await issue(folder, 'client', 'middle', 'extendedKeyUsage=clientAuth');
  expect((await rest.put('/certificate', client.key + client.certificate)).body.message).toContain(
    'TLS servers',
  );
  const { fingerprint } = (await rest.put('/certificate', leaf.key + leaf.certificate + middle.certificate))
    .body.certificate;

  const env = { CARAVAN_HOME: join(folder, 'home'), CARAVAN_PASSWORD: ADMIN.password };
  expect((await caravan(['login', origin, '--fingerprint', fingerprint], { env })).code).toBe(0);
  writeFileSync(join(folder, 'token'), (await caravan(['tokens', 'add', 'prometheus'], { env })).stdout);
  expect((await caravan(['tokens'], { env })).stdout).toMatch(/prometheus .* never/);
  await controller.restart();

  const job = {
    job_name: 'caravan',
    scheme: 'https',
    scrape_interval: '1s',
    authorization: { credentials_file: join(folder, 'token') },
    tls_config: { ca_file: root.file },
    static_configs: [{ targets: [new URL(origin).host] }],
  };
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
  const port = await freePort();
  const flags = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=tsdb',
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  const prometheus = await startDaemon(['prometheus', ...flags], { cwd: folder });
  onTestFinished(() => prometheus.stop());
  await prometheus.waitUntil(() => isListening(port));
  const api = async (path) => (await (await fetch(`http://127.0.0.1:${port}/api/v1/${path}`)).json()).data;

  const query = encodeURIComponent('com_example_all_types_rx_bytes_total{primary_tag!=""}');
  await expect
    .poll(async () => (await api(`query?query=${query}`)).result, { timeout: 40_000 })
    .toMatchObject([{ metric: { primary_tag: TAG }, value: [expect.any(Number), '8'] }]);

  expect((await caravan(['tokens', 'remove', 'prometheus'], { env })).code).toBe(0);
  await expect
    .poll(async () => (await api('targets')).activeTargets[0].lastError, { timeout: 20_000 })
    .toContain('401');
});
