import { request } from 'node:https';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import {
  Authenticator,
  CaravanError,
  component,
  type MemberReply,
  type MemberRequest,
  token,
} from '@caravan/sdk';
import { unavailable } from '../kv/kv.ts';
import { Backend } from '../team/backend.ts';
import { hashOf, type Membership } from '../team/membership.ts';
import { PinnedAgent } from './pinned-agent.ts';

/** The start of the name under which a member calls another. */
export const PEER_USER = 'team:';
export const TEAM_API = '/sdn/v2.0/team';

/** Calls to controllers that are present in etcd, whether or not they are members yet. */
export interface Peers {
  call(uid: string, request: MemberRequest): Promise<MemberReply>;
  /** The body of a successful reply. The peer's own error is thrown. */
  fetch(uid: string, request: MemberRequest): Promise<Buffer>;
}

export const Peers = token<Peers>('caravan.teaming.peers');

export const peers = component({
  name: 'peers',
  provides: Peers,
  needs: { backend: Backend },
  activate({ backend: { membership } }, { scope, provide }): Peers {
    const agents = new Map<string, PinnedAgent>();
    scope.defer(() => {
      for (const agent of agents.values()) agent.destroy();
    });
    if (membership) provide(Authenticator, authenticatorOf(membership), { ranking: 100 });

    async function call(
      uid: string,
      { method, path, body, timeoutMs = 30_000, signal }: MemberRequest,
    ): Promise<MemberReply> {
      const peer = membership?.view.get('live', uid);
      if (!membership || !peer) throw unavailable('member-unreachable', `The member ${uid} is not running.`);
      if (agents.get(uid)?.fingerprint !== peer.certificate)
        agents.set(uid, new PinnedAgent(peer.certificate));
      const headers = {
        'x-auth-token': membership.token,
        ...(body !== undefined && { 'transfer-encoding': 'chunked' }),
      };
      const options = {
        host: peer.address,
        port: peer.port,
        method,
        path,
        headers,
        signal,
        agent: agents.get(uid),
      };
      return new Promise((resolve, reject) => {
        const outgoing = request(options, (reply) =>
          resolve({ status: reply.statusCode ?? 0, headers: reply.headers, body: reply }),
        );
        outgoing.setTimeout(timeoutMs, () => outgoing.destroy(new Error(`no answer in ${timeoutMs} ms`)));
        outgoing.on('error', (cause) => {
          const message = `The member at ${peer.address} cannot be reached: ${cause.message}.`;
          reject(new CaravanError('unavailable', 'member-unreachable', message, { cause }));
        });
        if (body instanceof Readable) body.on('error', (error) => outgoing.destroy(error)).pipe(outgoing);
        else outgoing.end(body === undefined || body instanceof Uint8Array ? body : JSON.stringify(body));
      });
    }

    return {
      call,
      async fetch(uid, sent) {
        const { status, body } = await call(uid, sent);
        const bytes = await buffer(body).catch(() => {
          throw unavailable('member-unreachable', `The reply of the member ${uid} was cut off.`);
        });
        if (status < 300) return bytes;
        const { code = 'member-refused', message } = JSON.parse(bytes.toString());
        throw new CaravanError(status === 503 || status === 401 ? 'unavailable' : 'invalid', code, message);
      },
    };
  },
});

/** A controller outside the team has etcd's credentials too, and could make itself a member, so it is not refused. */
function authenticatorOf({ view }: Membership): Authenticator {
  return {
    authenticate(given) {
      if (!given.startsWith('team-')) return undefined;
      const hash = hashOf(given);
      const peer = [...view.all('live').values()].find(({ tokenHash }) => tokenHash === hash);
      return peer && { name: PEER_USER + peer.uid, role: 'admin' };
    },
  };
}
