import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { startApp, type TestApp } from '@caravan/sdk/testing';
import type { Switch } from 'hm.model';

const SWITCHES = '/sdn/hm/v1.0/switches';
const fields = (friendly_name: string, number: number, ip_address = `192.0.2.${number}`) => ({
  switch: { friendly_name, ip_address, mac_address: `02:00:00:00:AB:0${number}` },
});

let app: TestApp;
before(async () => {
  app = await startApp();
  for (const each of [fields('d', 1), fields('b', 2, '::1'), fields('c', 3), fields('a', 4, '::1')])
    assert.equal((await app.rest.post(SWITCHES, each)).status, 201);
});
after(() => app.stop());

/** The names on each page. */
async function pages(query: string): Promise<string[]> {
  const found = [];
  for (let mark = ''; ; ) {
    const { body } = await app.rest.get(`${SWITCHES}?${query}${mark}`);
    found.push(body.switches.map((each: Switch) => each.friendly_name).join(''));
    if (!body.next) return found;
    mark = `&mark=${encodeURIComponent(body.next)}`;
  }
}

test('creates, reads, updates and deletes a switch', async () => {
  const created = await app.rest.post(SWITCHES, { switch: { ...fields('e', 5).switch, active_state: 'ON' } });
  const path = String(created.headers.location);
  const { id } = created.body.switch;
  const stored = { id, friendly_name: 'e', ip_address: '192.0.2.5', mac_address: '02:00:00:00:ab:05' };
  assert.deepEqual((await app.rest.get(path)).body.switch, { ...stored, active_state: 'OFF' });

  await app.rest.put(path, { switch: { id: 'other', friendly_name: 'f', active_state: 'ON' } });
  assert.deepEqual((await app.rest.get(path)).body.switch, {
    ...stored,
    friendly_name: 'f',
    active_state: 'OFF',
  });

  assert.equal((await app.rest.delete(path)).status, 204);
  assert.equal((await app.rest.get(path)).status, 404);
});

test('filters, sorts and pages', async () => {
  assert.deepEqual(await pages('limit=3'), ['abc', 'd']);
  assert.deepEqual(await pages('sort=mac_address&order=desc'), ['acbd']);
  assert.deepEqual(await pages('ip_address=0::1&sort=mac_address&limit=1'), ['b', 'a']);
  assert.deepEqual(await pages('mac_address=02:00:00:00:AB:03'), ['c']);
  assert.deepEqual(await pages('friendly_name=d&active_state=OFF'), ['d']);
  assert.deepEqual(await pages('active_state=ON'), ['']);
});

test('refuses bad input, and a user who may only read', async () => {
  const replies = await Promise.all([
    app.rest.post(SWITCHES, fields('twin', 1)),
    app.rest.post(SWITCHES, fields('x', 6, '192.0.2.256')),
    app.rest.post(SWITCHES, fields('', 6)),
    app.rest.get(`${SWITCHES}?sort=colour`),
    app.rest.get(`${SWITCHES}?mark=nonsense`),
    app.restAs('read-only').post(SWITCHES, fields('x', 6)),
    app.restAs('anonymous').get(SWITCHES),
  ]);
  assert.deepEqual(
    replies.map(({ status }) => status),
    [409, 400, 400, 400, 400, 403, 401],
  );
});

test('keeps its switches and its API document over a restart', async () => {
  const documented = async () => SWITCHES in (await app.rest.get('/api/openapi.json')).body.paths;
  await app.apps.act(app.id, 'disable');
  assert.equal(await documented(), false);
  await app.apps.act(app.id, 'enable');
  assert.equal(await documented(), true);
  assert.deepEqual(await pages(''), ['abcd']);
});
