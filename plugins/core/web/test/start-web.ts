import { Authenticator, component, Host, Web } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import server from '../src/index.ts';

/** The web plugin and an essential app that uses it. The name of a role is a token for that role. */
export async function startWeb() {
  const health = { status: 'OK' };
  let services: { web: Web; host: Host };
  const authenticator = component({
    name: 'authenticator',
    provides: Authenticator,
    activate: () => ({
      authenticate: (role) => (role === 'admin' || role === 'read-only' ? { name: 'kim', role } : undefined),
    }),
  });
  const user = component({
    name: 'user',
    needs: { web: Web, host: Host },
    activate(needs, context) {
      services = needs;
      context.addHealthCheck(() => ({ ...health }));
    },
  });
  const { stop } = await startHarness({
    apps: [
      { id: 'caravan.web', essential: true, components: [server] },
      { id: 'test.app', essential: true, components: [authenticator, user] },
    ],
  });
  return { ...services, health, stop };
}
