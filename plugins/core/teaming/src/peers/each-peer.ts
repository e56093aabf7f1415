import type { Scope } from '@caravan/sdk';
import type { Membership } from '../team/membership.ts';
import { liveMembers } from '../team/standing.ts';
import type { Presence } from '../team/view.ts';

/** Runs a task for each other member. Its signal aborts when that member's lease or the scope ends. */
export function forEachPeer(
  membership: Membership,
  scope: Scope,
  task: (peer: Presence, signal: AbortSignal) => Promise<void>,
): void {
  const { view, uid } = membership;
  const running = new Map<string, AbortController>();
  const follow = (): void => {
    const others =
      scope.disposed || !membership.inTeam ? [] : liveMembers(view).filter((peer) => peer.uid !== uid);
    for (const [lease, stop] of running) {
      if (others.some((peer) => peer.lease === lease)) continue;
      stop.abort();
      running.delete(lease);
    }
    for (const peer of others.filter(({ lease }) => !running.has(lease))) {
      const stop = new AbortController();
      running.set(peer.lease, stop);
      void task(peer, stop.signal);
    }
  };
  membership.watch(scope, follow);
  scope.defer(follow);
  follow();
}
