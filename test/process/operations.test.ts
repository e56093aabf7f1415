import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController();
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
