import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { ADMIN, type Controller, startController } from '../support/controller.ts';
import { followEvents } from '../support/event-stream.ts';

let controller: Controller;
beforeAll(async () => {
  const terminal = '--import data:text/javascript,process.stderr.isTTY=true';
  controller = await startController({ env: { NODE_OPTIONS: terminal, NO_COLOR: '1' } });
});
afterAll(() => controller.close());

describe('alerts', () => {
  test('an app that throws from a timer is named in an alert that outlasts a restart', async () => {
    const source = `import { component } from '@caravan/sdk';
      export default component({ name: 'main', activate(_, { after }) { after(50, () => { throw new Error('boom'); }); } });`;
    await controller.rest.deploy(await appZip({ id: 'test.thrower', source }));
    const alerts = async () => (await controller.rest.get('/alerts?topic=apps')).body.alerts;
    const expected = [
      {
        sev: 'CRITICAL',
        subject: 'test.thrower',
        state: true,
        desc: expect.stringMatching(/^test.thrower .*boom/),
      },
    ];
    await expect.poll(alerts).toMatchObject(expected);
    await controller.restart();
    expect(await alerts()).toMatchObject(expected);
  });
});

test('logging out ends an event stream', async () => {
  const rest = await controller.anonymous.login(ADMIN.user, ADMIN.password);
  const { response, types } = await followEvents(rest);
  await rest.delete('/auth');
  await expect.poll(() => response.complete).toBe(true);
  expect(types()).toEqual(['OPEN', 'UNAUTHENTICATED']);
});

test('logins and changes are audited, and no password or token reaches the audit log or the log', async () => {
  const { rest, anonymous } = controller;
  const password = 'correct horse battery';
  await rest.post('/users', { user: { name: 'kim', role: 'read-only', password } });
  await anonymous.post('/auth', { login: { user: password, password } });
  const kim = await anonymous.login('kim', password);
  await kim.put('/auth/password', { password: { current: password, new: `${password}!` } });
  const source = `import { component } from '@caravan/sdk';
    export default component({ name: 'main', activate: (_, { log }) => log.info({ password: '${password}' }, 'Hello') });`;
  await rest.deploy(await appZip({ id: 'test.talker', source }));

  expect((await rest.get('/auditlog?limit=6')).body.audit_log_entries.reverse()).toMatchObject([
    { user: 'admin', activity: 'POST /sdn/v2.0/users', data: expect.stringContaining('"name":"kim"') },
    { user: '', activity: 'login', outcome: 'refused' },
    { user: 'kim', activity: 'login', outcome: 'success' },
    { user: 'kim', activity: 'PUT /sdn/v2.0/auth/password' },
    { activity: 'POST /sdn/v2.0/apps', data: expect.stringMatching(/\d+ bytes/) },
    { description: 'POST /sdn/v2.0/apps/test.talker/action: 200', data: '{"body":"install"}' },
  ]);
  expect((await rest.get('/logs/lines?app=test.talker')).body.log_lines).toContainEqual(
    expect.objectContaining({ msg: 'Hello' }),
  );
  expect((await rest.get('/logs')).bytes.subarray(0, 2).toString()).toBe('PK');
  const file = readFileSync(join(controller.dataDir, 'logs/caravan.log'), 'utf8');
  expect(file).toContain('"app":"test.talker"');
  await expect.poll(() => controller.output).toMatch(/\d\] INFO: test.talker: Hello/);
  const written = file + controller.output + (await rest.get('/auditlog/csv')).body;
  for (const secret of [password, ADMIN.password, rest.token, kim.token])
    expect(written).not.toContain(secret);
});
