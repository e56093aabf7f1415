import { component, type Dpid, parseDpid, RequestGate } from '@caravan/sdk';
import { Backend } from '../team/backend.ts';
import { PEER_USER, Peers, TEAM_API } from './peers.ts';

/** What an operator needs of a suspended member: to log in, to read its logs, and to change or dissolve its team. */
const SERVED_WHILE_SUSPENDED = /^\/sdn\/v2\.0\/(auth|logs|team\/.+)/;

/** Answers 503 without quorum, and sends what concerns a switch to that switch's master. */
export const gate = component({
  name: 'gate',
  needs: { backend: Backend, peers: Peers },
  activate({ backend: { membership }, peers }, { provide }) {
    if (!membership) return;
    const { view, uid } = membership;
    provide(RequestGate, {
      intercept({ method, route, url, params, user, body }) {
        const changesTeam = route === TEAM_API && method !== 'GET';
        if (!route.startsWith('/sdn/') || changesTeam || SERVED_WHILE_SUSPENDED.test(route)) return undefined;
        membership.requireQuorum();

        const dpid = route.startsWith('/sdn/v2.0/of/datapaths/:dpid') ? dpidOf(params.dpid) : undefined;
        const master = dpid && view.get('master', dpid)?.uid;
        if (!master || master === uid || !membership.inTeam || user?.name.startsWith(PEER_USER))
          return undefined;
        const canReadHere = method === 'GET' && view.get('seen', `${dpid}/${uid}`);
        return canReadHere
          ? undefined
          : peers.call(master, { method, path: url, body: method === 'GET' ? undefined : body });
      },
    });
  },
});

/** A malformed one is left for the route to refuse. */
function dpidOf(written = ''): Dpid | undefined {
  try {
    return parseDpid(written);
  } catch {
    return undefined;
  }
}
