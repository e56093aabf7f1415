import { Authenticator, CaravanError, component, IdentityProvider, service } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import persistence from '../../persistence/src/index.ts';
import auth from '../src/index.ts';
import { Sessions } from '../src/sessions.ts';
import { TokenStore } from '../src/token-store.ts';

const admin = { user: 'admin', password: 'harness-password', domain: 'sdn' };
const guest = { id: 'g', name: 'guest', role: 'read-only', domainId: 'd', domainName: 'lab' };

async function start(verify = async (_credentials) => undefined, isCurrent = undefined) {
  const clock = new ManualClock();
  let services = {};
  const directory = component({
    name: 'directory',
    provides: service(IdentityProvider, { ranking: 10 }),
    activate: () => ({ verify, isCurrent }),
  });
  const probe = component({
    name: 'probe',
    needs: { sessions: Sessions, authenticator: Authenticator, tokens: TokenStore },
    activate(needs) {
      services = needs;
    },
  });
  const harness = await startHarness({
    clock,
    apps: [
      { id: 'caravan.persistence', components: [persistence].flat() },
      { id: 'caravan.auth', components: auth },
      { id: 'test.app', components: [directory, probe] },
    ],
  });
  onTestFinished(harness.stop);
  return { ...services, clock, harness };
}

test('a token ends exactly when its configured lifetime does', async () => {
  const { sessions, authenticator, clock, harness } = await start();
  await harness.configurations.update('caravan.auth.sessions', { 'token.lifetime': 60 }, async () => {});
  const { token } = await sessions.logIn(admin, 'here');
  await clock.advance(59_999);
  expect(await authenticator.authenticate(token)).toEqual({ name: 'admin', role: 'admin' });
  await clock.advance(1);
  expect(await authenticator.authenticate(token)).toBeUndefined();
});

test('another provider adds users, and local ones still log in while it is down', async () => {
  const { sessions, authenticator } = await start(async ({ domain }) => {
    if (domain === 'lab') return guest;
    throw new CaravanError('unavailable', 'down', 'The directory is down');
  });
  const { token } = await sessions.logIn({ ...admin, domain: 'lab' }, 'here');
  expect(await authenticator.authenticate(token)).toEqual({ name: 'guest', role: 'read-only' });
  expect((await sessions.logIn(admin, 'here')).identity.role).toBe('admin');
  await expect(sessions.logIn({ ...admin, user: 'kim' }, 'here')).rejects.toThrow('The directory is down');
});

test('a login that overlaps the removal of its user gets no token', async () => {
  let removed = false;
  const { sessions, tokens } = await start(
    async () => {
      if (removed) return undefined;
      removed = true;
      return guest;
    },
    async () => !removed,
  );
  await expect(sessions.logIn({ ...admin, domain: 'lab' }, 'here')).rejects.toMatchObject({
    code: 'bad-credentials',
  });
  expect(await tokens.heldBy(guest.id)).toEqual([]);
});
