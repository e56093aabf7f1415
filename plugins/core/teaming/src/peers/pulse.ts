import { PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';
import { component, Web } from '@caravan/sdk';
import { pause } from '../kv/pause.ts';
import { Backend } from '../team/backend.ts';
import type { Presence } from '../team/view.ts';
import { forEachPeer } from './each-peer.ts';
import { Peers, TEAM_API } from './peers.ts';

const PATH = `${TEAM_API}/pulse`;
const FIRST_RETRY_MS = 5;
const LAST_RETRY_MS = 500;

/**
 * Each member holds a connection open to each other. When a process dies, its kernel closes that connection and
 * refuses the next, so its lease can be revoked seconds before it would run out. A false alarm only makes the
 * member join again: the switches' generation ids keep it from doing harm meanwhile.
 */
export const pulse = component({
  name: 'pulse',
  needs: { backend: Backend, peers: Peers, web: Web },
  activate({ backend: { membership }, peers, web }, { scope, log }) {
    if (!membership) return;
    const { kv } = membership;
    web.route({
      method: 'GET',
      path: PATH,
      summary: 'Stays open for as long as this process lives',
      access: 'admin',
      hidden: true,
      reply: 'text/plain',
      handle({ signal }) {
        const stream = new PassThrough();
        signal.addEventListener('abort', () => stream.end());
        stream.write('\n');
        return stream;
      },
    });

    async function listen(peer: Presence, signal: AbortSignal): Promise<void> {
      let wasHeard = false;
      for (let delay = FIRST_RETRY_MS; !signal.aborted; delay = Math.min(delay * 2, LAST_RETRY_MS)) {
        try {
          const { status, body } = await peers.call(peer.uid, {
            method: 'GET',
            path: PATH,
            timeoutMs: 0,
            signal,
          });
          if (status === 200) [wasHeard, delay] = [true, FIRST_RETRY_MS];
          await finished(body.resume());
        } catch (error) {
          if (
            wasHeard &&
            ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code === 'ECONNREFUSED'
          ) {
            log.warn(`The process of the member at ${peer.address} has ended`);
            await kv.revoke(peer.lease).catch(() => {});
          }
        }
        await pause(delay, signal);
      }
    }

    forEachPeer(membership, scope, listen);
  },
});
