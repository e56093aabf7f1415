// What an app's old revision held is garbage-collected in the real process.
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';
import { activating, plainZip } from '../support/plain-apps.ts';
import { ScriptedSwitch } from '../support/scripted-switch.ts';

/** Every function of the bundle keeps `marker` alive, and so does each class. */
const COMMON = `
  import { createServer } from 'node:net';
  import { Apps, Controller, component, setting, Type, Web } from '@caravan/sdk';
  const marker = { heard: 0 };
  globalThis.revisions.push(new WeakRef(marker));
  const config = { greeting: setting.text({ default: 'hello', description: 'A word' }) };
  const hear = () => void marker.heard++;
  function work({ web, apps, controller }, context) {
    web.route({
      method: 'POST',
      path: '/sdn/v2.0/' + context.app.id,
      summary: 'Test',
      query: Type.Object({ n: Type.Optional(Type.Integer()) }),
      body: Type.Object({ text: Type.String() }),
      handle: () => ({ ...marker, ...context.config }),
    });
    apps.onEvent(hear);
    controller.onDatapath(hear);
    controller.onMessage('port_status', hear);
    context.every(1000, hear);
    context.addHealthCheck(() => ({ status: 'OK' }));
    setInterval(hear, 1000);
    process.on('warning', hear);
    createServer(hear).listen(0, '127.0.0.1');
  }`;

const STYLES = {
  functions: `${COMMON}
    export default component({
      name: 'main',
      needs: { web: Web, apps: Apps, controller: Controller },
      config,
      activate(services, context) {
        context.onModified(hear);
        work(services, context);
      },
    });`,
  decorators: `${COMMON}
    import { Activate, Component, inject, injectable, Modified, Reference } from '@caravan/sdk/decorators';
    @injectable()
    class Helper {
      static marker = marker;
    }
    @Component({ name: 'main', config })
    export default class Main {
      @Reference(Web) web;
      @Reference(Apps) apps;
      @Reference(Controller) controller;
      constructor(@inject(Helper) readonly helper: Helper) {}
      @Activate start(context) { work(this, context); }
      @Modified change() { hear(); }
    }`,
};

let controller: Controller;
beforeAll(async () => {
  controller = await startController({ nodeArgs: ['--expose-gc'] });
  const observer = `globalThis.revisions = [];
    get(() => { gc(); return { alive: revisions.map((revision) => revision.deref() !== undefined) }; });`;
  await controller.rest.deploy(plainZip('test.observer', activating(observer)));
});
afterAll(() => controller.close());

it.each(Object.entries(STYLES))('in the style of %s', async (style, source) => {
  const { rest } = controller;
  const id = `test.${style}`;
  const device = new ScriptedSwitch(controller.openflowPort);
  onTestFinished(() => device.close());
  const alive = async () => (await rest.get('/test.observer')).body.alive;
  const earlier = (await alive()).length;
  const expectAlive = (...expected: boolean[]) =>
    expect.poll(async () => (await alive()).slice(earlier)).toEqual(expected);

  for (const version of ['1.0.0', '2.0.0', '3.0.0']) {
    await rest.deploy(await appZip({ id, version, source }));
    await rest.put(`/configs/${id}.main`, { config: { greeting: version } });
    await rest.get(`${rest.origin}/api/openapi.json`);
    expect((await rest.post(`/${id}?n=1`, { text: '' })).body).toMatchObject({ greeting: version });
  }
  await expectAlive(false, false, true);

  const failing = source.replace('apps.onEvent(hear);', "apps.onEvent(hear); throw new Error('no luck');");
  await expect(rest.deploy(await appZip({ id, version: '4.0.0', source: failing }))).rejects.toThrow(
    'no luck',
  );
  await expectAlive(false, false, false, false, true);

  await rest.uninstall(id);
  await expectAlive(false, false, false, false, false);
});
