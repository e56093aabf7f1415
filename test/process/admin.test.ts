import { afterAll, expect, test } from 'vitest';
import { generateSigningKey } from '../../packages/kernel/src/archive/index.ts';
import { appZip } from '../support/apps.ts';
import { startController } from '../support/controller.ts';

const controller = await startController();
const { rest } = controller;
afterAll(() => controller.close());

const componentSource = (fields) =>
  `import { component, token } from '@caravan/sdk'; export default component({ name: 'main', ${fields} });`;

test('takes an app through its life', async () => {
  const id = 'test.life';
  const upload = await rest.post('/apps', await appZip({ id }));
  expect([upload.status, upload.headers.location]).toEqual([201, `/sdn/v2.0/apps/${id}`]);
  expect(upload.body.app).toMatchObject({
    uid: id,
    state: 'STAGED',
    deployed: '1970-01-01T00:00:00.000Z',
    sku: '',
  });
  expect(upload.body.app.signer).toMatch(/^SHA256:/);
  expect(JSON.stringify(upload.body)).not.toContain(controller.dataDir);

  const states = [];
  for (const word of ['install', '"start"', 'stop\n', '{"action":"start"}', 'disable', 'enable'])
    states.push((await rest.act(id, word)).state);
  expect(states).toEqual(['ACTIVE', 'ACTIVE', 'RESOLVED', 'ACTIVE', 'DISABLED', 'ACTIVE']);

  const next = await rest.post('/apps', await appZip({ id, version: '2.0.0' }));
  expect(next.body.app).toMatchObject({ state: 'UPGRADE_STAGED', staged: { version: '2.0.0' } });
  expect(await rest.act(id, 'upgrade')).toMatchObject({ version: '2.0.0', previous: { version: '1.0.0' } });
  expect((await rest.act(id, 'rollback')).version).toBe('1.0.0');

  expect((await rest.delete(`/apps/${id}?purge=true`)).status).toBe(204);
  expect(await rest.get(`/apps/${id}`)).toMatchObject({
    status: 404,
    body: { error: 'com.hp.api.NotFoundException' },
  });
});

test('cancelling a first upload leaves no app', async () => {
  await rest.post('/apps', await appZip({ id: 'test.canceled' }));
  expect((await rest.post('/apps/test.canceled/action', 'cancel')).status).toBe(204);
  expect((await rest.get('/apps')).body.apps.map(({ uid }) => uid)).not.toContain('test.canceled');
});

test.each([
  ['OK', 200],
  ['WARN', 290],
  ['CRITICAL', 295],
])('health %s is %i', async (status, code) => {
  const id = `test.health-${code}`;
  const source = componentSource(`activate(_, c) { c.addHealthCheck(() => ({ status: '${status}' })); }`);
  await rest.deploy(await appZip({ id, source }));
  expect((await rest.request('HEAD', `/apps/${id}/health`)).status).toBe(code);
  expect(await rest.get(`/apps/${id}/health`)).toMatchObject({
    status: 200,
    body: { app: { uid: id, status } },
  });
  expect((await rest.get(`${rest.origin}/readyz`)).status).toBe(200);
});

test('explains a waiting app and shows it in the wiring', async () => {
  const source = componentSource(`needs: { x: token('test.absent') }, activate() {}`);
  await rest.deploy(await appZip({ id: 'test.waits', source }));
  expect(JSON.stringify((await rest.get('/apps/test.waits/why')).body.why)).toContain('test.absent');
  expect((await rest.get('/wiring')).body.components).toContainEqual(
    expect.objectContaining({ id: 'test.waits.main', state: 'waiting' }),
  );
});

test('a signer is trusted from the details of a refusal, and removed again', async () => {
  const zip = await appZip({ id: 'test.stranger', key: generateSigningKey().privateKey });
  const refusal = await rest.post('/apps', zip);
  expect([refusal.status, refusal.body.code]).toEqual([400, 'untrusted-signer']);
  const { publicKey, fingerprint } = refusal.body.details;

  expect((await rest.post('/signers', { signer: { publicKey: 'no key' } })).status).toBe(400);
  expect((await rest.post('/signers', { signer: { publicKey, name: 'Stranger' } })).status).toBe(201);
  expect((await rest.get('/signers')).body.signers).toContainEqual({
    fingerprint,
    publicKey,
    name: 'Stranger',
    fixed: false,
  });
  expect((await rest.post('/apps', zip)).status).toBe(201);
  expect((await rest.delete(`/signers/${encodeURIComponent(fingerprint)}`)).status).toBe(204);
  expect((await rest.post('/apps', zip)).status).toBe(400);
});
