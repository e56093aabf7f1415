import { component, Store } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import persistence from '../../persistence/src/index.ts';
import { StoredToken, Tokens } from '../src/tokens.ts';
import { startAuth } from './rig.ts';

test('a lasting token only reads, outlives logins and its maker, and can be revoked', async () => {
  const { admin, clock, users } = await startAuth();
  const make = async (token) =>
    new RestClient(admin.origin, (await admin.post('/tokens', { token })).body.token.token);
  const [scraper, other, brief] = [
    await make({ name: 'a' }),
    await make({ name: 'b' }),
    await make({ name: 'c', lifetime: 5 }),
  ];
  const reads = async (client) => (await client.get('/certificate')).status;
  expect((await admin.post('/tokens', { token: { name: 'a' } })).status).toBe(409);
  expect((await admin.post('/tokens', { token: { name: 'd', role: 'admin' } })).status).toBe(400);
  expect((await scraper.post('/tokens', { token: { name: 'd' } })).status).toBe(403);
  expect((await admin.get('/tokens')).body.tokens).toEqual([
    { name: 'a', created: '2030-01-01T00:00:00.000Z' },
    { name: 'b', created: '2030-01-01T00:00:00.000Z' },
    { name: 'c', created: '2030-01-01T00:00:00.000Z', expires: '2030-01-01T00:00:05.000Z' },
  ]);

  expect(await reads(other)).toBe(200);
  expect((await admin.delete('/tokens/b')).status).toBe(204);
  expect((await admin.delete('/tokens/b')).status).toBe(404);
  await users.update('admin', { password: 'another password' });
  await clock.advance(5000);
  expect(await Promise.all([scraper, other, brief, admin].map(reads))).toEqual([200, 401, 401, 401]);

  const bearer = { authorization: `Bearer ${scraper.token}` };
  expect((await new RestClient(admin.origin).request('DELETE', '/auth', undefined, bearer)).status).toBe(204);
  expect(await reads(scraper)).toBe(401);
});

test("an identity is no longer current once its user's password or role has changed", async () => {
  const { users } = await startAuth();
  await users.add('kim', 'admin', 'password');
  for (const change of [{ role: 'read-only' }, { password: 'password' }]) {
    const identity = await users.verify({ user: 'kim', password: 'password', domain: 'sdn' });
    expect(await users.isCurrent(identity)).toBe(true);
    await users.update('kim', change);
    expect(await users.isCurrent(identity)).toBe(false);
  }
});

test('another controller on the store takes a token at once, and sees it revoked within 5 s', async () => {
  let dao: unknown;
  const opener = component({
    name: 'opener',
    needs: { store: Store },
    async activate({ store }) {
      dao = await store.open(StoredToken);
    },
  });
  const harness = await startHarness({
    apps: [{ id: 'caravan.persistence', components: [persistence, opener].flat() }],
  });
  onTestFinished(harness.stop);
  let now = 0;
  const [here, there] = [new Tokens(dao, () => now), new Tokens(dao, () => now)];
  const { token } = await here.issue({ id: 'k', name: 'kim', role: 'admin' }, 60_000);
  expect(await there.authenticate(token)).toEqual({ name: 'kim', role: 'admin' });
  await here.revoke(token);
  now = 5000;
  expect(await there.authenticate(token)).toBeUndefined();
});
