import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { appZip } from '../../support/apps.ts';
import { type Controller, startController } from '../../support/controller.ts';
import { BUSY_APP, demoDiscovered } from '../../support/demo.ts';
import { definePacket } from '../../support/diagnostics.ts';
import { runVisibly } from '../support/command.ts';
import { pythonProgram } from '../support/needs.ts';
import { type Ids, planFuzzing, SPARE_APP } from './fuzz-plan.ts';
import { SCHEMATHESIS } from './suite.ts';

const CHECKS = [
  'no_unexpected_5xx',
  'status_code_conformance',
  'content_type_conformance',
  'response_schema_conformance',
];

const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

let controller: Controller;
let plan: ReturnType<typeof planFuzzing>;

/** Makes one of each thing that a path can name. */
async function realIds(): Promise<Ids> {
  const { rest } = controller;
  const list = async (path: string, key: string) => (await rest.get(path)).body[key];
  const first = async (path: string, key: string, field = 'uid') => [
    String((await list(path, key))[0][field]),
  ];
  await demoDiscovered(rest);
  const [from, to] = await list('/net/nodes', 'nodes');
  const datapaths = await list('/of/datapaths', 'datapaths');
  const dpid = ['1.3.0', '1.0.0'].map(
    (version) => datapaths.find((each) => each.negotiated_version === version).dpid,
  );
  await rest.post(`/of/datapaths/${dpid[0]}/groups`, { id: 2, type: 'all', buckets: [] });
  await rest.post(`/of/datapaths/${dpid[0]}/meters`, { id: 2, bands: [{ mtype: 'drop', rate: 1 }] });
  await rest.deploy(await appZip({ id: SPARE_APP, source: BUSY_APP }));
  await vi.waitFor(() => first('/alerts', 'alerts'), 30_000);
  const [job] = await list('/jobs', 'jobs');
  return {
    dpid,
    src_dpid: dpid,
    dst_dpid: dpid,
    app_id: ['caravan.metrics'],
    component: ['caravan.controller.core'],
    'apps/{uid}': ['caravan.topology'],
    'ports/{port}': ['1'],
    'groups/{id}': ['2', '1'],
    'meters/{id}': ['2', '1'],
    'jobs/{app}': [job.app],
    '{app}/{name}': [job.name],
    'packets/{uid}': [await definePacket(rest, from, to)],
    'traces/{uid}': [(await rest.post('/of/traces', {})).body.trace.uid],
    'clusters/{uid}': await first('/net/clusters', 'clusters'),
    'systems/{uid}': await first('/systems', 'systems'),
    'alerts/{uid}': await first('/alerts', 'alerts'),
    'devices/{uid}': await first('/net/devices', 'devices'),
    'classes/{id}': await first('/of/classes', 'classes', 'id'),
    'metrics/{uid}': await first('/metrics/apps/caravan.metrics', 'metrics'),
  };
}

beforeAll(async () => {
  controller = await startController({ args: ['--demo'] });
  const ids = await realIds();
  plan = planFuzzing((await controller.rest.get(`${controller.origin}/api/openapi.json`)).body, ids);
});
afterAll(() => controller?.close());

test('every write is either fuzzed or excluded for a reason', () => {
  expect(plan.undecided).toEqual([]);
});

test('Schemathesis finds no unexpected 5xx, and no reply that breaks the document', async () => {
  const { folder, origin, rest, dataDir } = controller;
  const [document, statusFile] = [join(folder, 'openapi.json'), join(folder, 'statuses')];
  writeFileSync(document, JSON.stringify(plan.document));
  const passed = await runVisibly(
    [
      pythonProgram(SCHEMATHESIS, 'schemathesis'),
      ...['--no-color', '--config-file', here('schemathesis.toml'), 'run', document],
      ...['--url', origin, '--tls-verify', join(dataDir, 'web/certificate.pem')],
      ...['--header', `X-Auth-Token: ${rest.token}`, '--checks', CHECKS.join()],
    ],
    {
      cwd: folder,
      env: {
        SCHEMATHESIS_HOOKS: here('fuzz_hooks.py'),
        STATUS_FILE: statusFile,
        PYTHONDONTWRITEBYTECODE: '1',
        PYTHONHASHSEED: '1',
        no_proxy: '127.0.0.1',
      },
    },
  );
  expect.soft(passed, 'See the report above').toBe(true);
  expect(controller.readyCount).toBe(1);
  expect((await rest.get('/apps')).body.apps.filter((app) => app.failure)).toEqual([]);

  // A run that was turned away at the door would pass too.
  const replies: [string, number][] = readFileSync(statusFile, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const succeeded = new Set(replies.filter(([, status]) => status < 300).map(([operation]) => operation));
  const planned = Object.entries(plan.document.paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const called = new Set(replies.map(([operation]) => operation));
  const refused = planned.filter((operation) => !succeeded.has(operation));
  console.log(
    `${replies.length} requests to ${planned.length} operations. Always refused: ${refused.join(', ')}`,
  );
  expect(planned.filter((operation) => !called.has(operation))).toEqual([]);
  expect(refused.length / planned.length).toBeLessThan(0.25);
}, 400_000);
