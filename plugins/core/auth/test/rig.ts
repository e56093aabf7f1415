import { component, Web } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { onTestFinished } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import persistence from '../../persistence/src/index.ts';
import web from '../../web/src/index.ts';
import auth from '../src/index.ts';
import { LocalUsers } from '../src/local-users.ts';

/** The auth app on the real store and server. */
export async function startAuth() {
  const clock = new ManualClock();
  const inside = {};
  const probe = component({
    name: 'probe',
    needs: { web: Web, users: LocalUsers },
    activate: (needs) => void Object.assign(inside, needs),
  });
  const harness = await startHarness({
    clock,
    apps: [
      { id: 'caravan.persistence', components: [persistence].flat() },
      { id: 'caravan.web', components: [web].flat() },
      { id: 'caravan.auth', essential: true, components: [...auth, probe] },
    ],
  });
  onTestFinished(harness.stop);
  const anonymous = new RestClient(inside.web.url);
  return {
    clock,
    harness,
    anonymous,
    users: inside.users,
    admin: await anonymous.login('admin', 'harness-password'),
  };
}
