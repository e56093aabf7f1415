import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from '@caravan/sdk/testing';
import { $Subject$Service } from '$id$.api';

const PATH = '$path$';

test('creates, reads, updates and deletes', async () => {
  // The app runs in a whole controller. At the end of the block it stops, and a leak fails the test.
  await using app = await startApp();
  const created = await app.rest.post(PATH, { $subject$: { name: 'first' } });
  assert.equal(created.status, 201);
  const { id } = created.body.$subject$;

  await app.rest.put(`${PATH}/${id}`, { $subject$: { name: 'second' } });
  assert.deepEqual((await app.rest.get(PATH)).body.$subjects$, [{ id, name: 'second' }]);

  assert.equal((await app.rest.delete(`${PATH}/${id}`)).status, 204);
  assert.equal((await app.rest.get(`${PATH}/${id}`)).status, 404);
});

test('refuses a name that is taken or empty, and a user who may only read', async () => {
  await using app = await startApp({ needs: { service: $Subject$Service } });
  await app.services.service.create({ name: 'taken' });

  assert.equal((await app.rest.post(PATH, { $subject$: { name: 'taken' } })).status, 409);
  assert.equal((await app.rest.post(PATH, { $subject$: { name: '' } })).status, 400);
  assert.equal((await app.restAs('read-only').post(PATH, { $subject$: { name: 'new' } })).status, 403);
});
