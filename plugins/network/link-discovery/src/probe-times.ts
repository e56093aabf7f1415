import type { Dpid } from '@caravan/sdk';

/**
 * When a switch's ports are next probed: after `now`, and within one interval. Each switch has its own moment in the
 * interval, so those that connected together are not probed together for ever.
 */
export function nextProbeTime(dpid: Dpid, now: number, interval: number): number {
  let hash = 0;
  for (let index = 0; index < dpid.length; index++) {
    hash = Math.imul(hash ^ dpid.charCodeAt(index), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return now + interval - ((now + (hash >>> 0)) % interval);
}
