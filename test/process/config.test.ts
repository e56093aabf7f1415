import { afterAll, beforeAll, expect, test } from 'vitest';
import { appZip } from '../support/apps.ts';
import { type Controller, startController } from '../support/controller.ts';

const source = `
  import { component, setting, Web } from '@caravan/sdk';
  export default component({
    name: 'main',
    aliases: ['com.hp.Old'],
    needs: { web: Web },
    config: {
      age: setting.integer({ default: 14, minimum: 1, maximum: 31, description: 'Days' }),
      password: setting.secret({ description: 'Key' }),
    },
    activate({ web }, context) {
      const first = context.config;
      context.onModified(() => {});
      web.route({ method: 'GET', path: '/sdn/v2.0/seen', summary: '', handle: () => ({ first, now: context.config }) });
    },
  });`;

const PATH = '/configs/test.config.main';
let controller: Controller;
const seen = async () => (await controller.rest.get('/seen')).body;

beforeAll(async () => {
  controller = await startController();
  await controller.rest.deploy(await appZip({ id: 'test.config', source }));
});
afterAll(() => controller.close());

test('keys are listed with their values as text, by id and by alias', async () => {
  const age = { val: '14', def_val: '14', desc: 'Days', type: 'integer', minimum: 1, maximum: 31 };
  const { configs } = (await controller.rest.get('/configs')).body;
  expect(configs.find((each) => each['test.config.main'])).toMatchObject({ 'test.config.main': { age } });
  expect((await controller.rest.get('/configs/com.hp.Old')).body).toMatchObject({
    config: { 'com.hp.Old': { age } },
  });
  expect((await controller.rest.get('/configs/absent')).status).toBe(404);
});

test('a wrong value is refused with what the key takes', async () => {
  expect(await controller.rest.put(PATH, { config: { age: '99' } })).toMatchObject({
    status: 400,
    body: {
      error: 'java.lang.IllegalArgumentException',
      message: '"age" must be a whole number from 1 to 31, not "99".',
    },
  });
});

test('a change is applied live, hides secrets, and is there at the first activation after kill -9', async () => {
  const { body, bytes } = await controller.rest.put(PATH, { config: { age: '7', password: 'sesame' } });
  expect(String(bytes)).not.toContain('sesame');
  body.config['test.config.main'].age.val = '8';
  await controller.rest.put(PATH, body);
  expect(await seen()).toEqual({ first: { age: 14, password: '' }, now: { age: 8, password: 'sesame' } });
  await controller.kill();
  await controller.restart();
  expect((await seen()).first).toEqual({ age: 8, password: 'sesame' });
});

test('keys are reset by name, or all at once', async () => {
  await controller.rest.put(PATH, { config: { age: 7, password: 'sesame' } });
  await controller.rest.delete(PATH, { config: ['age'] });
  expect((await seen()).now).toEqual({ age: 14, password: 'sesame' });
  await controller.rest.delete(PATH);
  expect((await seen()).now).toEqual({ age: 14, password: '' });
});

test.each([
  ['', 7],
  ['?purge=true', 14],
])('after an uninstall with "%s", a new install has the age %d', async (query, age) => {
  await controller.rest.put(PATH, { config: { age: 7 } });
  await controller.rest.delete(`/apps/test.config${query}`);
  await controller.rest.deploy(await appZip({ id: 'test.config', source }));
  expect((await seen()).first.age).toBe(age);
});
